"""Linear rows over literals, which also stand for `AllDifferent` and `Equal`."""

from typing import NamedTuple

import numpy as np

from skyopt.arrays import Array, FloatArray, IntArray, group_numbers, offsets_of, run_starts
from skyopt.blocks import AllDifferent, Domains, Equal, Linear, NormalForm, tolerance
from skyopt_local.jit import inline
from skyopt_local.sets import IndexedSet, empty_set, exclude, include, private

_TERM = np.dtype([("row", np.int64), ("coefficient", np.float64)])
_LIMITS = np.dtype(
    [("lower", float), ("upper", float), ("slope", float), ("is_packing", bool)], align=True
)
_NO_ROW = 2**62


class Rows(NamedTuple):
    """The terms of each literal, by rising row; and each row's limits and sorted variables."""

    offsets: IntArray
    terms: Array
    limits: Array
    member_offsets: IntArray
    members: IntArray


class RowState(NamedTuple):
    """The sum and the weight of each row, and the rows that are broken."""

    sums: FloatArray
    weight: FloatArray
    broken: IndexedSet


def as_linear(form: NormalForm) -> Linear:
    """All the constraints that are searched as rows."""
    return Linear.joined(
        [
            Linear.of(0),
            *form.blocks(Linear),
            *(_once_each(block, form.domains) for block in form.blocks(AllDifferent)),
            *(_same_rank(block, form.domains) for block in form.blocks(Equal)),
        ]
    )


def _once_each(block: AllDifferent, domains: Domains) -> Linear:
    position, literal = domains.literals(block.variables)
    count, row = group_numbers(block.row[position], domains.values[literal])
    return Linear.of(count, (row, literal, 1), upper=1).selected(np.bincount(row) > 1)


def _same_rank(block: Equal, domains: Domains) -> Linear:
    rank = np.unique(domains.values, return_inverse=True)[1]
    sides = (domains.literals(block.first), 1), (domains.literals(block.second), -1)
    terms = [(row, literal, sign * rank[literal]) for (row, literal), sign in sides]
    return Linear.of(len(block), *terms, lower=0, upper=0)


def build_rows(domains: Domains, linear: Linear) -> Rows:
    """Index the rows by literal."""
    row, variable = linear.row, domains.variable[linear.literal]
    is_first = run_starts(row, variable)
    order = np.argsort(linear.literal, kind="stable")
    terms = np.empty(len(order), _TERM)
    terms["row"], terms["coefficient"] = row[order], _on_a_grid(linear)[order]
    limits = np.empty(len(linear), _LIMITS)
    limits["lower"] = linear.lower - tolerance(linear.lower)
    limits["upper"] = linear.upper + tolerance(linear.upper)
    limits["slope"] = 0.5 / _usual_step(linear, is_first)
    limits["is_packing"] = np.bincount(row, linear.coefficient < 0, len(linear)) == 0
    return Rows(
        offsets_of(np.bincount(linear.literal, minlength=len(domains.values))),
        terms,
        limits,
        offsets_of(np.bincount(row[is_first], minlength=len(linear))),
        variable[is_first],
    )


def _on_a_grid(linear: Linear) -> FloatArray:
    """The coefficients, less their last bits, so that a row's sum is exact and never drifts."""
    largest = np.bincount(linear.row, np.abs(linear.coefficient), len(linear))
    grid = np.ldexp(1.0, np.frexp(largest)[1] - 53)[linear.row]
    return np.round(linear.coefficient / grid) * grid


def _usual_step(linear: Linear, is_first: Array) -> FloatArray:
    """How much each row's sum changes, on average, when a variable takes its next value."""
    step = np.abs(np.where(is_first, linear.coefficient, np.diff(linear.coefficient, prepend=0)))
    # A variable's first coefficient may be a mere offset, unless it is the only one.
    changes = np.bincount(np.cumsum(is_first) - 1, ~is_first & (step > 0))
    step[np.flatnonzero(is_first)[changes > 0]] = 0
    total, count = (np.bincount(linear.row, each, len(linear)) for each in (step, step > 0))
    return np.where(count > 0, total / np.maximum(count, 1), 1.0)


def new_row_state(rows: Rows) -> RowState:
    count = len(rows.limits)
    state = RowState(private(count), private(count), empty_set(count))
    state.weight.fill(1.0)
    return state


@inline
def violation(limits: Array, row: int, total: float) -> float:
    """0 if the row holds at this sum; 1 if it is a usual step away, and more if further."""
    excess = max(limits[row].lower - total, total - limits[row].upper)
    return 0.5 + excess * limits[row].slope if excess > 0 else 0.0


@inline
def coefficient(rows: Rows, row: int, literal: int) -> float:
    for term in range(rows.offsets[literal], rows.offsets[literal + 1]):
        if rows.terms[term].row == row:
            return rows.terms[term].coefficient
    return 0.0


@inline
def _next_shift(
    terms: Array, lost: int, lost_end: int, won: int, won_end: int
) -> tuple[int, float, int, int]:
    """Walk two literals' terms together: the next row, its change, and where the walk stands."""
    lost_row = terms[lost].row if lost < lost_end else _NO_ROW
    won_row = terms[won].row if won < won_end else _NO_ROW
    shift = 0.0
    if lost_row <= won_row:
        shift -= terms[lost].coefficient
        lost += 1
    if won_row <= lost_row:
        shift += terms[won].coefficient
        won += 1
    return min(lost_row, won_row), shift, lost, won


@inline
def ask_rows(rows: Rows, state: RowState, old: int, new: int) -> float:
    """How the weighted violation would change if literal `new` replaced `old`."""
    lost, lost_end = rows.offsets[old], rows.offsets[old + 1]
    won, won_end = rows.offsets[new], rows.offsets[new + 1]
    change = 0.0
    while lost < lost_end or won < won_end:
        row, shift, lost, won = _next_shift(rows.terms, lost, lost_end, won, won_end)
        before = violation(rows.limits, row, state.sums[row])
        after = violation(rows.limits, row, state.sums[row] + shift)
        change += state.weight[row] * (after - before)
    return change


@inline
def move_rows(rows: Rows, state: RowState, old: int, new: int) -> int:
    """Replace literal `old` by `new`, and return the change in the number of broken rows."""
    lost, lost_end = rows.offsets[old], rows.offsets[old + 1]
    won, won_end = rows.offsets[new], rows.offsets[new + 1]
    before = state.broken.size[0]
    while lost < lost_end or won < won_end:
        row, shift, lost, won = _next_shift(rows.terms, lost, lost_end, won, won_end)
        state.sums[row] += shift
        if violation(rows.limits, row, state.sums[row]) > 0:
            include(state.broken, row)
        else:
            exclude(state.broken, row)
    return state.broken.size[0] - before


@inline
def load_rows(rows: Rows, state: RowState, choice: Array) -> int:
    """Compute the sums afresh, and return the number of broken rows."""
    for row in range(len(state.sums)):
        state.sums[row] = 0.0
    for literal in choice:
        for term in range(rows.offsets[literal], rows.offsets[literal + 1]):
            state.sums[rows.terms[term].row] += rows.terms[term].coefficient
    for row in range(len(state.sums)):
        if violation(rows.limits, row, state.sums[row]) > 0:
            include(state.broken, row)
        else:
            exclude(state.broken, row)
    return state.broken.size[0]


@inline
def can_mend(rows: Rows, state: RowState, row: int, literal: int) -> bool:
    """Whether leaving a true literal might help a broken row; not if it adds nothing to a load."""
    is_overloaded = rows.limits[row].is_packing and state.sums[row] > rows.limits[row].upper
    return not is_overloaded or coefficient(rows, row, literal) > 0
