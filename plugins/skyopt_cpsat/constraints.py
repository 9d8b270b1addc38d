"""Blocks of constraints, and the symmetry of interchangeable values, in CP-SAT."""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from skyopt.arrays import FloatArray, IntArray, group_numbers, offsets_of, run_starts
from skyopt.blocks import AllDifferent, AllowedPairs, Linear, NormalForm, tolerance
from skyopt_cpsat.variables import UNBOUNDED, Encoding

# A variable with more values than this gets an integer wherever it is used linearly.
_WIDE = 12
# CP-SAT takes whole numbers. At this scale, rounding stays below the model's own tolerance.
_FLOAT_SCALE = 1e11


@dataclass(frozen=True)
class Sums:
    """Rows of whole coefficients on CP-SAT's variables, each with a constant."""

    offsets: list[int]
    index: list[int]
    coefficient: list[int]
    constant: list[int]

    def __getitem__(self, row: int) -> tuple[list[int], list[int]]:
        terms = slice(self.offsets[row], self.offsets[row + 1])
        return self.index[terms], self.coefficient[terms]


def post(encoding: Encoding, form: NormalForm) -> None:
    """Add every constraint of the form."""
    for lists in form.blocks(AllDifferent):
        position, literal = form.domains.literals(lists.variables)
        _exclusive(
            encoding, group_numbers(lists.row[position], form.domains.values[literal])[1], literal
        )
    for tables in form.blocks(AllowedPairs):
        # A value excludes all its forbidden partners at once; seen from both sides, as each
        # tightens the linear relaxation in its own way.
        table, *sides = (column[~tables.cells] for column in tables.literals(form.domains))
        for ours, theirs in (sides, sides[::-1]):
            group = group_numbers(table, ours)[1]
            leader = np.unique(group, return_index=True)[1]
            _exclusive(encoding, np.r_[group[leader], group], np.r_[ours[leader], theirs])
    for rows in form.blocks(Linear):
        _post_rows(encoding, rows)
    _name_values(encoding, form)


def _exclusive(encoding: Encoding, group: IntArray, literal: IntArray) -> None:
    """Let at most one literal of each group be true."""
    members = encoding.booleans(literal[np.argsort(group, kind="stable")]).tolist()
    for begin, end in itertools.pairwise(offsets_of(np.bincount(group))):
        encoding.at_most_one(members[begin:end])


def as_sums(encoding: Encoding, rows: Linear, scale: FloatArray) -> Sums:
    """The rows, each multiplied by its scale and rounded."""
    domains, row = encoding.domains, rows.row
    coefficient = np.round(rows.coefficient * scale[row]).astype(np.int64)
    variable, value = domains.variable[rows.literal], domains.values[rows.literal]
    begins = np.flatnonzero(run_starts(row, variable))
    lengths = np.diff(begins, append=len(row))
    # A line through the first two terms of a variable must meet the others, and be zero on the
    # one value, if any, that is not listed.
    sizes = domains.sizes[variable[begins]]
    after = np.minimum(begins + 1, len(row) - 1)
    slope = (coefficient[after] - coefficient[begins]) // np.maximum(
        value[after] - value[begins], 1
    )
    base = coefficient[begins] - slope * value[begins]
    on_line = coefficient == np.repeat(base, lengths) + np.repeat(slope, lengths) * value
    totals = np.add.reduceat(domains.values, domains.offsets[:-1])
    unlisted = totals[variable[begins]] - np.add.reduceat(value, begins)
    covered = (lengths == sizes) | ((lengths == sizes - 1) & (base + slope * unlisted == 0))
    is_line = (sizes > _WIDE) & covered & np.logical_and.reduceat(on_line, begins)
    plain = ~np.repeat(is_line, lengths)
    line_row = row[begins[is_line]]
    owner = np.concatenate([row[plain], line_row])
    index = [encoding.booleans(rows.literal[plain]), encoding.integers(variable[begins[is_line]])]
    order = np.argsort(owner, kind="stable")
    constant: IntArray = np.zeros(len(rows), dtype=np.int64)
    np.add.at(constant, line_row, base[is_line])
    return Sums(
        offsets_of(np.bincount(owner, minlength=len(rows))).tolist(),
        np.concatenate(index)[order].tolist(),
        np.concatenate([coefficient[plain], slope[is_line]])[order].tolist(),
        constant.tolist(),
    )


def _post_rows(encoding: Encoding, rows: Linear) -> None:
    row = rows.row
    fractions = np.bincount(row, rows.coefficient != np.round(rows.coefficient), len(rows))
    total = np.bincount(row, np.abs(rows.coefficient), len(rows))
    scale = np.where(fractions > 0, np.minimum(_FLOAT_SCALE, 2**58 / total), 1.0)
    sums = as_sums(encoding, rows, scale)
    lows = (rows.lower - tolerance(rows.lower)) * scale
    highs = (rows.upper + tolerance(rows.upper)) * scale
    for number, (low, high) in enumerate(zip(lows.tolist(), highs.tolist(), strict=True)):
        least = math.ceil(low) - sums.constant[number] if low > -UNBOUNDED else -UNBOUNDED
        most = math.floor(high) - sums.constant[number] if high < UNBOUNDED else UNBOUNDED
        if least > most:
            encoding.clause([])
        else:
            encoding.linear(*sums[number], least, most)


def _name_values(encoding: Encoding, form: NormalForm) -> None:
    """Fix the longest list of interchangeable variables that must differ, which loses nothing."""
    if form.interchangeable is None:
        return
    fixed = form.interchangeable[:1]
    for lists in form.blocks(AllDifferent):
        inside = np.isin(lists.variables, form.interchangeable)
        longest = np.bincount(lists.row[inside], minlength=1).argmax()
        fixed = max(fixed, lists.variables[inside & (lists.row == longest)], key=len)
    values = form.domains[fixed[0]]
    if form.start is not None and len(np.unique(form.start[fixed])) == len(fixed):
        values = form.start[fixed]  # Any names will do, and these keep the start valid.
    literals = form.domains.literal(fixed[: len(values)], values[: len(fixed)])
    for boolean in encoding.booleans(literals).tolist():
        encoding.clause([boolean])
