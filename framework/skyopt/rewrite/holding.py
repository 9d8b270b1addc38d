"""What is left of each kind of block when most variables are held at their values.

Blocks keep the numbers of their variables here, and may still read some that are held.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from skyopt import blocks
from skyopt.arrays import BoolArray, IntArray, components, offsets_of
from skyopt.blocks import Assignment, Block
from skyopt.model.nodes import Variables
from skyopt.rewrite.scoping import scopes


@dataclass(frozen=True)
class Hold:
    """The held values, which variables are free, and which literals those may still take."""

    at: Assignment
    free: BoolArray
    alive: BoolArray

    def remainder(self, block: Block) -> Iterator[Block]:
        """Blocks that say, of the free variables, what this one does, up to a constant cost."""
        rule, variable = scopes(block, self.at.domains)
        if self.free[variable].any():
            touched = np.zeros(rule.max() + 1, dtype=bool)
            touched[rule[self.free[variable]]] = True
            yield from _BY_KIND.get(type(block), _whole)(self, block, touched)

    def forbid(self, variables: IntArray, values: IntArray) -> None:
        literal = self.at.domains.literal(variables, values)
        self.alive[literal[literal >= 0]] = False


def _rows(touched: BoolArray, count: int) -> BoolArray:
    """Rows at the end that read no variable are not touched."""
    return np.append(touched, np.zeros(count - len(touched), dtype=bool))


def _whole(_: Hold, block: Block, touched: BoolArray) -> Iterator[Block]:
    """A stranger's constraint stays as it is, to be decomposed over the narrowed domains."""
    yield block


def _linear(hold: Hold, block: blocks.Linear, touched: BoolArray) -> Iterator[Block]:
    rows = block.selected(_rows(touched, len(block)))
    row, free = rows.row, hold.free[hold.at.domains.variable[rows.literal]]
    held = np.bincount(row, rows.coefficient * (hold.at.taken[rows.literal] & ~free), len(rows))
    offsets = offsets_of(free)[rows.offsets]
    terms = rows.literal[free], rows.coefficient[free]
    if (abs(held) < 1e3).all() or (held == np.round(held)).all():
        yield blocks.Linear(offsets, *terms, rows.lower - held, rows.upper - held)
    else:
        yield rows  # The tolerance is relative to the bound, which must then keep its size.


def _unary(hold: Hold, block: blocks.UnaryCost, _: BoolArray) -> Iterator[Block]:
    free = hold.free[hold.at.domains.variable[block.literal]]
    yield blocks.UnaryCost(block.literal[free], block.cost[free])


def _pairs(hold: Hold, block: Any, touched: BoolArray) -> Iterator[Block]:
    inner = hold.free[block.first] & hold.free[block.second]
    border = np.flatnonzero(touched & ~inner)
    first, second = block.first[border], block.second[border]
    free = np.where(hold.free[first], first, second)
    value = hold.at.values[first + second - free]
    if isinstance(block, blocks.NotEqual):
        hold.forbid(free, value)
    elif isinstance(block, blocks.EqualCost):
        literal = hold.at.domains.literal(free, value)
        yield blocks.UnaryCost(literal[literal >= 0], block.weight[border][literal >= 0])
    else:
        inner = touched
    yield type(block)(*(getattr(block, column.name)[inner] for column in fields(block)))


def _tables(_: Hold, block: Any, touched: BoolArray) -> Iterator[Block]:
    yield type(block)(*block.columns(touched))


def _maxima(hold: Hold, block: blocks.MaxCost, touched: BoolArray) -> Iterator[Block]:
    terms, touched = block.terms, _rows(touched, len(block))
    moves = hold.free[terms.first] | (hold.free[terms.second] & (terms.second >= 0))
    base = block.base.copy()
    np.maximum.at(base, block.group[~moves], terms.read(hold.at)[~moves])
    group = (np.cumsum(touched) - 1)[block.group[moves]]
    yield blocks.MaxCost(blocks.Tables(*terms.columns(moves)), group, base[touched])


def _distinct(hold: Hold, block: blocks.DistinctCost, _: BoolArray) -> Iterator[Block]:
    free, held = (block.variables[hold.free[block.variables] == side] for side in (True, False))
    witnesses = held[np.unique(hold.at.values[held], return_index=True)[1]]
    yield replace(block, variables=np.sort(np.concatenate([free, witnesses])))


def _lists(_: Hold, block: Any, touched: BoolArray) -> Iterator[Block]:
    touched = _rows(touched, len(block))
    kept = touched[block.row]
    changes = {"offsets": offsets_of(np.diff(block.offsets)[touched])}
    if isinstance(block, blocks.MinRunWeight):
        changes |= {"weight": block.weight[kept], "least": block.least[touched]}  # type: ignore[dict-item]
    if isinstance(block, blocks.Sort):
        changes["shift"], kept = block.shift[kept], np.tile(kept, 2)
    yield replace(block, arguments=Variables(block.variables[kept]), **changes)


def _all_different(hold: Hold, block: blocks.AllDifferent, _: BoolArray) -> Iterator[Block]:
    row, variable, domains = block.row, block.variables, hold.at.domains
    free = hold.free[variable]
    place, literal = domains.literals(variable[free])
    value = np.concatenate([domains.values[literal], hold.at.values[variable[~free]]])
    value = np.unique(value, return_inverse=True)[1]
    key = np.concatenate([row[free][place], row[~free]]) * (value.max() + 1) + value
    hold.alive[literal[np.isin(key[: len(literal)], key[len(literal) :])]] = False
    lengths = np.bincount(row[free], minlength=len(block))
    if (kept := free & (lengths > 1)[row]).any():
        yield blocks.AllDifferent(Variables(variable[kept]), offsets_of(lengths[lengths > 1]))


def _bins(hold: Hold, block: blocks.BinLoad, _: BoolArray) -> Iterator[Block]:
    free, value = hold.free[block.variables], hold.at.values[block.variables]
    # One held item of each value stands for all, so that the bounds keep their tolerance.
    _, leader, group = np.unique(value[~free], return_index=True, return_inverse=True)
    variables = np.concatenate([block.variables[free], block.variables[~free][leader]])
    held = np.bincount(group, block.weight[~free]).astype(float)
    weight = np.concatenate([block.weight[free], held])
    yield replace(block, arguments=Variables(variables), weight=weight)


def _connected(hold: Hold, block: blocks.Connected, _: BoolArray) -> Iterator[Block]:
    held, value = ~hold.free[block.variables], hold.at.values[block.variables]
    first, second = block.first, block.second
    merges = held[first] & held[second] & (value[first] == value[second])
    vertex = components(len(held), first[merges], second[merges])
    leader = np.unique(vertex, return_index=True)[1]
    useful = ~(held[first] & held[second])
    ends = np.unique(np.sort([vertex[first[useful]], vertex[second[useful]]], axis=0), axis=1)
    yield blocks.Connected(Variables(block.variables[leader]), ends[0], ends[1])


def _windows(hold: Hold, block: blocks.WindowCapacity, _: BoolArray) -> Iterator[Block]:
    variable, domains = block.variables, hold.at.domains
    free = hold.free[variable]

    def before(events: BoolArray, values: IntArray) -> tuple[IntArray, ...]:
        times = values[variable[events]] + block.shift[events]
        return block.locate(block.resource[events], times)[1:]

    begin, end = before(~free, hold.at.values)
    room = block.capacity - (end - begin)
    # Events that can come before a window's end, less those that must come before its start.
    reach = before(free, domains.lower)[1] - before(free, domains.upper)[0]
    tight = ((reach > room) & (reach > 0)) | (block.capacity < 0)
    yield blocks.WindowCapacity(
        Variables(variable[free]),
        block.shift[free],
        block.resource[free],
        block.window_resource[tight],
        block.start[tight],
        block.end[tight],
        room[tight],
    )


_BY_KIND: dict[type[Block], Callable[[Hold, Any, BoolArray], Iterator[Block]]] = {
    blocks.AllDifferent: _all_different,
    blocks.AllowedPairs: _tables,
    blocks.BinLoad: _bins,
    blocks.Connected: _connected,
    blocks.Contiguous: _lists,
    blocks.DistinctCost: _distinct,
    blocks.Equal: _pairs,
    blocks.EqualCost: _pairs,
    blocks.Linear: _linear,
    blocks.MaxCost: _maxima,
    blocks.MinRunWeight: _lists,
    blocks.NotEqual: _pairs,
    blocks.PairCost: _tables,
    blocks.Sort: _lists,
    blocks.UnaryCost: _unary,
    blocks.WindowCapacity: _windows,
}
