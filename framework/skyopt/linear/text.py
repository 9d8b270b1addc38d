"""A linear form as the text of an MPS or LP file.

Readers disagree on constants in the objective, on ranges and on empty rows. So the files use none:
a column ``one``, fixed at 1, carries the constant, and a row with two bounds is written twice.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from skyopt.arrays import FloatArray
from skyopt.errors import InputError
from skyopt.linear.form import LinearForm

# With greater weights, a solver's tolerance on one level could hide a unit of the next.
_GREATEST_WEIGHT = 1e6
_TERMS_A_LINE = 6


class _Sheet(NamedTuple):
    """What both formats say. Row 0 of the matrix is the objective, and the last column ``one``."""

    notes: list[str]
    matrix: csr_array
    senses: list[str]
    sides: list[float]
    names: list[str]
    largest: list[float]
    integer: list[bool]


def model_text(linear: LinearForm, format: Literal["mps", "lp"] | str) -> str:
    """The model in free MPS or in CPLEX LP format.

    Several levels become one weighted sum that has the same optimal solutions. Levels that cannot
    be weighted safely are left out. Comments at the top give the weights, and what was left out.
    """
    if format not in ("mps", "lp"):
        raise InputError(f"A model cannot be written as {format!r}. Choose from: lp, mps.")
    sheet = _sheet(linear)
    return "\n".join(_mps(sheet) if format == "mps" else _lp(sheet)) + "\n"


def _weights(linear: LinearForm) -> FloatArray:
    """Weights for as many leading levels as possible: a unit of one outweighs all later ones."""
    spans = _spans(linear)
    for count in range(len(spans), 0, -1):
        weights = np.ones(count)
        for level in reversed(range(count - 1)):
            weights[level] = np.floor(weights[level + 1 :] @ spans[level + 1 : count]) + 1
        if linear.whole[: count - 1].all() and weights[0] <= _GREATEST_WEIGHT:
            return weights
    return np.zeros(0)


def _spans(linear: LinearForm) -> FloatArray:
    """For each level, a bound on the difference between the costs of two solutions."""
    places = linear._places
    variable = np.repeat(np.arange(places.shape[0]), np.diff(places.indptr))
    is_one_hot = np.isin(variable, variable[places.data > 1])
    columns, begins = places.indices[is_one_hot], np.diff(variable[is_one_hot], prepend=-1) > 0
    hot, firsts = linear.costs[:, columns], np.flatnonzero(begins)
    spread = np.maximum.reduceat(hot, firsts, axis=1) - np.minimum.reduceat(hot, firsts, axis=1)
    return spread.sum(axis=1) + np.delete(np.abs(linear.costs) * linear.largest, columns, 1).sum(1)


def _sheet(linear: LinearForm) -> _Sheet:
    weights, levels = _weights(linear), len(linear.costs)
    notes = ["A model written by skyopt. The column 'one' carries the objective's constant."]
    if len(weights) > 1:
        parts = (f"{weight:.0f} * level {n}" for n, weight in enumerate(weights, 1))
        notes.append(f"The objective keeps the order of the levels: {' + '.join(parts)}.")
    if len(weights) < levels:
        notes.append(
            f"The objective stops at level {len(weights)} of {levels}: "
            "no safe weights keep the order of the others."
        )
    equal = linear.lower == linear.upper
    picks = [equal, ~equal & np.isfinite(linear.upper), ~equal & np.isfinite(linear.lower)]
    sides = [linear.upper[picks[0]], linear.upper[picks[1]], linear.lower[picks[2]]]
    objective = csr_array((weights @ linear.costs[: len(weights)])[None, :])
    matrix = vstack([objective, *(linear.matrix[pick] for pick in picks)], format="csr")
    # A last row says that 'one' is 1, so that no file is without rows.
    matrix.resize(matrix.shape[0] + 1, matrix.shape[1])
    one = np.zeros((matrix.shape[0], 1))
    one[0], one[-1] = weights @ linear.constants[: len(weights)], 1
    return _Sheet(
        notes,
        hstack([matrix, csr_array(one)], format="csr"),
        ["N", *np.repeat(["E", "L", "G"], [len(side) for side in sides]).tolist(), "E"],
        np.concatenate([[0], *sides, [1]]).tolist(),
        [*(f"x{column}" for column in range(len(linear.largest))), "one"],
        [*linear.largest.tolist(), 1],
        [*linear.integer.tolist(), False],
    )


def _number(value: float) -> str:
    return repr(value + 0.0).removesuffix(".0")


def _mps(sheet: _Sheet) -> Iterator[str]:
    yield from (f"* {note}" for note in sheet.notes)
    yield from ("NAME skyopt FREE", "ROWS")
    yield from (f" {sense} r{row}" for row, sense in enumerate(sheet.senses))
    yield "COLUMNS"
    matrix = sheet.matrix.tocsc()
    offsets, rows, data = matrix.indptr.tolist(), matrix.indices.tolist(), matrix.data.tolist()
    for integer, columns in itertools.groupby(range(len(sheet.names)), sheet.integer.__getitem__):
        if integer:
            yield " M 'MARKER' 'INTORG'"
        for column in columns:
            name, entries = sheet.names[column], range(offsets[column], offsets[column + 1])
            lines = [f" {name} r{rows[entry]} {_number(data[entry])}" for entry in entries]
            yield "\n".join(lines) or f" {name} r0 0"
        if integer:
            yield " M 'MARKER' 'INTEND'"
    yield "RHS"
    yield from (f" RHS r{row} {_number(side)}" for row, side in enumerate(sheet.sides) if side)
    yield "BOUNDS"
    for name, largest in zip(sheet.names, sheet.largest, strict=True):
        yield f" UP BOUND {name} {_number(largest)}"
    yield "ENDATA"


def _lp(sheet: _Sheet) -> Iterator[str]:
    yield from (f"\\ {note}" for note in sheet.notes)
    yield "Minimize"
    # The objective names every column, so that readers number them in this order.
    yield f" r0: {_sum(sheet.matrix[[0]].toarray()[0].tolist(), sheet.names)}"
    yield "Subject To"
    offsets, data = sheet.matrix.indptr.tolist(), sheet.matrix.data.tolist()
    names = [sheet.names[column] for column in sheet.matrix.indices.tolist()]
    signs = {"E": "=", "L": "<=", "G": ">="}
    for row in range(1, len(sheet.senses)):
        entries = slice(offsets[row], offsets[row + 1])
        terms = _sum(data[entries], names[entries]) or "0 one"
        yield f" r{row}: {terms} {signs[sheet.senses[row]]} {_number(sheet.sides[row])}"
    yield "Bounds"
    for name, largest in zip(sheet.names, sheet.largest, strict=True):
        yield f" 0 <= {name} <= {_number(largest)}"
    if any(sheet.integer):
        yield "General"
        yield from (f" {name}" for name in itertools.compress(sheet.names, sheet.integer))
    yield "End"


def _sum(coefficients: list[float], names: list[str]) -> str:
    terms = [
        f"{'-' if value < 0 else '+'} {_number(abs(value))} {name}"
        for value, name in zip(coefficients, names, strict=True)
    ]
    begins = range(0, len(terms), _TERMS_A_LINE)
    return "\n  ".join(" ".join(terms[begin : begin + _TERMS_A_LINE]) for begin in begins)
