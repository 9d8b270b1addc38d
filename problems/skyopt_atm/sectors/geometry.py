"""From sets of points to polygons: the tessellation of the paper's section 2."""

import json
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from skyopt.arrays import FloatArray, IntArray
from skyopt_atm.sectors.instance import Instance
from skyopt_atm.sectors.plane import Chart

_LEAST_MARGIN_NM = 5
_MARGIN_SHARE = 0.03
_ARC_STEP = np.radians(20)


def outlines(instance: Instance, sector: IntArray) -> list[BaseGeometry]:
    """The shape of each sector in the plane: one polygon, if its points are connected."""
    xy, mesh = instance.network.xy, instance.triangulation
    margin = max(
        _LEAST_MARGIN_NM,
        _MARGIN_SHARE * np.ptp(xy, axis=0).max(),
        instance.tracks.spacing_nm * 0.6 if instance.tracks else 0,
    )
    pieces = np.concatenate(
        [_inner_pieces(xy, mesh.triangles, sector), list(_rim_pieces(xy[mesh.rim], margin))]
    )
    owner = sector[np.concatenate([mesh.triangles.ravel(), mesh.rim])]
    # Pieces that meet have the very same vertices, so that their union is exact.
    return [shapely.union_all(pieces[owner == each]) for each in range(sector.max() + 1)]


def _inner_pieces(xy: FloatArray, triangles: IntArray, sector: IntArray) -> np.ndarray:
    """Each corner's part of its triangle, cut off through an inner point and two mid-sides."""
    corner, following = xy[triangles], np.roll(triangles, -1, axis=1)
    middle = (corner + xy[following]) / 2
    # Any inner point will do. The mean of the cut sides' middles keeps a border straight.
    is_cut = sector[triangles] != sector[following]
    share = np.where(is_cut.any(axis=1, keepdims=True), is_cut, True)[..., None]
    inner = (middle * share).sum(axis=1, keepdims=True) / share.sum(axis=1, keepdims=True)
    ring = [corner, middle, np.broadcast_to(inner, corner.shape), np.roll(middle, 1, axis=1)]
    return shapely.polygons(np.stack(ring, axis=2).reshape(-1, 4, 2))


def _rim_pieces(rim: FloatArray, margin: float) -> Iterator[BaseGeometry]:
    """Each hull point's part of a band around the hull, which puts the point well inside."""
    if len(rim) == 1:
        yield shapely.Point(rim[0]).buffer(margin)
        return
    following = np.roll(rim, -1, axis=0)
    middle, (east, north) = (rim + following) / 2, (following - rim).T
    outward = np.arctan2(-east, north)
    beyond = middle + margin * _unit(outward)
    for n, point in enumerate(rim):
        # The hull turns left by up to a half turn, or right by a rounding error.
        turn = (outward[n] - outward[n - 1] + np.pi / 2) % (2 * np.pi) - np.pi / 2
        steps = max(int(np.ceil(turn / _ARC_STEP)), 1)
        arc = point + margin * _unit(outward[n - 1] + turn * (np.arange(steps) + 0.5) / steps)
        ring = [point, middle[n - 1], beyond[n - 1], *arc, beyond[n], middle[n]]
        # At the end of a line of points the band closes on itself, and the point is inside.
        yield shapely.Polygon(ring[1:-1] if (middle[n - 1] == middle[n]).all() else ring)


def _unit(angle: FloatArray) -> FloatArray:
    return np.column_stack([np.cos(angle), np.sin(angle)])


def to_geojson(
    shapes: Sequence[BaseGeometry], properties: Sequence[Mapping[str, Any]], chart: Chart | None
) -> str:
    """A feature for each shape, in the input's coordinates."""
    placed = [_on_earth(shape, chart) for shape in shapes] if chart else shapes
    features = [
        {"type": "Feature", "properties": about, "geometry": shape.__geo_interface__}
        for shape, about in zip(shapely.orient_polygons(placed), properties, strict=True)
    ]
    lines = ",\n".join(map(json.dumps, features))
    return f'{{"type": "FeatureCollection", "features": [\n{lines}]}}\n'


def _on_earth(shape: BaseGeometry, chart: Chart) -> BaseGeometry:
    """The shape in degrees, cut at the antimeridian as GeoJSON asks."""
    shape, world = shapely.transform(shape, chart.to_degrees), shapely.box(-180, -90, 180, 90)
    if world.covers(shape):
        return shape
    parts = shapely.get_parts([translate(shape, turn) & world for turn in (-360, 0, 360)])
    return shapely.union_all(parts[shapely.area(parts) > 0])
