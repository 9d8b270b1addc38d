"""Make a network planar: one point for each place, and a point wherever routes meet."""

import itertools
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import KDTree

from skyopt.arrays import FloatArray, IntArray, components
from skyopt.errors import InputError
from skyopt_atm.sectors.network import PASSAGES, POINTS, Network, distinct_pairs, legs_of
from skyopt_atm.wording import some_of

SAME_PLACE_NM = 1e-5
ON_LINE_NM = 1e-6
"""Well above the error of floats, so that no triangle is too thin to be split into tiles."""
_MOST_ROUNDS = 20
_BATCH = 128
_PASSED = "With every point that its routes pass over, the network"


def make_planar(network: Network) -> Network:
    """The same network, with distinct points and with edges that meet only at their ends."""
    network = _without_twins(network)
    xy, paths = _noded(network.xy, [route.points for route in network.routes])
    added = len(xy) - len(network)
    taken = network.rows
    names = (f"X{n}" for n in itertools.count(1) if f"X{n}" not in taken)
    ids = tuple(itertools.islice(names, added))
    pairs = list(zip(network.routes, paths, strict=True))
    changed = [route.id for route, path in pairs if len(path) > len(route.points)]
    notes = []
    if added:
        notes.append(f"Points were added where routes cross without one: {some_of(ids)}.")
    if changed:
        notes.append(f"Routes now name every point that they pass over: {some_of(changed)}.")
    # Workloads that are all given have a unit of their own, which a derived one would not share.
    load = np.nan if np.isnan(network.workload).any() else 0.0
    return replace(
        network,
        ids=network.ids + ids,
        xy=xy,
        workload=np.append(network.workload, np.full(added, load)),
        routes=tuple(replace(route, points=path) for route, path in pairs),
        notes=(*network.notes, *notes),
    )


def through_points(xy: FloatArray, paths: Sequence[IntArray]) -> list[IntArray]:
    """The paths, with every point that lies on one of their legs."""
    edges, _ = distinct_pairs(legs_of(paths))
    lines = shapely.linestrings(xy[edges])
    tree, found, count = shapely.STRtree(shapely.points(xy)), [np.zeros((2, 0), np.int64)], 0
    for begin in range(0, len(lines), _BATCH):
        edge, point = tree.query(lines[begin : begin + _BATCH], "dwithin", ON_LINE_NM)
        found.append(np.stack([edge + begin, point]))
        count += len(edge) - 2 * len(lines[begin : begin + _BATCH])  # Each has its two ends.
        PASSAGES.check(count, _PASSED)
    edge, point = np.concatenate(found, axis=1)
    return _with_stops(xy, paths, edges[edge], point)


def _leaders(xy: FloatArray) -> IntArray:
    """For each place, the first one that is as good as the same."""
    # Near repeats go first, since a heap of them would give quadratically many pairs.
    distinct, which = np.unique(
        np.round(xy / ON_LINE_NM) * ON_LINE_NM + 0.0, axis=0, return_inverse=True
    )
    close = KDTree(distinct).query_pairs(SAME_PLACE_NM, output_type="ndarray")
    group = components(len(distinct), *close.T)[which]
    return np.unique(group, return_index=True)[1][group]


def _without_twins(network: Network) -> Network:
    leader = _leaders(network.xy)
    kept, row = np.unique(leader, return_inverse=True)
    given = ~np.isnan(network.workload)
    workload = np.bincount(row[given], network.workload[given], len(kept))
    twins = {network.ids[p]: int(row[p]) for p in np.flatnonzero(leader != np.arange(len(leader)))}
    paths = [row[route.points] for route in network.routes]
    note = f"Points at the place of an earlier one share its sector: {some_of(list(twins))}."
    return replace(
        network,
        ids=tuple(network.ids[p] for p in kept),
        xy=network.xy[kept],
        workload=np.where(np.bincount(row, given) > 0, workload, np.nan),
        routes=tuple(
            replace(route, points=path[np.diff(path, prepend=-1) != 0])
            for route, path in zip(network.routes, paths, strict=True)
        ),
        twins=twins,
        notes=(*network.notes, note) if twins else network.notes,
    )


def _noded(xy: FloatArray, paths: list[IntArray]) -> tuple[FloatArray, list[IntArray]]:
    # For its limits alone: it meets them at once, where the search for points on legs is slow.
    _crossing_edges(xy, distinct_pairs(legs_of(paths))[0])
    # A new point bends its edges by a hair, which may make them touch something else.
    for _ in range(_MOST_ROUNDS):
        before = sum(map(len, paths))
        paths = through_points(xy, paths)
        edges, _ = distinct_pairs(legs_of(paths))
        first, second = (edges[side] for side in _crossing_edges(xy, edges))
        if not len(first) and sum(map(len, paths)) == before:
            return xy, paths
        places = np.concatenate([xy, _intersections(xy[first], xy[second])])
        kept, row = np.unique(_leaders(places), return_inverse=True)
        if not np.array_equal(row[: len(xy)], np.arange(len(xy))):
            break
        stops, xy = np.tile(row[len(xy) :], 2), places[kept]
        paths = _with_stops(xy, paths, np.concatenate([first, second]), stops)
    raise InputError(
        "Some routes run so nearly along each other that their crossings cannot be told apart. "
        "Round the coordinates, or let such routes share their points."
    )


def _crossing_edges(xy: FloatArray, edges: IntArray) -> IntArray:
    lines = shapely.linestrings(xy[edges])
    tree = shapely.STRtree(lines)
    found, pairs, places = [np.zeros((2, 0), np.int64)], 0, _rounded(xy)
    for begin in range(0, len(lines), _BATCH):
        first, second = tree.query(lines[begin : begin + _BATCH], "crosses")
        found.append(np.stack([first + begin, second])[:, first + begin < second])
        # Many routes may cross at one place, which makes one point.
        with np.errstate(divide="ignore", invalid="ignore"):  # Legs may be parallel but for a hair.
            places |= _rounded(_intersections(*xy[edges[found[-1]]]))
        POINTS.check(len(places), "The network")
        PASSAGES.check(pairs := pairs + found[-1].shape[1], "Counting each crossing, the network")
    return np.concatenate(found, axis=1)


def _rounded(xy: FloatArray) -> set[complex]:
    return set((np.round(xy / SAME_PLACE_NM) @ [1, 1j]).tolist())


def _intersections(first: FloatArray, second: FloatArray) -> FloatArray:
    ours, theirs = first[:, 1] - first[:, 0], second[:, 1] - second[:, 0]
    share = cross(second[:, 0] - first[:, 0], theirs) / cross(ours, theirs)
    return first[:, 0] + share[:, None] * ours


def cross(left: FloatArray, right: FloatArray) -> FloatArray:
    """The cross product of vectors in the plane."""
    return left[..., 0] * right[..., 1] - left[..., 1] * right[..., 0]


def _with_stops(
    xy: FloatArray, paths: Sequence[IntArray], edges: IntArray, points: IntArray
) -> list[IntArray]:
    """The paths with each of `points` put into the edge beside it, unless it is an end of that."""
    begin, along = xy[edges[:, 0]], xy[edges[:, 1]] - xy[edges[:, 0]]
    share = ((xy[points] - begin) * along).sum(axis=1) / (along**2).sum(axis=1)
    inner = np.flatnonzero((share > 0) & (share < 1) & (edges != points[:, None]).all(axis=1))
    if not len(inner):
        return list(paths)
    stops: dict[tuple[int, int], dict[int, None]] = defaultdict(dict)
    for row in inner[np.argsort(share[inner])]:
        stops[tuple(edges[row].tolist())][int(points[row])] = None

    def extended(path: list[int]) -> IntArray:
        longer = path[:1]
        for a, b in itertools.pairwise(path):
            longer += [*stops.get((a, b), ()), *reversed(stops.get((b, a), {})), b]
            if passages + len(longer) > most:
                PASSAGES.check(passages + len(longer), _PASSED)
        return np.array(longer, np.int64)

    longer_paths, passages, most = [], 0, PASSAGES.value
    for path in paths:
        longer_paths.append(extended(path.tolist()))
        passages += len(longer_paths[-1])
    return longer_paths
