"""The search for a coloring without conflict, with a fixed number of colors."""

import math
from typing import NamedTuple

import numpy as np

from skyopt.arrays import Array, BoolArray, IntArray
from skyopt_local.chance import Stream, below, uniform
from skyopt_local.coloring.graph import Graph
from skyopt_local.jit import inline, kernel
from skyopt_local.sets import IndexedSet, empty_set, exclude, include, private

FORBIDDEN = 2**30
"""What a vertex pays for a color outside its domain."""
_HEAVIEST = FORBIDDEN // 4
"""Weights stop rising at this sum, so that the table neither overflows nor looks forbidden."""

_TALLY = np.dtype([(name, np.int64) for name in ("clock", "conflicts", "fewest", "raises")])


class Attempt(NamedTuple):
    """A coloring that may have conflicts.

    Attributes
    ----------
    table
        By vertex and color, the weight of the edges to neighbours of that color.
    weight
        For each direction of each edge.
    tally
        One record: the steps, the conflicts now and at their fewest, and the rises in weight.
    """

    color: Array
    table: Array
    weight: Array
    tabu_until: Array
    conflicted: IndexedSet
    tally: Array
    chance: Stream


def new_attempt(graph: Graph, allowed: BoolArray, color: IntArray, chance: Stream) -> Attempt:
    """Start from these colors. Vertices of color -1 take their best, the highest degrees first."""
    attempt = Attempt(
        np.full(len(color), -1, np.int32),
        np.ascontiguousarray(np.where(allowed, np.int32(0), np.int32(FORBIDDEN))),
        np.ones(len(graph.neighbours), np.int32),
        np.zeros(allowed.shape, np.int32),
        empty_set(len(color)),
        private(1, _TALLY),
        chance,
    )
    _paint(graph, attempt, color, np.lexsort((-np.diff(graph.offsets), color < 0)))
    return attempt


@kernel
def _paint(graph: Graph, attempt: Attempt, wanted: IntArray, order: IntArray) -> None:
    for vertex in order:
        color = wanted[vertex]
        if color < 0:
            color = 0
            for other in range(attempt.table.shape[1]):
                if attempt.table[vertex, other] < attempt.table[vertex, color]:
                    color = other
        attempt.color[vertex] = color
        attempt.tally[0].conflicts += attempt.table[vertex, color]
        for neighbour in graph.neighbours[graph.offsets[vertex] : graph.offsets[vertex + 1]]:
            attempt.table[neighbour, color] += 1
    for vertex in order:
        if attempt.table[vertex, attempt.color[vertex]]:
            include(attempt.conflicted, vertex)
    attempt.tally[0].fewest = attempt.tally[0].conflicts


@inline
def _recolor(graph: Graph, attempt: Attempt, vertex: int, color: int) -> None:
    table, tally = attempt.table, attempt.tally[0]
    old, new = np.uint32(attempt.color[vertex]), np.uint32(color)
    attempt.color[vertex] = new
    for edge in range(np.uint64(graph.offsets[vertex]), np.uint64(graph.offsets[vertex + 1])):
        neighbour, weight = np.uint32(graph.neighbours[edge]), attempt.weight[edge]
        table[neighbour, old] -= weight
        table[neighbour, new] += weight
        if attempt.color[neighbour] == old:
            tally.conflicts -= 1
            if table[neighbour, old] == 0:
                exclude(attempt.conflicted, graph.neighbours[edge])
        elif attempt.color[neighbour] == new:
            tally.conflicts += 1
            include(attempt.conflicted, graph.neighbours[edge])
    if table[vertex, new]:
        include(attempt.conflicted, vertex)
    else:
        exclude(attempt.conflicted, vertex)
    tally.fewest = min(tally.fewest, tally.conflicts)


@inline
def _best_move(attempt: Attempt, aspiration: int) -> tuple[int, int, int]:
    """The vertex (or -1), color and change of the best move; a tabu one must beat `aspiration`."""
    chosen_vertex, chosen_color, least, ties = -1, 0, FORBIDDEN // 2, 0
    for vertex in attempt.conflicted.members[: attempt.conflicted.size[0]]:
        costs, own = attempt.table[vertex], attempt.color[vertex]
        # Most vertices have nothing to offer, which a loop without branches sees far sooner.
        highest, offers = np.int32(costs[own] + least), np.int32(0)
        for color in range(len(costs)):
            offers = np.int32(offers + np.int32(costs[color] <= highest))
        if offers == (least >= 0):
            continue
        for color in range(len(costs)):
            change = costs[color] - costs[own]
            if change > least or color == own:
                continue
            if attempt.tabu_until[vertex, color] < attempt.tally[0].clock or change < aspiration:
                ties = ties + 1 if change == least else 1
                least = change
                if below(attempt.chance, ties) == 0:
                    chosen_vertex, chosen_color = vertex, color
    return chosen_vertex, chosen_color, least


@inline
def _raise_weights(graph: Graph, attempt: Attempt) -> None:
    # Both ends of a conflict are listed, and each raises its own direction of the edge.
    for vertex in attempt.conflicted.members[: attempt.conflicted.size[0]]:
        color = attempt.color[vertex]
        for edge in range(graph.offsets[vertex], graph.offsets[vertex + 1]):
            if attempt.color[graph.neighbours[edge]] == color:
                attempt.weight[edge] += 1
                attempt.table[graph.neighbours[edge], color] += 1
    attempt.tally[0].raises += attempt.tally[0].conflicts


@kernel
def tabu_search(
    graph: Graph, attempt: Attempt, steps: int, weighting: bool, random: int, share: float
) -> int:
    """Take steps until no conflict is left, and return how many. A move stays tabu for under
    `random` steps, plus `share` for each vertex in conflict."""
    tally = attempt.tally[0]
    for step in range(steps):
        if tally.conflicts == 0:
            return step
        tally.clock += 1
        aspiration = -FORBIDDEN if weighting else tally.fewest - tally.conflicts
        vertex, color, change = _best_move(attempt, aspiration)
        if weighting and change >= 0 and tally.raises < _HEAVIEST:
            _raise_weights(graph, attempt)
        if vertex >= 0 and not (weighting and change > 0):
            tenure = below(attempt.chance, random) + int(share * attempt.conflicted.size[0])
            attempt.tabu_until[vertex, attempt.color[vertex]] = min(tally.clock + tenure, FORBIDDEN)
            _recolor(graph, attempt, vertex, color)
    return steps


@kernel
def anneal(graph: Graph, attempt: Attempt, steps: int, temperature: float) -> int:
    """Take steps until no conflict is left, and return how many.

    A step offers a random vertex, every other time one in conflict, the colors that it can afford.
    """
    conflicted = attempt.conflicted
    for step in range(steps):
        if conflicted.size[0] == 0:
            return step
        vertex = below(attempt.chance, len(attempt.color))
        if below(attempt.chance, 2):
            vertex = conflicted.members[below(attempt.chance, conflicted.size[0])]
        costs, own = attempt.table[vertex], attempt.color[vertex]
        highest = costs[own] - int(temperature * math.log(1 - uniform(attempt.chance)))
        chosen, options = own, 0
        for color in range(len(costs)):
            if costs[color] <= highest:
                options += 1
                if below(attempt.chance, options) == 0:
                    chosen = color
        if chosen != own:
            _recolor(graph, attempt, vertex, chosen)
    return steps
