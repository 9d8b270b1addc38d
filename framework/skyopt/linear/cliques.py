"""Cover the edges of a graph with maximal cliques, growing many of them at once."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from skyopt.arrays import BoolArray, IntArray, offsets_of, pairs_within, spread

# Look-ups of edges, some seconds' worth. The edges that are left then stand as cliques of two.
_EFFORT = 30_000_000
_NEIGHBOURS_AT_ONCE = 1_000_000


class Cliques(NamedTuple):
    """Clique ``c`` has the `members` from ``offsets[c]`` up to ``offsets[c + 1]``."""

    offsets: IntArray
    members: IntArray


class _Graph:
    """Both directions of every edge in sorted order, and which of them are still to be covered."""

    def __init__(self, count: int, needed: IntArray, free: IntArray):
        self.count = count
        ends = np.hstack([needed, free])
        self.keys = np.unique(ends * count + ends[::-1])
        self.tail, self.head = np.divmod(self.keys, count)
        self.degree = np.bincount(self.tail, minlength=count)
        self.offsets = offsets_of(self.degree)
        self.by_degree = np.argsort(self.degree, kind="stable")
        self.rank = np.argsort(self.by_degree)
        self.effort = 0
        self.open = np.ones(len(self.keys), dtype=bool)
        self.open[np.searchsorted(self.keys, free * count + free[::-1])] = False

    def find(self, tail: IntArray, head: IntArray) -> tuple[IntArray, BoolArray]:
        """The number of each edge, and whether there is one."""
        self.effort += len(tail)
        wanted = tail * self.count + head
        edge = np.minimum(np.searchsorted(self.keys, wanted), len(self.keys) - 1)
        return edge, self.keys[edge] == wanted


def cover(count: int, needed: IntArray, free: IntArray | None = None) -> Cliques:
    """Cliques that hold every `needed` edge which is not also `free`; they may use both.

    Edges have the shape ``(2, n)`` and join different vertices, out of `count`.
    """
    graph = _Graph(count, needed, needed[:, :0] if free is None else free)
    upward = graph.rank[graph.tail] < graph.rank[graph.head]
    waiting = np.random.default_rng(0).permutation(np.flatnonzero(graph.open & upward))
    found: list[Cliques] = []
    # Few at first: a large clique is then grown once, and not from each of its edges.
    batch = 1
    while len(waiting) and graph.effort < _EFFORT:
        load = np.cumsum(graph.degree[graph.tail[waiting[:batch]]])
        seeds = waiting[: max(np.searchsorted(load, _NEIGHBOURS_AT_ONCE), 1)]
        found.append(_useful(graph, _grown(graph, np.sort(seeds))))
        waiting = waiting[graph.open[waiting]]
        batch = min(2 * batch, count)
    pairs = np.stack([graph.tail[waiting], graph.head[waiting]], axis=1)
    sizes = [*(np.diff(each.offsets) for each in found), np.full(len(pairs), 2)]
    members = [*(each.members for each in found), pairs.ravel()]
    return Cliques(offsets_of(np.concatenate(sizes)), np.concatenate(members))


def _grown(graph: _Graph, seeds: IntArray) -> Cliques:
    """A maximal clique from each edge, always adding the vertex that covers most open edges."""
    first, newest = graph.tail[seeds], graph.head[seeds]
    cliques, members = [np.arange(len(seeds))] * 2, [first, newest.copy()]
    clique, place = spread(graph.degree[first])
    edge = graph.offsets[first][clique] + place
    candidate, gain = graph.head[edge], graph.open[edge].astype(np.int64)
    while len(candidate):
        edge, joined = graph.find(newest[clique], candidate)
        clique, candidate = clique[joined], candidate[joined]
        gain = (gain + graph.open[edge])[joined]
        begins = np.flatnonzero(np.diff(clique, prepend=-1))
        best = np.maximum.reduceat(gain * graph.count + graph.rank[candidate], begins)
        cliques.append(clique[begins])
        members.append(graph.by_degree[best % graph.count])
        newest[cliques[-1]] = members[-1]
    clique = np.concatenate(cliques)
    order = np.argsort(clique, kind="stable")
    return Cliques(offsets_of(np.bincount(clique)), np.concatenate(members)[order])


def _useful(graph: _Graph, cliques: Cliques) -> Cliques:
    """The cliques that are the first to cover some edge, which is then closed."""
    sizes = np.diff(cliques.offsets)
    clique = spread(sizes)[0]
    earlier, later = pairs_within(cliques.offsets)
    ends = np.sort([cliques.members[earlier], cliques.members[later]], axis=0)
    edge = graph.find(ends[0], ends[1])[0]
    fresh = np.flatnonzero(graph.open[edge])
    fresh = fresh[np.unique(edge[fresh], return_index=True)[1]]
    graph.open[edge[fresh]] = False
    graph.open[graph.find(ends[1, fresh], ends[0, fresh])[0]] = False
    kept = np.bincount(clique[later[fresh]], minlength=len(sizes)) > 0
    return Cliques(offsets_of(sizes[kept]), cliques.members[kept[clique]])
