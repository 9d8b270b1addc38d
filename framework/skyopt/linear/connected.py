"""Rows for `Connected`: the first vertex of each value sends a unit of flow to each other one.

The flow and the choice of the root follow from the values, so none of their symbols is integer.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csgraph, csr_array

from skyopt.arrays import BoolArray, FloatArray, IntArray
from skyopt.blocks import Connected
from skyopt.linear.program import Program


def add_connected(program: Program, graph: Connected) -> None:
    """Add a network for each value, with a node for each vertex that can take it."""
    count, variables = len(graph.variables), graph.variables
    vertex, literal = program.literals(variables)
    names, name = np.unique(program.domains.values[literal], return_inverse=True)
    order = np.lexsort((vertex, name))
    vertex, literal, name = vertex[order], literal[order], name[order]
    node, taken = np.arange(len(literal)), program.start[literal] > 0
    size = np.bincount(name)[name]

    # Whether this vertex or an earlier one has the value. It rises at the root.
    first = np.searchsorted(name, name)
    so_far: IntArray = np.cumsum(taken) - (np.cumsum(taken) - taken)[first]
    seen = program.symbols(so_far > 0)
    rise = (node, seen, 1), (node, np.where(node > first, seen - 1, -1), -1)
    program.add(len(node), (node, seen, 1), (node, literal, -1), lower=0)
    program.add(len(node), *rise, lower=0)
    program.add(len(node), *rise, (node, literal, -1), upper=0)

    edge, ours = program.literals(variables[graph.first])
    values = program.domains.values[ours]
    shared = program.literal(variables[graph.second[edge]], values) >= 0
    keys = np.searchsorted(names, values) * count + np.stack([graph.first, graph.second])[:, edge]
    ends = np.searchsorted(name * count + vertex, keys[:, shared])
    tail, head = np.hstack([ends, ends[::-1]])
    flow = program.symbols(_tree_flow(tail, head, taken, taken & (so_far == 1)), size[head] - 1)
    program.add(len(node), (head, flow, 1), (node, literal, 1 - size), upper=0)
    supply = [(row, symbol, sign * size) for row, symbol, sign in rise]
    program.add(len(node), (head, flow, 1), (tail, flow, -1), *supply, (node, literal, -1), lower=0)


def _tree_flow(tail: IntArray, head: IntArray, taken: BoolArray, root: BoolArray) -> FloatArray:
    """On each arc of a tree from each root over the taken nodes, how many nodes lie beyond it."""
    source, inside = len(taken), taken[tail] & taken[head]
    roots = np.flatnonzero(root)
    arcs = np.append(tail[inside], np.full(len(roots), source)), np.append(head[inside], roots)
    network = csr_array((np.ones(len(arcs[0])), arcs), shape=(source + 1, source + 1))
    order, parent = csgraph.breadth_first_order(network, source)
    beyond = np.ones(source + 1)
    for node in order[:0:-1]:
        beyond[parent[node]] += beyond[node]
    return np.where(parent[head] == tail, beyond[head], 0)
