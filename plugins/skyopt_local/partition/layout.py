"""A form as the arrays that the kernels read.

The unit of search is a *group* of equal variables. It goes into a *part*, which is the rank of a
value among those of all domains. Every constraint is a *row* with an excess, which is 0 if it
holds: first the loads, then the sequences, the stretches, and the connectivity of each part.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from skyopt import blocks
from skyopt.arrays import FloatArray, IntArray, components, offsets_of, spread
from skyopt_local.partition.groups import group_variables


class Lists(NamedTuple):
    """List ``i`` is ``items[offsets[i] : offsets[i + 1]]``."""

    offsets: IntArray
    items: IntArray


class Costs(NamedTuple):
    """Costs by group and part (infinite outside the domain), and of sharing a part with another."""

    own: FloatArray
    others: Lists
    weight: FloatArray


class Loads(NamedTuple):
    """Weights by group and block, and bounds by block and part."""

    weight: FloatArray
    lower: FloatArray
    upper: FloatArray


class Sequences(NamedTuple):
    """The contiguous sequences of each group, and the groups beside it there.

    Beyond the ends stands the number of groups, as a group that is in no part.
    """

    first_row: int
    members: Lists
    of_group: Lists
    before: IntArray
    after: IntArray


class Stretches(NamedTuple):
    """The pieces of sequences where a run can be too light, with the heavy group either side."""

    first_row: int
    members: Lists
    of_group: Lists
    weight: FloatArray
    least: FloatArray


class Mesh(NamedTuple):
    """The graph in which parts are connected. A vertex is a connected piece of a group.

    `around` lists each group's own vertices and their neighbours, and `size` counts the former.
    """

    first_row: int
    group: IntArray
    neighbours: Lists
    around: Lists
    size: IntArray


class Rules(NamedTuple):
    """All that the kernels read."""

    costs: Costs
    loads: Loads
    sequences: Sequences
    stretches: Stretches
    mesh: Mesh


class Layout(NamedTuple):
    """The rules, the group of each variable, the value of each part, and the arcs.

    An arc leads from a group to a neighbour whose part it may want to join; `nearby` lists
    the same by group. The layout is symmetric if nothing tells one part from another.
    """

    rules: Rules
    group: IntArray
    values: IntArray
    arcs: IntArray
    nearby: Lists
    is_symmetric: bool


def lay_out(form: blocks.NormalForm) -> Layout:
    """The layout of a form that the engine fits."""
    group, values = group_variables(form), np.unique(form.domains.values)
    count = int(group.max()) + 1
    costs, loads = _costs(form, group, values), _loads(form, group, values)
    sequences = _sequences(form, group, loads.lower.size)
    stretches = _stretches(form, group, sequences.first_row + len(sequences.members.offsets) - 1)
    mesh = _mesh(form, group, stretches.first_row + len(stretches.least))
    ends = np.concatenate(
        [
            pairs_of(costs.others)[:, costs.weight < 0],
            mesh.group[pairs_of(mesh.neighbours)],
            _successive(sequences.members),
            _successive(stretches.members),
        ],
        axis=1,
    )
    nearby = _adjacency(count, *ends)
    arcs = np.ascontiguousarray(pairs_of(nearby).T)
    alike = all((table == table[:, :1]).all() for table in (costs.own, loads.lower, loads.upper))
    rules = Rules(costs, loads, sequences, stretches, mesh)
    return Layout(rules, group, values, arcs, nearby, alike)


def pairs_of(lists: Lists) -> IntArray:
    """The list of each item, above the item."""
    return np.stack([spread(np.diff(lists.offsets))[0], lists.items])


def _successive(lists: Lists) -> IntArray:
    row, item = pairs_of(lists)
    return np.stack([item[:-1], item[1:]])[:, row[:-1] == row[1:]]


def _lists(count: int, row: IntArray, item: IntArray) -> Lists:
    """The different items of each row, in rising order."""
    size = item.max(initial=0) + 1
    row, item = np.divmod(np.unique(row * size + item), size)
    return Lists(offsets_of(np.bincount(row, minlength=count)), item)


def _adjacency(count: int, first: IntArray, second: IntArray) -> Lists:
    first, second = first[first != second], second[first != second]
    return _lists(count, np.append(first, second), np.append(second, first))


def _joined(lists: Sequence[Sequence[int] | IntArray]) -> Lists:
    items = np.concatenate([[], *lists]).astype(np.int64)
    return Lists(offsets_of(np.array(list(map(len, lists)), np.int64)), items)


def _costs(form: blocks.NormalForm, group: IntArray, values: IntArray) -> Costs:
    domains, count = form.domains, int(group.max()) + 1
    listed = [cost for level in form.objective for cost in level.costs]
    cell = group[domains.variable] * len(values) + np.searchsorted(values, domains.values)
    own = np.zeros(count * len(values))
    for unary in (cost for cost in listed if isinstance(cost, blocks.UnaryCost)):
        np.add.at(own, cell[unary.literal], unary.cost)
    own[np.bincount(cell, minlength=len(own)) < np.bincount(group).repeat(len(values))] = np.inf
    nothing = blocks.EqualCost(group[:0], group[:0], np.zeros(0))
    pairs = blocks.EqualCost.joined([nothing, *(c for c in listed if type(c) is type(nothing))])
    apart = group[pairs.first] != group[pairs.second]
    first, second = group[pairs.first[apart]], group[pairs.second[apart]]
    _, pair = np.unique([first * count + second, second * count + first], return_inverse=True)
    weight = np.bincount(pair.ravel(), np.tile(pairs.weight[apart], 2)).astype(float)
    return Costs(own.reshape(count, -1), _adjacency(count, first, second), weight)


def _loads(form: blocks.NormalForm, group: IntArray, values: IntArray) -> Loads:
    listed = form.blocks(blocks.BinLoad)
    weight = np.zeros((int(group.max()) + 1, len(listed)))
    lower, upper = (np.full((len(listed), len(values)), bound) for bound in (-np.inf, np.inf))
    for number, block in enumerate(listed):
        # In units of a usual group, so that an excess of 1 is about one move from none.
        weights = np.bincount(group[block.variables], block.weight, len(weight))
        unit = 2 ** np.round(np.log2(weights[weights > 0].mean())) if weights.any() else 1
        known = np.isin(block.bins, values)
        part = np.searchsorted(values, block.bins[known])
        weight[:, number] = weights / unit
        lower[number, part] = (block.lower - blocks.tolerance(block.lower))[known] / unit
        upper[number, part] = (block.upper + blocks.tolerance(block.upper))[known] / unit
    return Loads(weight, lower, upper)


def _runs(
    block: blocks.Contiguous | blocks.MinRunWeight, group: IntArray
) -> Iterator[tuple[IntArray, IntArray, slice]]:
    """For each sequence: its groups without repeats, where each begins, and its positions."""
    passed = group[block.variables]
    for whole in map(slice, block.offsets[:-1], block.offsets[1:]):
        begins = np.flatnonzero(np.diff(passed[whole], prepend=-1))
        yield passed[whole][begins], begins, whole


def _sequences(form: blocks.NormalForm, group: IntArray, first_row: int) -> Sequences:
    count = int(group.max()) + 1
    every = (run[0] for block in form.blocks(blocks.Contiguous) for run in _runs(block, group))
    lines = (tuple(groups.tolist()) for groups in every if len(groups) > 2)
    members = _joined(sorted({min(line, line[::-1]) for line in lines}))
    row, item = pairs_of(members)
    before = np.where(np.diff(row, prepend=-1) == 0, np.roll(item, 1), count)
    after = np.where(np.diff(row, append=-1) == 0, np.roll(item, -1), count)
    order = np.argsort(item, kind="stable")
    return Sequences(first_row, members, _lists(count, item, row), before[order], after[order])


def _stretches(form: blocks.NormalForm, group: IntArray, first_row: int) -> Stretches:
    groups, weights, least = [], [np.zeros(0)], []
    for block in form.blocks(blocks.MinRunWeight):
        enough = block.least - blocks.tolerance(block.least)
        for (passed, begins, whole), needed in zip(_runs(block, group), enough, strict=True):
            if len(passed) < 2:
                continue
            weight = np.add.reduceat(block.weight[whole], begins)
            changes = np.flatnonzero(np.diff(weight < needed, prepend=False, append=False))
            for begin, end in changes.reshape(-1, 2):
                groups.append(passed[max(begin - 1, 0) : end + 1])
                weights.append(weight[max(begin - 1, 0) : end + 1])
                least.append(needed)
    members = _joined(groups)
    row, item = pairs_of(members)
    of_group = _lists(int(group.max()) + 1, item, row)
    return Stretches(first_row, members, of_group, np.concatenate(weights), np.array(least, float))


def _mesh(form: blocks.NormalForm, group: IntArray, first_row: int) -> Mesh:
    count = int(group.max()) + 1
    placed = first = second = np.zeros(0, np.int64)
    for block in form.blocks(blocks.Connected):
        placed, first, second = group[block.variables], block.first, block.second
    inside = placed[first] == placed[second]
    vertex = components(len(placed), first[inside], second[inside])
    owner = placed[np.unique(vertex, return_index=True)[1]]
    neighbours = _adjacency(len(owner), vertex[first], vertex[second])
    near, other = np.append(pairs_of(neighbours), [np.arange(len(owner))] * 2, axis=1)
    around = _lists(count, owner[near], other)
    return Mesh(first_row, owner, neighbours, around, np.bincount(owner, minlength=count))
