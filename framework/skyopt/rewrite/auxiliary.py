"""Auxiliary variables that range over the values which an expression can take."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from skyopt.arrays import Array, IntArray, group_numbers, offsets_of
from skyopt.blocks import Domains
from skyopt.model.expression import Expression
from skyopt.model.functions import lookup
from skyopt.model.limits import DOMAIN_SIZE, check_magnitude
from skyopt.model.nodes import Variables

if TYPE_CHECKING:
    from skyopt.rewrite.builder import Builder


@dataclass(frozen=True, eq=False)
class Auxiliary:
    """New variables for the elements of an expression.

    Attributes
    ----------
    expression
        What stands for the original from now on. Variables are integers, so a float is read
        from a sorted table by the variable.
    indices
        The new variables.
    literal
        The literal of each candidate value that was offered.
    """

    expression: Expression
    indices: IntArray
    literal: IntArray


def auxiliary(builder: Builder, node: Expression, element: IntArray, values: Array) -> Auxiliary:
    """Make a variable for each element of `node`, from candidate values that may repeat."""
    hint = builder.start_of(node)
    if node.type == "float":
        table, codes = np.unique(values.astype(float), return_inverse=True)
        if hint is not None:
            hint = np.searchsorted((table[1:] + table[:-1]) / 2, hint)
    else:
        check_magnitude(values, "An expression")
        codes = np.round(values).astype(np.int64)
    count, number = group_numbers(element, codes)
    owner, domain = np.empty((2, count), dtype=np.int64)
    owner[number], domain[number] = element, codes
    sizes = np.bincount(owner, minlength=node.size)
    DOMAIN_SIZE.check(sizes.max(initial=0), "An expression")
    literal = len(builder.domains.values) + number
    indices = builder.extend(Domains(offsets_of(sizes), domain), hint)
    expression: Expression = Variables(indices)
    if node.type == "float":
        expression = lookup(table, expression)
    return Auxiliary(expression == 1 if node.type == "bool" else expression, indices, literal)


def booleans(builder: Builder, condition: Expression) -> tuple[Expression, IntArray]:
    """A 0-1 variable for each element of a condition: it as a condition, and its true literal."""
    element = np.repeat(np.arange(condition.size), 2)
    made = auxiliary(builder, condition, element, np.tile([0, 1], condition.size))
    return made.expression, made.literal[1::2]
