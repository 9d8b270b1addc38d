"""Build a route network from real traffic, for an area, a band of levels and a period."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from skyopt.arrays import FloatArray, IntArray
from skyopt.errors import InputError
from skyopt_atm.sectors import lattice
from skyopt_atm.sectors.network import PASSAGES, POINTS, Network, Route
from skyopt_atm.sectors.options import SectorOptions
from skyopt_atm.sectors.plane import Chart
from skyopt_atm.traffic.reading import read_traffic
from skyopt_atm.traffic.segments import Segments
from skyopt_atm.traffic.selection import clip

_FINEST_NM = 5.0
_USUAL_POINTS = 300
_POINTS_PER_SECTOR = 20
_SAMPLES_PER_STEP = 4
_UNLIMITED_FL = 999
_AT_THIS_SPACING = "The network at this --spacing"


@dataclass(frozen=True, eq=False)
class Tracks:
    """The traffic as flown: places in the plane, and the flight and the visit that each is of."""

    xy: FloatArray
    flight: IntArray
    visit: IntArray
    spacing_nm: float

    def measure(self, shapes: Sequence[BaseGeometry]) -> dict[str, int]:
        """What sectors mean for the flights themselves, of which the routes are only a sketch."""
        sector = np.full(len(self.xy), -1)
        for number, shape in enumerate(shapes):
            shapely.prepare(shape)
            sector[shapely.contains_xy(shape, self.xy)] = number
        rows = np.column_stack([self.flight, self.visit, sector])[sector >= 0]
        stays = rows[np.diff(rows, axis=0, prepend=-1).any(axis=1)]
        different, times = np.unique(stays, axis=0, return_counts=True)
        return {
            "flights": len(np.unique(self.flight)),
            "flown_handovers": len(stays) - len(np.unique(stays[:, 1])),
            "flown_reentries": len(np.unique(different[times > 1, 0])),
        }


def network_from_traffic(inputs: Sequence[Any], options: SectorOptions) -> tuple[Network, Tracks]:
    """A network on a triangular lattice, whose routes follow the flights, and those as flown."""
    traffic = read_traffic(list(inputs), options)
    segments = _in_band(clip(traffic, options).segments, options)
    chart = Chart.around(np.concatenate(_ends(segments)))
    tracks = _sample(segments, chart, _spacing(segments, chart, options))
    visits = np.split(tracks.xy / tracks.spacing_nm, np.flatnonzero(np.diff(tracks.visit)) + 1)
    legs = [list(lattice.straighten(visit)) for visit in visits]
    paths = [path for own in legs for path, _ in own]
    cells, point = np.unique(np.concatenate(paths), axis=0, return_inverse=True)
    POINTS.check(len(cells), _AT_THIS_SPACING)
    # Direction plays no part in the rules, so a route and its reverse are one.
    walks = (tuple(w.tolist()) for w in np.split(point, np.cumsum(list(map(len, paths)))[:-1]))
    flights = Counter(min(walk, walk[::-1]) for walk in walks)
    routes = tuple(
        Route(f"R{number}", count, np.array(walk))
        for number, (walk, count) in enumerate(flights.most_common(), 1)
    )
    network = Network(
        ids=tuple(f"P{number}" for number in range(1, len(cells) + 1)),
        xy=lattice.centres(cells) * tracks.spacing_nm,
        workload=np.full(len(cells), np.nan),
        routes=routes,
        chart=chart,
        # A point stands for the cell around it, which a flight crosses even where its route ends.
        overhang_nm=tracks.spacing_nm / 2,
        notes=(*traffic.warnings, _simplifications(tracks, legs, len(routes), len(cells))),
    )
    return network, tracks


def _ends(s: Segments) -> tuple[FloatArray, FloatArray]:
    return np.column_stack([s.begin_lon, s.begin_lat]), np.column_stack([s.end_lon, s.end_lat])


def _in_band(s: Segments, options: SectorOptions) -> Segments:
    floor = 100 * options.level_min if options.level_min else -np.inf
    ceiling = 100 * options.level_max if options.level_max < _UNLIMITED_FL else np.inf
    lowest, highest = np.minimum(s.begin_ft, s.end_ft), np.maximum(s.begin_ft, s.end_ft)
    inside = s.take((highest >= floor) & (lowest < ceiling))
    if not len(inside):
        raise InputError(
            f"No flight is between --level-min {options.level_min} and --level-max "
            f"{options.level_max}. The traffic is from FL{lowest.min() / 100:.0f} "
            f"to FL{highest.max() / 100:.0f}."
        )
    climb = inside.end_ft - inside.begin_ft
    limits = np.array([[floor], [ceiling]]) - inside.begin_ft
    shares = np.where(climb == 0, [[0], [1]], limits / np.where(climb == 0, 1, climb)).clip(0, 1)
    return inside.part(shares.min(axis=0), shares.max(axis=0))


def _spacing(segments: Segments, chart: Chart, options: SectorOptions) -> float:
    """The finest lattice on which one point makes a long enough stay, if that is not too large."""
    if spacing := options.spacing:
        PASSAGES.check(segments.length_nm.sum() / spacing, _AT_THIS_SPACING)
        POINTS.check(
            lattice.count_cells(_sketch(segments, chart, spacing) / spacing), _AT_THIS_SPACING
        )
        return spacing
    needed = max(
        _FINEST_NM,
        options.min_crossing * options.keeps("crossing"),
        2 * options.min_distance * options.keeps("distance"),
    )
    # Away from the equator the chart overstates distances from west to east.
    farthest = min(np.abs(np.concatenate(_ends(segments))[:, 1]).max() + needed / 60, 80)
    stretch = max(np.cos(np.radians(chart.latitude)) / np.cos(np.radians(farthest)), 1)
    spacing = float(np.ceil(10.1 * needed * stretch) / 10)
    xy = _sketch(segments, chart, spacing)
    most = max(_USUAL_POINTS, _POINTS_PER_SECTOR * options.sectors)
    while (count := lattice.count_cells(xy / spacing)) > most:
        spacing = round(spacing * max(np.sqrt(count / most), 1.05), 1)
    return spacing


def _sketch(segments: Segments, chart: Chart, spacing: float) -> FloatArray:
    """Enough places along the tracks to tell roughly which cells they pass."""
    return chart.to_plane(_ends(segments.split(2 * spacing))[0])


def _sample(segments: Segments, chart: Chart, spacing: float) -> Tracks:
    PASSAGES.check(segments.length_nm.sum() / spacing, _AT_THIS_SPACING)
    s = segments.split(spacing / _SAMPLES_PER_STEP)
    begin, end = map(chart.to_plane, _ends(s))
    # A gap within a cell or two skips no point of the lattice, so nothing is made up across it.
    leap = np.hypot(*(begin - np.roll(end, 1, axis=0)).T)
    is_first = (np.diff(s.flight, prepend=-1) != 0) | (leap > spacing / 2)
    wraps = np.abs(end - begin)[:, 0] > 100 * spacing  # Across the far edge of a world's chart.
    end[wraps] = begin[wraps]
    is_first |= np.roll(wraps, 1)
    kept = np.column_stack([is_first, np.ones(len(s), bool)]).ravel()
    xy = np.stack([begin, end], axis=1).reshape(-1, 2)[kept]
    visit = np.cumsum(is_first) - 1
    return Tracks(xy, np.repeat(s.flight, 2)[kept], np.repeat(visit, 2)[kept], spacing)


def _simplifications(
    tracks: Tracks, legs: list[list[tuple[IntArray, float]]], routes: int, points: int
) -> str:
    flight = tracks.flight[np.flatnonzero(np.diff(tracks.visit, prepend=-1))]
    bent = len(np.unique(flight[[len(own) > 1 for own in legs]]))
    broken = int((np.bincount(flight) > 1).sum())
    moved = tracks.spacing_nm * np.mean([apart for own in legs for _, apart in own])
    causes = {"bend or double back": bent, "leave and return, or have a gap": broken}
    split = " and ".join(f"{count:,} that {what}" for what, count in causes.items() if count)
    return (
        f"The traffic was simplified: {len(np.unique(flight)):,} flights became {routes:,} routes "
        f"over {points:,} points, {tracks.spacing_nm:g} NM apart (--spacing). A flight passes "
        f"{moved:.1f} NM from its route's points on average. "
        + (f"Split into several routes: {split}. " if split else "")
        + "The rules hold for each route, whose end points count as whole cells."
    )
