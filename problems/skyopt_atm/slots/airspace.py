"""Three-dimensional sectors from GeoJSON."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from skyopt.arrays import Array, FloatArray, IntArray
from skyopt.errors import InputError
from skyopt.files import read_bytes, read_json
from skyopt.limits import Limit
from skyopt_atm.slots.options import Axes, SlotsOptions
from skyopt_atm.slots.properties import Features
from skyopt_atm.wording import counted, some_of

CORNERS = Limit("SKYOPT_MAX_CORNERS", 2_000_000, "corners of polygons")

_AREAS = ("Polygon", "MultiPolygon", "GeometryCollection")
_SAME_PLACE_DEG = 0.5


@dataclass(frozen=True, eq=False)
class Airspace:
    """Volumes, each a valid polygon from its floor up to, but without, its ceiling.

    Edges are straight in longitude and latitude, as GeoJSON defines them. A polygon that spans
    the antimeridian has longitudes past 180.
    """

    names: Array
    aliases: Mapping[str, str]
    sector: IntArray
    polygon: Array
    floor_ft: FloatArray
    ceiling_ft: FloatArray
    warnings: Sequence[str]

    def extent(self) -> str:
        """Where it is, in words."""
        west, south, east, north = shapely.total_bounds(self.polygon)
        return (
            f"longitudes {west:.1f} to {east:.1f} and latitudes {south:.1f} to {north:.1f}, "
            f"from {self.floor_ft.min():,.0f} ft up"
        )


def read_airspace(path: Path, options: SlotsOptions) -> Airspace:
    """Read polygons and multipolygons, under the options that start with ``--airspace-``."""
    listed = dict(enumerate(_features(path, options.encoding), 1))
    areas = {n: each for n, each in listed.items() if _geometry(each).get("type") in _AREAS}
    if not areas:
        raise InputError(f"{path} has no polygons. Give GeoJSON features with a polygon each.")
    features = Features.of(path, areas, options.airspace_property, options.airspace_unit or "")
    drawn = np.array(
        [_shape(f"{path}, feature {n}", each, options.airspace_axes) for n, each in areas.items()],
        object,
    )
    CORNERS.check(shapely.get_num_coordinates(drawn).sum(), str(path))
    volumes = [(n, part) for n, each in enumerate(drawn) for part in _valid_parts(each)]
    if not volumes:
        raise InputError(f"{path}: no polygon encloses any area.")
    feature, polygon = np.array([n for n, _ in volumes]), np.array([p for _, p in volumes], object)
    names, sector = np.unique(features.names(), return_inverse=True)
    floor_ft, ceiling_ft = features.levels()
    warnings = list(features.doubts())
    if repaired := int((~shapely.is_valid(drawn)).sum()):
        warnings.append(f"{path}: {counted(repaired, 'invalid polygon')} had to be repaired.")
    if idle := len(listed) - len(np.unique(feature)):
        warnings.append(f"{path}: {counted(idle, 'feature')} with no area had to be left out.")
    if scattered := _scattered(names, sector[feature], polygon):
        warnings.append(
            f"{path}: volumes far apart share a name, and count as one sector: "
            f"{some_of(scattered)}. If they are not, give --airspace-property name=ONE+OTHER."
        )
    levels = floor_ft[feature], ceiling_ft[feature]
    aliases = features.aliases(names[sector])
    return Airspace(names, aliases, sector[feature], polygon, *levels, warnings)


def _features(path: Path, encoding: str | None) -> list[dict[str, Any]]:
    # Before parsing, which takes ten times the size of the text.
    corners = islice(re.finditer(rb"\d\s*\]", read_bytes(path)), CORNERS.value + 1)
    CORNERS.check(sum(1 for _ in corners), str(path))
    content = read_json(path, encoding)
    if isinstance(content, dict):
        content = [content] if content.get("type") == "Feature" else content.get("features")
    if not isinstance(content, list) or not all(isinstance(each, dict) for each in content):
        raise InputError(f"{path} is not a GeoJSON FeatureCollection. Export the sectors as one.")
    return content


def _geometry(feature: dict[str, Any]) -> dict[str, Any]:
    geometry = feature.get("geometry")
    return geometry if isinstance(geometry, dict) else {}


def _shape(where: str, feature: dict[str, Any], axes: Axes | None) -> shapely.Geometry:
    try:
        with np.errstate(invalid="ignore"):
            drawn = shapely.force_2d(shape(_geometry(feature)))
    except Exception:  # Shapely lets through whatever the wrong nesting or value happens to raise.
        raise InputError(
            f"{where}: its coordinates are no polygon. Give rings of [longitude, latitude] pairs."
        ) from None
    if axes == "lat-lon":
        drawn = shapely.transform(drawn, np.fliplr)
    sizes = np.abs(shapely.get_coordinates(drawn))
    if not (sizes <= (360, 90)).all():
        if (sizes <= (90, 180)).all():
            other = "lon-lat" if axes == "lat-lon" else "lat-lon"
            raise InputError(
                f"{where}: latitude and longitude look swapped, since a latitude is past 90°. "
                f"If they are, give --airspace-axes {other}."
            )
        raise InputError(
            f"{where}: its coordinates are not longitude and latitude in degrees. Export the file "
            "in WGS 84; for `skyopt solve sectors`, give a network with latitudes and longitudes."
        )
    return drawn


def _valid_parts(drawn: shapely.Geometry) -> Iterator[shapely.Polygon]:
    for part in _polygons(drawn):
        # An edge of over 180 degrees goes the short way, unless it spans the whole map.
        edges = np.abs(np.diff(shapely.get_coordinates(part.exterior)[:, 0]))
        wraps = ((edges > 180) & (edges < 360)).any()
        whole = shapely.transform(part, _eastward) if wraps else part
        # Unlike the default method, this keeps what a ring encloses twice.
        yield from _polygons(shapely.make_valid(whole, method="structure", keep_collapsed=False))


def _eastward(points: FloatArray) -> FloatArray:
    return np.column_stack([points[:, 0] % 360, points[:, 1]])


def _polygons(geometry: shapely.Geometry) -> Iterator[shapely.Polygon]:
    if isinstance(geometry, shapely.Polygon) and not geometry.is_empty:
        yield geometry
    for part in getattr(geometry, "geoms", ()):
        yield from _polygons(part)


def _scattered(names: Array, sector: IntArray, polygon: Array) -> list[str]:
    """The sectors whose volumes fall into groups that are far from each other."""
    found = []
    for number in np.flatnonzero(np.bincount(sector) > 1):
        boxes = shapely.envelope(polygon[sector == number])
        is_cut = np.abs(shapely.total_bounds(boxes)[::2]).min() >= 180
        groups = shapely.union_all(shapely.buffer(boxes, _SAME_PLACE_DEG, quad_segs=1))
        if shapely.get_num_geometries(groups) > 1 and not is_cut:
            found.append(names[number])
    return found
