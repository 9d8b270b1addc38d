"""The paper's greedy search for maximal cliques (section 2)."""

from collections.abc import Callable
from typing import Any

import numpy as np

from skyopt.arrays import BoolArray, IntArray, offsets_of, pairs_within
from skyopt_atm.coloring.graph import Graph

Clique = tuple[int, ...]

# Up to this many vertices, sets are the bits of an integer; those take the square of it in memory.
_MOST_BITS = 20_000
_PAIRS_AT_ONCE = 4_000_000


def greedy_cliques(graph: Graph) -> list[Clique]:
    """Distinct maximal cliques of three vertices or more, the largest first.

    One grows from each vertex, always by the candidate with the most neighbours among the others.
    """
    adjacent, alone, count = _sets(graph)
    found = set()
    for vertex, neighbours in enumerate(graph.neighbours):
        clique, candidates, pool = [vertex], neighbours.tolist(), adjacent[vertex]
        while candidates:
            shared = [count(adjacent[each] & pool) for each in candidates]
            most = max(shared)
            # Candidates adjacent to all the others would be taken one after another anyway.
            chosen = [each for each, n in zip(candidates, shared, strict=True) if n == most]
            for member in chosen if most == len(candidates) - 1 else chosen[:1]:
                clique.append(member)
                pool = pool & adjacent[member]
            candidates = [each for each in candidates if pool & alone[each]]
        if len(clique) > 2:
            found.add(tuple(sorted(clique)))
    return sorted(found, key=lambda clique: (-len(clique), clique))


def largest_size(graph: Graph, cliques: list[Clique]) -> int:
    """The size of the largest clique found, counting an edge or a vertex as one."""
    return max(map(len, cliques), default=min(graph.size, 2 if len(graph.first) else 1))


def uncovered(graph: Graph, cliques: list[Clique]) -> BoolArray:
    """Which edges lie in none of the cliques."""
    edges = np.append(graph.first * graph.size + graph.second, graph.size**2)
    rest = np.ones(len(graph.first), bool)
    step = max(_PAIRS_AT_ONCE // max(map(len, cliques), default=1) ** 2, 1)
    for begin in range(0, len(cliques), step):
        some = cliques[begin : begin + step]
        members = np.array([vertex for clique in some for vertex in clique], dtype=np.int64)
        earlier, later = pairs_within(offsets_of(np.array(list(map(len, some)))))
        pairs = members[earlier] * graph.size + members[later]
        place = np.searchsorted(edges, pairs)
        # The lists of `flows` also hold vertices that no edge joins.
        rest[place[edges[place] == pairs]] = False
    return rest


def clique_first(graph: Graph, cliques: list[Clique]) -> IntArray:
    """A priority for each vertex: the higher, the earlier the first clique that holds it."""
    priority = np.zeros(graph.size, dtype=np.int64)
    for rank, clique in enumerate(reversed(cliques), 1):
        priority[list(clique)] = rank
    return priority


def _sets(graph: Graph) -> tuple[list[Any], list[Any], Callable[[Any], int]]:
    """Each vertex's neighbours, and itself, as sets that `&` intersects; and how to count one."""
    if graph.size > _MOST_BITS:
        adjacent = [frozenset(each.tolist()) for each in graph.neighbours]
        return adjacent, [frozenset([vertex]) for vertex in range(graph.size)], len

    def bits(members: IntArray) -> int:
        marks = np.bincount(members, minlength=1).astype(bool)
        return int.from_bytes(np.packbits(marks, bitorder="little").tobytes(), "little")

    return list(map(bits, graph.neighbours)), [1 << v for v in range(graph.size)], int.bit_count
