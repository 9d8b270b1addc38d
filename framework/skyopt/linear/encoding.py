"""Give each variable the columns that suit the rows which use it.

- *Integer*: one column, the rank of its value, if every row and cost is affine in that rank.
  This covers variables of two values. A variable of one value has no column.
- *Order*: a 0-1 column "at least this value" for each value but the first, if that saves most
  of the coefficients, as it does when rows name long ranges of values.
- *One-hot*: otherwise, a 0-1 column for each value.
"""

from __future__ import annotations

import numpy as np
from scipy.sparse import csr_array, vstack

from skyopt.arrays import BoolArray, FloatArray, IntArray, spread
from skyopt.blocks import tolerance
from skyopt.linear.form import LinearForm
from skyopt.linear.program import Program, largest_by

# The order encoding costs a row for each value, so it has to save this share of the coefficients.
_ORDER_SAVES = 0.5


def encode(program: Program, variables: int, whole: BoolArray, has_start: bool) -> LinearForm:
    """The program over columns, from which the first `variables` variables can be decoded."""
    live, literal = program.live, np.flatnonzero(program.alive)
    owner, place = spread(live.sizes)
    is_integer, is_order = _choose(program, literal, owner, place)
    hot, ordered = ~(is_integer | is_order)[owner], is_order[owner]
    chosen, row = np.unique(owner[hot], return_inverse=True)
    program.add(len(chosen), (row, literal[hot], 1), lower=1, upper=1)
    inner = literal[ordered & (place > 0) & (place < live.sizes[owner] - 1)]
    program.add(len(inner), (np.arange(len(inner)), inner, 1), lower=0)

    # Each column belongs to a symbol. Unless one-hot, it also counts against the literal before,
    # and the variable's first literal is then 1 less its column.
    own = np.flatnonzero(hot | (place == 1) | (ordered & (place > 0)))
    added = np.arange(len(program.alive), len(program.start))
    symbol = np.concatenate([literal[own], added])
    steps = np.flatnonzero(~hot[own])
    substitution = _difference(symbol, literal[own[steps] - 1], steps, len(program.start))
    fixed = np.zeros(len(program.start))
    fixed[literal[~hot & (place == 0)]] = 1

    owner, place, hot = owner[own], place[own], hot[own]
    counts = is_integer[owner]
    largest = np.append(np.where(counts, live.sizes[owner] - 1, 1), program.largest[added])
    rank = (live.literal(np.arange(len(live)), program.values) - live.offsets[:-1])[owner]
    start = np.select([hot, counts], [rank == place, rank], rank >= place)
    start = np.append(start, program.start[added])
    places = csr_array(
        (np.where(hot, place, 1.0), (owner, np.arange(len(own)))), shape=(len(live), len(symbol))
    )

    rows, lower, upper = program.rows()
    shift, costs = rows @ fixed, program.costs()
    rows, lower, upper = _binding(rows @ substitution, lower, upper, shift, largest)
    has_start = has_start and not program.start[: len(program.alive)][~program.alive].any()
    sums = rows @ start
    has_start = has_start and bool(((lower - 1e-7 <= sums) & (sums <= upper + 1e-7)).all())
    return LinearForm(
        rows,
        lower,
        upper,
        largest,
        program.integer[symbol],
        (costs @ substitution).toarray(),
        program.constants + costs @ fixed,
        whole,
        start if has_start else None,
        live,
        places[:variables],
    )


def _choose(
    program: Program, literal: IntArray, owner: IntArray, place: IntArray
) -> tuple[BoolArray, BoolArray]:
    """Which variables get the integer encoding, and which the order encoding."""
    sizes = program.live.sizes
    plain = vstack([program.rows()[0], program.costs()], format="csr")[:, literal]
    later = np.flatnonzero(place > 0)
    steps = plain @ _difference(later, later - 1, np.arange(len(later)), len(literal))
    bent = np.flatnonzero(place[later] > 1)
    bends = steps @ _difference(bent, bent - 1, np.arange(len(bent)), len(later))
    size = largest_by(owner[plain.indices], np.abs(plain.data), len(sizes))
    bend = largest_by(owner[later[bent]][bends.indices], np.abs(bends.data), len(sizes))
    is_integer = bend <= 1e-15 * size
    one_hot = np.bincount(owner[plain.indices], minlength=len(sizes)) + sizes
    order = np.bincount(owner[later][steps.indices], minlength=len(sizes)) + 2 * (sizes - 2)
    return is_integer, ~is_integer & (order < (1 - _ORDER_SAVES) * one_hot)


def _difference(plus: IntArray, minus: IntArray, where: IntArray, rows: int) -> csr_array:
    """A column with a 1 in each row of `plus`; the columns `where` also have a -1 in `minus`."""
    signs = np.repeat([1.0, -1.0], [len(plus), len(minus)])
    entries = np.append(plus, minus), np.append(np.arange(len(plus)), where)
    return csr_array((signs, entries), shape=(rows, len(plus)))


def _binding(
    rows: csr_array, lower: FloatArray, upper: FloatArray, shift: FloatArray, largest: FloatArray
) -> tuple[csr_array, FloatArray, FloatArray]:
    """Move each row's constant into its bounds, and drop the rows that no column can break."""
    least, most = rows.minimum(0) @ largest + shift, rows.maximum(0) @ largest + shift
    kept = (least < lower - tolerance(lower)) | (most > upper + tolerance(upper))
    rows = rows[kept]
    rows.sort_indices()
    return rows, (lower - shift)[kept], (upper - shift)[kept]
