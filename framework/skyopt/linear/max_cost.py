"""Rows for `MaxCost`. Each group pays its base, and its largest *height* above that base.

How the height is written depends on the group:

- If one variable, the *pivot*, is in every term, each of its values has a height of its own.
  A value then pays at once for its dearest term, which no mix of other values can hide.
- If the terms have one variable each and few heights in all, each height is a 0-1 step.
  Branching on one step then caps every term.
- Otherwise the height is one continuous symbol.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from skyopt.arrays import BoolArray, FloatArray, IntArray, group_numbers, run_starts, spread
from skyopt.blocks import MaxCost, NormalForm
from skyopt.linear.allowed_pairs import is_barred
from skyopt.linear.program import Program, largest_by

_MOST_STEPS = 64
_Charge = Callable[[IntArray, FloatArray | int], None]


class _Cells(NamedTuple):
    """The cells that a solution can select, sorted by term, then `ours`, then `height`.

    A *line* is the cells of one term with one literal `ours`, which is the pivot's if there is one.
    """

    group: IntArray
    term: IntArray
    ours: IntArray
    theirs: IntArray
    height: FloatArray
    is_selected: BoolArray

    def only(self, which: BoolArray | IntArray) -> _Cells:
        return _Cells(*(column[which] for column in self))  # type: ignore[arg-type]

    def lines(self) -> tuple[IntArray, IntArray]:
        """The line of each cell, and the first and cheapest cell of each line."""
        begins = run_starts(self.term, self.ours)
        return np.cumsum(begins) - 1, np.flatnonzero(begins)


def add_max_cost(program: Program, level: int, cost: MaxCost, form: NormalForm) -> None:
    """Charge every group in the way that suits it."""
    program.constants[level] += cost.base.sum()
    pivot = _pivots(cost)
    cells = _cells(program, cost, pivot, form)
    # Heights stand in rows, where very small ones would be lost in a solver's tolerance.
    unit = min(cells.height.max(initial=0), 1) or 1
    cells = cells._replace(height=cells.height / unit)

    def charge(symbols: IntArray, heights: FloatArray | int) -> None:
        program.charge(level, symbols, unit * heights)

    has_pivot = pivot[cells.group] >= 0
    _charge_by_value(program, charge, cells.only(has_pivot))

    cells = cells.only(~has_pivot)
    count, step = group_numbers(cells.group, np.maximum(cells.height, 0))
    steps = np.bincount(largest_by(step, cells.group, count).astype(int), minlength=len(cost))
    has_pairs = np.bincount(cost.group, cost.terms.second >= 0, len(cost)) > 0
    has_steps = (~has_pairs & (steps <= _MOST_STEPS))[cells.group]
    _charge_by_step(program, charge, cells.only(has_steps & (cells.height > 0)))
    _charge_as_one(program, charge, cells.only(~has_steps))


def _pivots(cost: MaxCost) -> IntArray:
    """For each group, a variable that all its terms have, or -1."""
    terms, pivot = cost.terms, np.full(len(cost), -1)
    for side in (terms.second, terms.first):
        candidate = np.full(len(cost), -1)
        candidate[cost.group] = side
        lacks = (terms.first != candidate[cost.group]) & (terms.second != candidate[cost.group])
        is_common = (np.bincount(cost.group, lacks, len(cost)) == 0) & (candidate >= 0)
        pivot = np.where(is_common, candidate, pivot)
    return pivot


def _cells(program: Program, cost: MaxCost, pivot: IntArray, form: NormalForm) -> _Cells:
    program.reserve(len(cost.terms.cells))
    term, first, second = cost.terms.literals(program.domains)
    group = cost.group[term]
    is_turned = (second >= 0) & (cost.terms.second[term] == pivot[group])
    ours, theirs = np.where(is_turned, [second, first], [first, second])
    height = cost.terms.cells - cost.base[group]
    is_selected = (program.start[ours] > 0) & ((theirs < 0) | (program.start[theirs] > 0))
    possible = program.alive[ours] & ((theirs < 0) | program.alive[theirs])
    cells = _Cells(group, term, ours, theirs, height, is_selected)
    cells = cells.only(possible & ~is_barred(form, ours, theirs))
    return cells.only(np.lexsort((cells.height, cells.ours, cells.term)))


def _charge_by_value(program: Program, charge: _Charge, cells: _Cells) -> None:
    count, value = group_numbers(cells.group, cells.ours)
    cheapest = cells.lines()[1]
    certain = largest_by(value[cheapest], cells.height[cheapest], count)
    charge(largest_by(value, cells.ours, count).astype(int), certain)
    cells = cells._replace(height=np.maximum(cells.height - certain[value], 0))
    _cap_pairs(program, cells, _heights(program, charge, cells, value))


def _charge_as_one(program: Program, charge: _Charge, cells: _Cells) -> None:
    symbol = _heights(program, charge, cells, cells.group)
    cheapest = cells.lines()[1]
    _, first, row = np.unique(cells.term[cheapest], return_index=True, return_inverse=True)
    least = (row, cells.ours[cheapest], cells.height[cheapest])
    program.add(len(first), least, (np.arange(len(first)), symbol[cheapest[first]], -1), upper=0)
    _cap_pairs(program, cells, symbol)


def _heights(program: Program, charge: _Charge, cells: _Cells, owner: IntArray) -> IntArray:
    """Charge a symbol for each owner that has a height; the symbol of each cell, or -1."""
    count = owner.max(initial=-1) + 1
    largest = largest_by(owner, cells.height, count)
    start = largest_by(owner, cells.height * cells.is_selected, count)
    symbol = np.full(count, -1)
    symbol[largest > 0] = program.symbols(start[largest > 0], largest[largest > 0])
    charge(symbol, 1)
    return symbol[owner]


def _cap_pairs(program: Program, cells: _Cells, symbol: IntArray) -> None:
    """For a line and a height ``t``: ``symbol >= t * ours - sum((t - height) * cheaper theirs)``.

    These are the facets of the line's convex envelope. The row of the greatest ``t`` is exact on
    whole values, and that of the least tightens it most; the others slow the search.
    """
    line, cheapest = cells.lines()
    rises = (np.diff(cells.height, prepend=np.inf) > 0) & (np.diff(line, prepend=-1) == 0)
    top = np.flatnonzero(rises & (cells.height > 0))
    top = top[(np.diff(line[top], prepend=-1) != 0) | (np.diff(line[top], append=-1) != 0)]
    row, place = spread(top - cheapest[line[top]])
    cheaper, own = cheapest[line[top]][row] + place, np.arange(len(top))
    program.add(
        len(top),
        (own, cells.ours[top], cells.height[top]),
        (row, cells.theirs[cheaper], cells.height[cheaper] - cells.height[top][row]),
        (own, symbol[top], -1),
        upper=0,
    )


def _charge_by_step(program: Program, charge: _Charge, cells: _Cells) -> None:
    cells = cells.only(np.lexsort((cells.height, cells.term)))
    count, step = group_numbers(cells.group, cells.height)
    group = largest_by(step, cells.group, count).astype(int)
    height = largest_by(step, cells.height, count)
    start = largest_by(cells.group, cells.height * cells.is_selected, group.max(initial=0) + 1)
    reached = program.symbols(height <= start[group], integer=True)
    is_later = np.diff(group, prepend=-1) == 0
    charge(reached, np.where(is_later, np.diff(height, prepend=0), height))
    later, row = reached[is_later], np.arange(is_later.sum())
    program.add(len(row), (row, later, 1), (row, later - 1, -1), upper=0)

    # A term reaches a step with any of its cells from there up.
    lowest = np.flatnonzero(run_starts(cells.term, step))
    lengths = np.searchsorted(cells.term, cells.term[lowest], side="right") - lowest
    program.reserve(lengths.sum())
    row, place = spread(lengths)
    cap = (np.arange(len(lowest)), reached[step[lowest]], -1)
    program.add(len(lowest), (row, cells.ours[lowest[row] + place], 1), cap, upper=0)
