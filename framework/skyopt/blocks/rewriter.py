"""What a decomposition writes to."""

from __future__ import annotations

from typing import TYPE_CHECKING, Protocol

from numpy.typing import ArrayLike

from skyopt.arrays import Array
from skyopt.model.domains import Domains
from skyopt.model.expression import Expression, Operand

if TYPE_CHECKING:
    from skyopt.blocks.base import Constraint, Cost


class Rewriter(Protocol):
    """A block's `decompose` receives one, and uses it much as it would use a `Model`.

    Attributes
    ----------
    domains
        The domains of all variables so far.
    """

    domains: Domains

    def variable(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        shape: int | tuple[int, ...] = (),
        start: ArrayLike | None = None,
    ) -> Expression:
        """New auxiliary integer variables; `start` is their value in the start solution."""

    def add(self, constraint: Operand | Constraint) -> None:
        """Require a block of constraints, or every element of a condition."""

    def charge(self, cost: Operand | Cost) -> None:
        """Add a block of costs, or the sum of an expression, to the level being rewritten."""

    def define(self, expression: Expression) -> Expression:
        """An equal expression with one variable in each element, auxiliary if need be."""

    def reserve(self, coefficients: float) -> None:
        """Refuse a model that this many more would make too large, before they are made."""

    def start_of(self, expression: Expression) -> Array | None:
        """The flat value of an expression in the start solution, if there is one."""
