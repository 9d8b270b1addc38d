"""A route network: points, and the routes that join them."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from skyopt.arrays import FloatArray, IntArray
from skyopt.limits import Limit
from skyopt_atm.sectors.plane import Chart, lengths_nm
from skyopt_atm.wording import plain

POINTS = Limit("SKYOPT_MAX_NETWORK_POINTS", 50_000, "points, crossings included")
PASSAGES = Limit("SKYOPT_MAX_NETWORK_PASSAGES", 2_000_000, "points along all routes")


@dataclass(frozen=True, eq=False)
class Route:
    """So many `flights` over these `points`, which are rows of the network, in order."""

    id: str
    flights: float
    points: IntArray


@dataclass(frozen=True, eq=False)
class Network:
    """Points and routes.

    Attributes
    ----------
    ids, xy, workload
        Each point's name, its place in NM, and its workload, which is NaN until it is known.
    routes
        The routes.
    chart
        What ties the plane to the Earth, if the input was in degrees.
    overhang_nm
        How far every route goes on before its first point and after its last.
    twins
        Further names of points: those of the input that lie where an earlier one does.
    notes
        What was changed or simplified on the way from the input, in sentences.
    """

    ids: tuple[str, ...]
    xy: FloatArray
    workload: FloatArray
    routes: tuple[Route, ...]
    chart: Chart | None = None
    overhang_nm: float = 0.0
    twins: Mapping[str, int] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.ids)

    @property
    def rows(self) -> dict[str, int]:
        """The row of every name, twins included."""
        return {name: row for row, name in enumerate(self.ids)} | dict(self.twins)

    def edges(self) -> tuple[IntArray, FloatArray]:
        """Every two points that follow each other on a route, and the flights between them."""
        legs = legs_of([route.points for route in self.routes])
        flights = np.repeat(
            [route.flights for route in self.routes], [len(r.points) - 1 for r in self.routes]
        )
        edges, edge = distinct_pairs(legs)
        return edges, np.bincount(edge, flights, len(edges)).astype(float)

    def lengths_nm(self, begin: IntArray, end: IntArray) -> FloatArray:
        """The distances between points."""
        return lengths_nm(self.xy[begin], self.xy[end], self.chart)

    def pseudo_lengths(self, route: Route) -> FloatArray:
        """The share of a route that falls to each of its points: half of the legs beside it."""
        halves = self.lengths_nm(route.points[:-1], route.points[1:]) / 2
        sides = np.concatenate([[self.overhang_nm], halves, [self.overhang_nm]])
        return sides[:-1] + sides[1:]

    def to_json(self) -> str:
        """The text of a network file, with a point or a route on each line."""
        axes, places = ("x", "y"), self.xy
        if self.chart:
            axes, places = ("longitude", "latitude"), self.chart.to_degrees(self.xy)
            places[:, 0] -= 360 * np.round(places[:, 0] / 360)
        points = [
            {"id": name, axes[0]: x, axes[1]: y, "workload": plain(load)}
            for name, (x, y), load in zip(self.ids, places.tolist(), self.workload, strict=True)
        ]
        points += [points[row] | {"id": name, "workload": 0} for name, row in self.twins.items()]
        routes = [
            {"id": r.id, "flights": plain(r.flights), "points": [self.ids[p] for p in r.points]}
            for r in self.routes
        ]
        first, second = (",\n".join(map(json.dumps, rows)) for rows in (points, routes))
        overhang = f'"overhang": {self.overhang_nm},\n' if self.overhang_nm else ""
        return f'{{{overhang}"points": [\n{first}],\n"routes": [\n{second}]}}\n'


def legs_of(paths: Sequence[IntArray]) -> IntArray:
    """Every two successive points of each path, as rows."""
    legs = [np.column_stack([path[:-1], path[1:]]) for path in paths]
    return np.concatenate([np.zeros((0, 2), np.int64), *legs])


def distinct_pairs(pairs: IntArray) -> tuple[IntArray, IntArray]:
    """The different unordered pairs, the lower point first, and which of them each given one is."""
    size = pairs.max(initial=0) + 1
    codes, which = np.unique(pairs.min(axis=1) * size + pairs.max(axis=1), return_inverse=True)
    return np.column_stack(np.divmod(codes, size)), which
