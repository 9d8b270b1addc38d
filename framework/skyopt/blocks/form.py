"""The normal form: a model as columnar blocks, which is what a backend is given."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeVar

from skyopt.arrays import IntArray
from skyopt.blocks.base import Block, Constraint, Cost
from skyopt.model.domains import Assignment, Domains

B = TypeVar("B", bound=Block)


@dataclass(frozen=True, eq=False)
class Level:
    """One level of the objective: a constant plus blocks of costs."""

    constant: float
    costs: tuple[Cost, ...]

    def evaluate(self, assignment: Assignment) -> float:
        """What the assignment costs at this level."""
        return self.constant + sum(cost.evaluate(assignment) for cost in self.costs)

    def floor(self, form: NormalForm) -> float:
        """A quick lower bound."""
        return self.constant + sum(cost.floor(form) for cost in self.costs)

    @property
    def integral(self) -> bool:
        """Whether two costs of this level always differ by a whole number."""
        return all(cost.integral for cost in self.costs)


@dataclass(frozen=True, eq=False)
class NormalForm:
    """A model as blocks over numbered variables.

    No domain is empty. The model's own variables come first, then the auxiliary ones.

    Attributes
    ----------
    domains
        The values of every variable.
    declared
        How many variables are the model's own.
    constraints
        At most one block of each kind, except for global constraints.
    objective
        The levels, the most important first; none if any solution will do.
    start
        A hint: a value from its domain for every variable. It may break constraints.
    priority
        A hint: branch on variables with a higher number first.
    interchangeable
        A hint: declared variables with one domain, whose values can be renamed in any solution
        without changing its validity or cost, once the auxiliary variables have followed.
    contradictory
        Whether a constraint was seen to hold for no assignment. A backend never gets such a form.
    """

    domains: Domains
    declared: int
    constraints: tuple[Constraint, ...]
    objective: tuple[Level, ...]
    start: IntArray | None = None
    priority: IntArray | None = None
    interchangeable: IntArray | None = None
    contradictory: bool = False

    def blocks(self, kind: type[B]) -> list[B]:
        """The constraints of one kind."""
        return [block for block in self.constraints if isinstance(block, kind)]

    def is_valid(self, values: IntArray) -> bool:
        """Whether these values of all the variables are a solution."""
        assignment = Assignment(self.domains, values)
        if self.contradictory or (assignment.literals < 0).any():
            return False
        return not any(block.violated(assignment).any() for block in self.constraints)

    def cost(self, values: IntArray) -> tuple[float, ...]:
        """The objective of these values of all the variables, level by level."""
        assignment = Assignment(self.domains, values)
        return tuple(level.evaluate(assignment) for level in self.objective)
