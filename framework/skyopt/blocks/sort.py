"""Lists that are other lists in increasing order."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import BoolArray, IntArray, group_numbers
from skyopt.blocks.linear import Linear
from skyopt.blocks.lists import ListConstraint, Lists, flatten_lists
from skyopt.blocks.rewriter import Rewriter
from skyopt.errors import ModelError
from skyopt.model import building
from skyopt.model.expression import Operand
from skyopt.model.given import as_column, integers


@dataclass(frozen=True, eq=False)
class Sort(ListConstraint):
    """Lists whose members, each with its `shift` added and then sorted, equal a second list.

    The first half of the arguments holds the members and the second half the sorted lists;
    `offsets` divides each half alike.
    """

    shift: IntArray

    def broken(self, values: IntArray) -> BoolArray:
        members, ordered = np.split(values, 2)
        members = members + self.shift
        return self._marked(self.row[members[np.lexsort((members, self.row))] != ordered])

    def decompose(self, rewriter: Rewriter) -> None:
        # The second list increases, and holds each value as often as the first.
        domains, row = rewriter.domains, self.row
        rewriter.reserve(domains.sizes[self.variables].sum())
        ordered = self.arguments[len(row) :]
        inner = np.flatnonzero(row[1:] == row[:-1])
        rewriter.add(ordered[inner] <= ordered[inner + 1])
        position, literal = domains.literals(self.variables)
        value = domains.values[literal] + np.concatenate([self.shift, 0 * self.shift])[position]
        count, tally = group_numbers(np.tile(row, 2)[position], value)
        sign = np.where(position < len(row), 1, -1)
        rewriter.add(Linear.of(count, (tally, literal, sign), lower=0, upper=0))


def sort(
    values: Operand, ordered: Operand, lists: Lists | None = None, *, shift: ArrayLike = 0
) -> Sort:
    """Require that `ordered` is ``values + shift`` in increasing order.

    Parameters
    ----------
    values, ordered
        Integer expressions of one shape. With two dimensions, each row is sorted.
    lists
        Lists of positions, if each of them is to be sorted instead; they apply to both arrays.
    shift
        Constants added to `values`. Giving them here spares a variable for each sum.
    """
    lists = None if lists is None else list(lists)
    left, right = building.as_expression(values), building.as_expression(ordered)
    if left.shape != right.shape:
        raise ModelError(f"sort() needs one shape, not {left.shape} and {right.shape}.")
    shifts = as_column(integers(shift, "The shift"), left.size, "The shift")
    members, offsets = flatten_lists(left, lists)
    listed = flatten_lists(shifts.reshape(left.shape), lists)[0].evaluate(offsets[:0])
    return Sort(building.join([members, flatten_lists(right, lists)[0]]), offsets, listed)
