"""Lagrange multipliers for the rows of a linear form, by a first-order method.

It is the primal-dual hybrid gradient with Halpern's anchoring and restarts, on a matrix scaled
by the sums of its rows and columns. A step is two products with the matrix.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, diags_array

from skyopt.arrays import Array, FloatArray
from skyopt.linear import LinearForm

STEPS = 40
"""Between two bounds."""
_STEP_SIZE = 0.99
# Restart once the distance moved in a step has shrunk so, or the round is this share of all steps.
_SUFFICIENT, _LONGEST_ROUND = 0.2, 0.36


def lagrangian(linear: LinearForm, multipliers: FloatArray) -> float:
    """The least cost at the first level with the rows priced, not required: always a bound."""
    sides = np.where(multipliers > 0, linear.upper, linear.lower)
    multipliers = np.where(np.isfinite(sides), multipliers, 0)
    paid = multipliers * np.where(np.isfinite(sides), sides, 0)
    gained = np.minimum(linear.costs[0] + linear.matrix.T @ multipliers, 0) * linear.largest
    rounding = 1e-11 * (np.abs(paid).sum() - gained.sum())
    return float(linear.constants[0] + gained.sum() - paid.sum() - rounding)


def ascend(linear: LinearForm) -> Iterator[tuple[float, float]]:
    """Without end, after each `STEPS` steps: a bound, and an estimate of where bounds will end."""
    rows, columns = (1 / np.sqrt(np.maximum(abs(linear.matrix).sum(x), 1e-9)) for x in (1, 0))
    columns = np.minimum(columns, 1e3)
    # Single precision halves the memory traffic. The bound itself is computed in double.
    matrix = csr_array(diags_array(rows) @ linear.matrix @ diags_array(columns), dtype=np.float32)
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
    transposed = matrix.T.tocsr()
    unit = max(np.abs(linear.costs[0]).max(), 1e-30)
    cost, largest = _single(linear.costs[0] * columns / unit), _single(linear.largest / columns)
    lower, upper = _single(linear.lower * rows), _single(linear.upper * rows)
    x, y = np.zeros_like(cost), np.zeros_like(lower)
    weight = float(np.linalg.norm(cost) / np.linalg.norm(largest)) or 1.0
    steps = 0
    while True:
        anchor_x, anchor_y, first_move, age = x.copy(), y.copy(), None, 0
        tau, sigma = _STEP_SIZE / weight, _STEP_SIZE * weight
        while True:
            next_x = np.minimum(np.maximum(x - tau * (cost + transposed @ y), 0), largest)
            far_x = 2 * next_x - x
            sums = y / sigma + matrix @ far_x
            next_y = sigma * (sums - np.minimum(np.maximum(sums, lower), upper))
            age, steps = age + 1, steps + 1
            if first_move is None or not steps % STEPS:
                move = np.hypot(weight * _length(next_x - x), _length(next_y - y))
                first_move = move if first_move is None else first_move
            if not steps % STEPS:
                estimate = linear.constants[0] + unit * float((cost * next_x).sum())
                yield lagrangian(linear, unit * rows * next_y), estimate
                if move <= _SUFFICIENT * first_move or age >= _LONGEST_ROUND * steps:
                    break
            pull = 1 / (age + 1)
            x = far_x + pull * (anchor_x - far_x)
            far_y = 2 * next_y - y
            y = far_y + pull * (anchor_y - far_y)
        x, y = next_x, next_y
        primal, dual = _length(x - anchor_x), _length(y - anchor_y)
        if primal > 1e-9 and dual > 1e-9:
            weight = (weight * dual / primal) ** 0.5


def _single(numbers: FloatArray) -> Array:
    return numbers.astype(np.float32)


def _length(vector: Array) -> float:
    # Not BLAS, which would start threads of its own.
    return float(np.sqrt(np.square(vector).sum()))
