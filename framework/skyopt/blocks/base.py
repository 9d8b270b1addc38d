"""What every kind of block provides: one plain evaluation, and a decomposition."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from skyopt.arrays import BoolArray, IntArray
from skyopt.blocks.rewriter import Rewriter
from skyopt.errors import ModelError
from skyopt.model.domains import Assignment
from skyopt.model.expression import Expression
from skyopt.model.nodes import Variables

if TYPE_CHECKING:
    from skyopt.blocks.form import NormalForm


class Block(ABC):
    """Many constraints or costs of one kind, held as columns."""

    @abstractmethod
    def decompose(self, rewriter: Rewriter) -> None:
        """Say the same with simpler kinds, keeping every solution and its cost."""


class Constraint(Block):
    """Rows that a solution must keep."""

    @abstractmethod
    def violated(self, assignment: Assignment) -> BoolArray:
        """Which rows the assignment breaks."""


class Cost(Block):
    """Terms that add to one level of the objective."""

    @abstractmethod
    def evaluate(self, assignment: Assignment) -> float:
        """What the assignment costs."""

    @abstractmethod
    def floor(self, form: NormalForm) -> float:
        """A quick lower bound on the cost of any solution."""

    @property
    @abstractmethod
    def integral(self) -> bool:
        """Whether every cost is a whole number."""


@dataclass(frozen=True, eq=False)
class GlobalConstraint(Constraint):
    """A constraint on a list of expressions. Subclass it to add one of your own.

    A subclass is a dataclass (``frozen=True, eq=False``) that adds its data as fields, and
    supplies `broken` and `decompose`. It then works on every backend.

    Attributes
    ----------
    arguments
        Integer expressions in one dimension. In a normal form, and so in `decompose`, they are
        plain variables; the same variable may stand in several places.
    """

    arguments: Expression

    def __post_init__(self) -> None:
        given = self.arguments
        if not isinstance(given, Expression) or len(given.shape) != 1 or given.type == "float":
            raise ModelError(
                f"{type(self).__name__} needs integer expressions in one dimension, not {given!r}."
            )

    @abstractmethod
    def broken(self, values: IntArray) -> BoolArray:
        """Which rows are broken when the arguments have these values. This is its meaning."""

    @property
    def variables(self) -> IntArray:
        """In a normal form, the variable of each argument."""
        if not isinstance(self.arguments, Variables):
            raise ModelError("The arguments become variables only in a normal form.")
        return self.arguments.indices

    def violated(self, assignment: Assignment) -> BoolArray:
        return np.atleast_1d(self.broken(assignment.values[self.variables]))


class Columns:
    """A dataclass of columns of equal length, so that several of a kind join into one."""

    @classmethod
    def joined(cls, blocks: Sequence[Any]) -> Self:
        """The rows of all the blocks."""
        names = [field.name for field in fields(blocks[0])]
        return cls(*(np.concatenate([getattr(each, name) for each in blocks]) for name in names))


def whole(numbers: np.ndarray) -> bool:
    """Whether all the numbers are whole."""
    return bool((numbers == np.round(numbers)).all())
