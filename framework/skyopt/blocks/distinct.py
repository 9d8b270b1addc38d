"""Values that must all differ, and a cost for each value in use."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from skyopt.arrays import BoolArray, IntArray
from skyopt.blocks.base import Cost
from skyopt.blocks.equality import NotEqual
from skyopt.blocks.form import NormalForm
from skyopt.blocks.lists import ListConstraint, Lists, flatten_lists
from skyopt.blocks.rewriter import Rewriter
from skyopt.model.domains import Assignment
from skyopt.model.expression import Operand
from skyopt.model.functions import count_distinct
from skyopt.model.nodes import Variables


@dataclass(frozen=True, eq=False)
class AllDifferent(ListConstraint):
    """Lists in which no value occurs twice."""

    def broken(self, values: IntArray) -> BoolArray:
        return self._repeats(self.row, values)

    def decompose(self, rewriter: Rewriter) -> None:
        earlier, later = self._pairs(rewriter)
        count = len(rewriter.domains)
        ends = np.sort([self.variables[earlier], self.variables[later]], axis=0)
        first, second = np.divmod(np.unique(ends[0] * count + ends[1]), count)
        rewriter.add(Variables(first) != Variables(second))


def all_different(values: Operand, lists: Lists | None = None) -> AllDifferent:
    """Require different values.

    Parameters
    ----------
    values
        Integer expressions. With two dimensions, the rule holds in each row.
    lists
        Lists of positions in `values`, if the rule is to hold in each of them instead.
    """
    arguments, offsets = flatten_lists(values, lists)
    return AllDifferent(arguments, offsets)


@dataclass(frozen=True, eq=False)
class DistinctCost(Cost):
    """A positive `weight`, paid once for each value that any of the `variables` takes."""

    variables: IntArray
    weight: float

    def evaluate(self, assignment: Assignment) -> float:
        return self.weight * len(np.unique(assignment.values[self.variables]))

    def floor(self, form: NormalForm) -> float:
        # Variables that must all differ use as many values as they are.
        counted = np.zeros(len(form.domains), dtype=bool)
        counted[self.variables] = True
        needed = min(len(self.variables), 1)
        for pairs in form.blocks(NotEqual):
            needed = max(needed, 2 * int((counted[pairs.first] & counted[pairs.second]).any()))
        for lists in form.blocks(AllDifferent):
            needed = max(needed, np.bincount(lists.row[counted[lists.variables]]).max(initial=0))
        return float(self.weight * needed)

    @property
    def integral(self) -> bool:
        return float(self.weight).is_integer()

    def decompose(self, rewriter: Rewriter) -> None:
        rewriter.charge(rewriter.define(count_distinct(Variables(self.variables))) * self.weight)
