"""Functions on expressions that have no operator."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from skyopt.errors import ModelError
from skyopt.model import building, nodes
from skyopt.model import operations as op
from skyopt.model.expression import Expression, Operand
from skyopt.model.given import constants, integers


def as_integers(operand: Operand, what: str) -> Expression:
    """The operand, which must not hold floats."""
    expression = building.as_expression(operand)
    if expression.type == "float":
        if not isinstance(expression, nodes.Constant):
            raise ModelError(f"{what} must be whole numbers, but holds floats.")
        return nodes.Constant(integers(expression.values, what).reshape(expression.shape))
    return expression


def lookup(table: ArrayLike, *indices: Operand) -> Expression:
    """Read a table of constants as ``table[i, j, ...]`` would, where indices may be variables.

    Parameters
    ----------
    table
        Numbers or truth values.
    *indices
        One for each axis, broadcast together. Each must stay within the axis, counted from 0.

    Examples
    --------
    ``lookup(cost, np.arange(n), x)`` is the cost of each element's own value, and
    ``lookup(distance, x[a], x[b])`` a cost for each pair.
    """
    cells = constants(table, "A table")
    if cells.ndim != len(indices) or not indices:
        raise ModelError(f"A table with {cells.ndim} axes is read with {len(indices)} indices.")
    return building.apply(op.reading(cells), *(as_integers(i, "An index") for i in indices))


def maximum(left: Operand, right: Operand) -> Expression:
    """The larger of the two, element by element."""
    return building.apply(op.MAXIMUM, left, right)


def minimum(left: Operand, right: Operand) -> Expression:
    """The smaller of the two, element by element."""
    return building.apply(op.MINIMUM, left, right)


def where(condition: Operand, then: Operand, otherwise: Operand) -> Expression:
    """The number `then` where the condition holds, and `otherwise` elsewhere."""
    holds = building.as_condition(condition)
    return holds * then + ~holds * otherwise


def concatenate(parts: Iterable[Operand]) -> Expression:
    """The elements of all the parts, end to end in one dimension."""
    return building.join([building.as_expression(part) for part in parts])


def count_distinct(
    values: Operand,
    axis: int | None = None,
    *,
    by: ArrayLike | None = None,
    groups: int | None = None,
) -> Expression:
    """The number of different values, grouped as in `Expression.sum`."""
    counted = as_integers(values, "What count_distinct() counts")
    return building.reduction("distinct", counted, axis, by, groups)


def allowed_pairs(left: Operand, right: Operand, pairs: ArrayLike) -> Expression:
    """True where ``(left, right)`` is one of `pairs`, a list of two values each.

    For a different table for each element, use `lookup` with a table of truth values.
    """
    listed = integers(pairs, "The allowed pairs")
    if listed.size and listed.shape[1:] != (2,):
        raise ModelError(f"The allowed pairs must have shape (n, 2), not {listed.shape}.")
    return building.apply(
        op.listing(np.reshape(listed, (-1, 2))),
        as_integers(left, "A member of a pair"),
        as_integers(right, "A member of a pair"),
    )
