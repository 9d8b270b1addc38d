"""The linear form as a Pyomo model."""

from __future__ import annotations

import math

import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from skyopt.limits import Limit
from skyopt_milp.search import Search

# Pyomo keeps Python objects for every row and coefficient.
NONZEROS = Limit("SKYOPT_MAX_PYOMO_NONZEROS", 5_000_000, "coefficients")
_ROWS_BETWEEN_CHECKS = 1_000


def pyomo_model(search: Search) -> pyo.ConcreteModel | None:
    """A model with the variables ``x``, at the start solution; `None` if told to stop first."""
    linear = search.linear
    NONZEROS.check(linear.matrix.nnz, "The Pyomo model")

    model = pyo.ConcreteModel()
    largest, integer = linear.largest.tolist(), linear.integer.tolist()
    model.x = pyo.Var(
        range(len(largest)),
        domain=lambda _, column: pyo.Integers if integer[column] else pyo.Reals,
        bounds=lambda _, column: (0, largest[column]),
    )
    x = list(model.x.values())
    if linear.start is not None:
        for variable, value in zip(x, linear.start.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)

    def total(coefficients: list[float], columns: list[int]) -> LinearExpression:
        terms = zip(coefficients, columns, strict=True)
        return LinearExpression(
            [x[j] if value == 1 else MonomialTermExpression((value, x[j])) for value, j in terms]
        )

    paid = search.costs.nonzero()[0]
    model.cost = pyo.Objective(expr=total(search.costs[paid].tolist(), paid.tolist()))
    model.rows = pyo.ConstraintList()
    matrix, offsets = linear.matrix, linear.matrix.indptr.tolist()
    for row, (low, high) in enumerate(
        zip(linear.lower.tolist(), linear.upper.tolist(), strict=True)
    ):
        if row % _ROWS_BETWEEN_CHECKS == 0 and search.should_stop():
            return None
        entries = slice(offsets[row], offsets[row + 1])
        if entries.start < entries.stop:
            body = total(matrix.data[entries].tolist(), matrix.indices[entries].tolist())
            bounded = (_finite(low), body, _finite(high))
            model.rows.add((body, low) if low == high else bounded)
    if not len(model.rows):  # Some solvers cannot read a model without rows.
        model.rows.add((None, total([1.0], [0]), largest[0]))
    return model


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None
