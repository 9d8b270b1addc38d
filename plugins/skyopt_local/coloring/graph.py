"""The graph of the variables that must differ."""

from typing import NamedTuple

import numpy as np

from skyopt.arrays import Array, IntArray, offsets_of, spread
from skyopt.blocks import AllDifferent, NormalForm, NotEqual
from skyopt_local.jit import kernel


class Graph(NamedTuple):
    """The neighbours of each vertex, end to end."""

    offsets: IntArray
    neighbours: Array


class _Cliques(NamedTuple):
    """The members of each clique, and the cliques of each vertex."""

    offsets: IntArray
    members: IntArray
    vertex_offsets: IntArray
    of_vertex: IntArray


def build_graph(form: NormalForm) -> Graph:
    """Join the members of every clique, once for each pair however many cliques hold it."""
    members, sizes = [np.zeros(0, dtype=np.int64)], [np.zeros(0, dtype=np.int64)]
    for pairs in form.blocks(NotEqual):
        members.append(np.column_stack([pairs.first, pairs.second]).reshape(-1))
        sizes.append(np.full(len(pairs), 2))
    for lists in form.blocks(AllDifferent):
        members.append(lists.variables)
        sizes.append(np.diff(lists.offsets))
    member, size, count = np.concatenate(members), np.concatenate(sizes), len(form.domains)
    cliques = _Cliques(
        offsets_of(size),
        member,
        offsets_of(np.bincount(member, minlength=count)),
        spread(size)[0][np.argsort(member, kind="stable")],
    )
    offsets = np.zeros(count + 1, dtype=np.int64)
    _list_neighbours(cliques, np.full(count, -1), Graph(offsets, np.zeros(0, np.int32)))
    graph = Graph(offsets, np.zeros(offsets[-1], np.int32))
    _list_neighbours(cliques, np.full(count, -1), graph)
    return graph


@kernel
def _list_neighbours(cliques: _Cliques, seen_by: IntArray, graph: Graph) -> None:
    """Fill in the offsets, and the neighbours if there is room for them."""
    count = 0
    for vertex in range(len(seen_by)):
        seen_by[vertex] = vertex
        begin, end = cliques.vertex_offsets[vertex : vertex + 2]
        for clique in cliques.of_vertex[begin:end]:
            for other in cliques.members[cliques.offsets[clique] : cliques.offsets[clique + 1]]:
                if seen_by[other] != vertex:
                    seen_by[other] = vertex
                    if len(graph.neighbours):
                        graph.neighbours[count] = other
                    count += 1
        graph.offsets[vertex + 1] = count
