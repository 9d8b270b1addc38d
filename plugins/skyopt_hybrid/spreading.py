"""A bound on the cut of a partition whose parts have a largest load.

Give each edge a length: 1 if it is cut, else 0. The vertices at distance 0 from a root fit into
one part, so a tree that is heavier than a part must have long edges. The linear programme over
the lengths alone has no symmetry, and its rows are found as shortest-path trees.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array, csr_array, triu, vstack
from scipy.sparse.csgraph import dijkstra

from skyopt import blocks
from skyopt.arrays import FloatArray, IntArray, components
from skyopt.blocks import NormalForm

_ROOTS_AT_ONCE, _ROOTS_A_ROUND = 256, 1024
# A heavier tree, in parts, makes a dense row and says little more.
_HEAVIEST_TREE = 3.0
_LEAST_VIOLATION = 1e-3


@dataclass(frozen=True)
class _Graph:
    """Variables that must be equal are one vertex. Cutting an edge costs `price`."""

    first: IntArray
    second: IntArray
    price: FloatArray
    weight: FloatArray
    capacity: float


def extra_costs(
    form: NormalForm, load: blocks.BinLoad, time_left: Callable[[], float]
) -> Iterator[float]:
    """Amounts by which the first level lies above its floor at least, until none is larger."""
    graph = _graph(form, load)
    count, edges = len(graph.weight), len(graph.price)
    rows, needs = csr_array((0, edges)), np.zeros(0)
    lengths = steady = np.zeros(edges)
    chance = np.random.default_rng(0)
    while edges:
        roots = chance.permutation(count)[:_ROOTS_A_ROUND]
        # The solutions of the programme jump about; trees of their mean last longer.
        for guide in (steady, lengths):
            new_rows, new_needs = _trees(graph, guide, roots)
            is_broken = new_needs - new_rows @ lengths > _LEAST_VIOLATION
            if is_broken.any():
                break
        else:
            return
        rows = csr_array(vstack([rows, new_rows[is_broken]]))
        needs = np.concatenate([needs, new_needs[is_broken]])
        limit = {"time_limit": min(time_left(), 1e9)}
        solved = linprog(graph.price, -rows, -needs, bounds=(0, 1), options=limit)
        if not solved.success:
            return
        # Any multipliers give a bound, so it does not rest on the solver's tolerances.
        multipliers = np.maximum(-solved.ineqlin.marginals, 0)
        overpaid = np.maximum(rows.T @ multipliers - graph.price, 0).sum()
        yield float(multipliers @ needs * (1 - 1e-7) - overpaid)
        lengths, steady = solved.x, (steady + solved.x) / 2
        is_tight = rows @ lengths - needs < 0.05
        rows, needs = rows[is_tight], needs[is_tight]


def _graph(form: NormalForm, load: blocks.BinLoad) -> _Graph:
    ties = [np.stack([each.first, each.second]) for each in form.blocks(blocks.Equal)]
    vertex = components(len(form.domains), *np.hstack([np.zeros((2, 0), np.int64), *ties]))
    count = int(vertex.max()) + 1
    prices = csr_array((count, count))
    for cost in form.objective[0].costs:
        if isinstance(cost, blocks.EqualCost):
            ends = vertex[cost.first], vertex[cost.second]
            prices += coo_array((np.maximum(-cost.weight, 0), ends), (count, count))
    edges = triu(prices + prices.T, k=1).tocoo()
    weight = np.bincount(vertex[load.variables], load.weight, count).astype(float)
    capacity = float(load.upper.max()) * (1 + 1e-6)
    return _Graph(edges.row, edges.col, edges.data, weight, capacity)


def _trees(graph: _Graph, lengths: FloatArray, roots: IntArray) -> tuple[csr_array, FloatArray]:
    """For each root a row, ``row @ cut >= need``, that every valid partition keeps."""
    ends, shape = (graph.first, graph.second), (len(graph.weight),) * 2
    paths = csr_array((lengths + 1e-6, ends), shape)
    numbers = csr_array((np.arange(len(lengths)), ends), shape)
    numbers += numbers.T
    found = [
        _tree_rows(graph, numbers, *dijkstra(paths, False, some, True, limit=1.0))
        for some in np.array_split(roots, len(roots) // _ROOTS_AT_ONCE + 1)
    ]
    return csr_array(vstack([rows for rows, _ in found])), np.concatenate([x for _, x in found])


def _tree_rows(
    graph: _Graph, numbers: csr_array, distance: FloatArray, parent: IntArray
) -> tuple[csr_array, FloatArray]:
    """Cutting an edge parts the root from the weight below it, and the excess must go."""
    tree = np.arange(len(distance))
    nearest = np.argsort(distance, axis=1)
    weight = graph.weight[nearest]
    is_in = np.isfinite(np.take_along_axis(distance, nearest, 1))
    is_in &= weight.cumsum(1) - weight < _HEAVIEST_TREE * graph.capacity
    below = np.zeros_like(distance)
    np.put_along_axis(below, nearest, weight * is_in, 1)
    for place in range(is_in.sum(1).max() - 1, 0, -1):
        row, vertex = tree[is_in[:, place]], nearest[is_in[:, place], place]
        below[row, parent[row, vertex]] += below[row, vertex]
    excess = np.maximum(below[tree, nearest[:, 0]] - graph.capacity, 0)
    row, vertex = np.nonzero((below > 0) & (parent >= 0))
    edge = numbers[vertex, parent[row, vertex]] if len(row) else row
    share = np.minimum(below[row, vertex], excess[row]) / graph.capacity
    return csr_array((share, (row, edge)), (len(tree), len(graph.price))), excess / graph.capacity
