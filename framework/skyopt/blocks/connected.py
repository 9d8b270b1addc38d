"""Each value forms one connected part of a graph."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import BoolArray, IntArray, components
from skyopt.blocks.base import GlobalConstraint
from skyopt.blocks.lists import flatten_lists
from skyopt.blocks.rewriter import Rewriter
from skyopt.errors import ModelError
from skyopt.model.expression import Operand
from skyopt.model.given import as_positions


@dataclass(frozen=True, eq=False)
class Connected(GlobalConstraint):
    """A graph on the arguments, in which the vertices of each value are connected among themselves.

    A row is a vertex. It is broken if it cannot reach the first vertex with its value.

    Attributes
    ----------
    first, second
        The undirected edges, as positions in the arguments; distinct, with ``first < second``.
    """

    first: IntArray
    second: IntArray

    def broken(self, values: IntArray) -> BoolArray:
        part = components(len(values), *self._alike(values))
        _, leader, value = np.unique(values, return_index=True, return_inverse=True)
        return part != part[leader][value]

    def decompose(self, rewriter: Rewriter) -> None:
        # Each value has at most one root, and any other vertex has a neighbour of its own value
        # that lies less deep, so that it reaches that root.
        x, count = self.arguments, self.arguments.size
        child = np.concatenate([self.first, self.second])
        parent = np.concatenate([self.second, self.first])
        rewriter.reserve((count + 2 * len(child)) * count)  # A depth has `count` values.
        depths, parents = self._forest(rewriter.start_of(x))
        depth = rewriter.variable(0, count - 1, shape=count, start=depths)
        follows = rewriter.variable(0, 1, shape=len(child), start=parents[child] == parent)
        root = rewriter.variable(0, 1, shape=count, start=parents < 0)
        rewriter.add(follows.sum(by=child, groups=count) + root == 1)
        rewriter.add(follows <= (x[child] == x[parent]))
        rewriter.add(depth[child] - depth[parent] >= 1 - count * (1 - follows))
        vertex, literal = rewriter.domains.literals(self.variables)
        value = rewriter.domains.values[literal]
        is_root_of = (root[vertex] == 1) & (x[vertex] == value)
        rewriter.add(is_root_of.sum(by=np.unique(value, return_inverse=True)[1]) <= 1)

    def _alike(self, values: IntArray) -> tuple[IntArray, IntArray]:
        """The edges whose ends have one value."""
        kept = values[self.first] == values[self.second]
        return self.first[kept], self.second[kept]

    def _forest(self, values: IntArray | None) -> tuple[IntArray, IntArray]:
        """Each vertex's depth below the first of its value, and its parent or a negative number."""
        from scipy.sparse import coo_array, csgraph

        values = np.arange(self.arguments.size) if values is None else values
        roots = np.unique(values, return_index=True)[1]
        edges = self._alike(values)
        graph = coo_array((np.ones(len(edges[0])), edges), shape=(len(values), len(values)))
        depth, parent, _ = csgraph.dijkstra(
            graph, False, roots, return_predecessors=True, min_only=True
        )
        return np.where(np.isfinite(depth), depth, 0).astype(np.int64), parent


def connected(values: Operand, edges: ArrayLike) -> Connected:
    """Require that the vertices with each value form a connected subgraph.

    Parameters
    ----------
    values
        An integer expression for each vertex.
    edges
        Pairs of positions in `values`, of shape ``(n, 2)``.
    """
    arguments, _ = flatten_lists(values, None)
    if np.size(edges) and np.shape(edges)[1:] != (2,):
        raise ModelError(f"The edges must have shape (n, 2), not {np.shape(edges)}.")
    ends = np.sort(as_positions(edges, arguments.size, "An edge").reshape(-1, 2), axis=1)
    first, second = np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0).T
    return Connected(arguments, first.copy(), second.copy())
