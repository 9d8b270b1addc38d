"""Brélaz's DSATUR: the paper's baseline, and the greedy colouring that bounds the model."""

import heapq
from typing import TYPE_CHECKING

import numpy as np

from skyopt import Status
from skyopt.arrays import BoolArray, IntArray
from skyopt.plugin import Plan
from skyopt_atm.coloring.graph import Graph

if TYPE_CHECKING:
    import pandas as pd

METHODS = {"dsatur": "Brélaz's greedy colouring, the paper's baseline."}
UNCOLOURED = -1


def dsatur(graph: Graph, allowed: BoolArray | None = None) -> IntArray:
    """Colour next the vertex that has lost the most colours, then the one of highest degree.

    It takes the lowest colour in use that it can, or else the lowest new one, counted from 0. If
    `allowed` says which colours each vertex may take, some may be left `UNCOLOURED`.
    """
    neighbours = [each.tolist() for each in graph.neighbours]
    # Sets of colours are bits; -1 has them all.
    free = [-1] * graph.size if allowed is None else [_bits(row) for row in allowed]
    lost = [0] * graph.size if allowed is None else (~allowed).sum(axis=1).tolist()
    waiting = [(-lost[vertex], -len(neighbours[vertex]), vertex) for vertex in range(graph.size)]
    heapq.heapify(waiting)
    colors, in_use = np.full(graph.size, UNCOLOURED), 0
    while waiting:
        *_, vertex = heapq.heappop(waiting)
        choices = free[vertex] & in_use or free[vertex]
        if not choices:
            continue
        color = choices & -choices
        colors[vertex], free[vertex], in_use = color.bit_length() - 1, 0, in_use | color
        for other in neighbours[vertex]:
            if free[other] & color:
                free[other] ^= color
                lost[other] += 1
                heapq.heappush(waiting, (-lost[other], -len(neighbours[other]), other))
    return colors


def greedy_plan(solution: "pd.DataFrame", count: int, clique: int) -> Plan:
    """A plan of `count` colours that no backend made. Meeting a clique still proves it."""
    status = Status.OPTIMAL if count == clique else Status.FEASIBLE
    return Plan(solution=solution, status=status, objective=(count,), bound=(clique,))


def _bits(marks: BoolArray) -> int:
    return sum(1 << place for place in np.flatnonzero(marks).tolist())
