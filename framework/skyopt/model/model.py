"""The model: variables, named constraints, an objective and hints."""

from __future__ import annotations

import copy
import uuid
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import BoolArray, IntArray
from skyopt.blocks.base import GlobalConstraint
from skyopt.errors import ModelError
from skyopt.model import building, nodes
from skyopt.model.declaring import declared
from skyopt.model.domains import Domains, are_alike, joined
from skyopt.model.expression import Expression, Operand
from skyopt.model.given import integers


@dataclass(frozen=True, eq=False)
class NamedConstraint:
    """A constraint as it was declared."""

    name: str
    body: Expression | GlobalConstraint

    def violated(self, values: IntArray) -> BoolArray:
        """Which of its rows these values break."""
        body = self.body
        try:
            found = (body if isinstance(body, Expression) else body.arguments).evaluate(values)
        except ModelError:  # A look-up outside its table, at values that another rule forbids.
            return np.ones(1, dtype=bool)
        if isinstance(body, Expression):
            return ~found.reshape(-1)
        return np.atleast_1d(body.broken(found.astype(np.int64)))


class Model:
    """An optimisation problem over arrays of integer variables with finite domains.

    Attributes
    ----------
    variables
        The arrays of variables by name. Flattened and in this order, they make up a solution.
    domains
        The values that each of those variables may take.
    constraints
        What was added, each with its `name` and `body`.
    objective
        The expressions to minimise, the most important first.

    Examples
    --------
    >>> m = Model()
    >>> x = m.variable("x", lower=0, upper=2, shape=3)
    >>> m.add(x[:-1] != x[1:], "neighbours differ")
    >>> m.minimize(x.sum())
    """

    def __init__(self) -> None:
        self.variables: dict[str, Expression] = {}
        self.domains = Domains(np.zeros(1, dtype=np.int64), np.zeros(0, dtype=np.int64))
        self.constraints: list[NamedConstraint] = []
        self.objective: tuple[Expression, ...] = ()
        self._identity = uuid.uuid4().hex
        self._starts: list[tuple[IntArray, IntArray]] = []
        self._priorities: list[tuple[IntArray, IntArray]] = []
        self._interchangeable: IntArray | None = None

    def variable(
        self,
        name: str,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        *,
        shape: int | tuple[int, ...] = (),
        values: ArrayLike | None = None,
    ) -> Expression:
        """Declare an array of integer variables.

        Parameters
        ----------
        name
            Unique in the model; errors use it.
        lower, upper
            The bounds of each element, both included. They broadcast with `shape`.
        shape
            The shape of the array, where the bounds do not give it.
        values
            A list of the values that an element may take, instead of the bounds or beside them.
            Any constraint on one variable, such as ``x % 2 == parity``, narrows a domain too.
        """
        subject = f"Variable {name!r}"
        if name in self.variables:
            raise ModelError(f"{subject} is declared twice.")
        full, fresh = declared(subject, lower, upper, shape, values, beside=self.domains)
        indices = len(self.domains) + np.arange(len(fresh), dtype=np.int64)
        self.domains = joined(self.domains, fresh)
        self.variables[name] = nodes.Variables(indices.reshape(full), self._identity)
        return self.variables[name]

    def add(self, constraint: Operand | GlobalConstraint, name: str | None = None) -> None:
        """Require a global constraint, or every element of a condition.

        Errors and explanations use `name`. Constraints that share one are explained together.
        """
        if isinstance(constraint, GlobalConstraint):
            self._own(constraint.arguments)
        else:
            constraint = self._own(building.as_condition(constraint))
        label = name or f"constraint {len(self.constraints) + 1}"
        self.constraints.append(NamedConstraint(label, constraint))

    def minimize(self, *levels: Operand) -> None:
        """Set the objective. A later level only decides between ties in the earlier ones.

        To maximise a level, negate it.
        """
        objective = tuple(self._own(building.as_expression(level)) for level in levels)
        for number, level in enumerate(objective, 1):
            if level.shape != ():
                raise ModelError(
                    f"Objective {number} is an array of shape {level.shape}, not one number. "
                    "Reduce it with .sum() or .max()."
                )
        self.objective = objective

    def start_from(self, variables: Expression, values: ArrayLike) -> None:
        """Hint values to start from. They need not be valid, nor cover every variable."""
        self._starts.append(self._hint(variables, values, "A start"))

    def prioritize(self, variables: Expression, priority: ArrayLike) -> None:
        """Hint a branching order: higher priorities first. A variable without one has 0."""
        self._priorities.append(self._hint(variables, priority, "A priority"))

    def interchangeable(self, variables: Expression) -> None:
        """Promise that renaming the values of these variables changes neither validity nor cost.

        A backend may then skip solutions that differ only so. The variables need one domain.
        """
        indices = np.unique(self._hint(variables, 0, "interchangeable()")[0])
        if not are_alike(self.domains, indices):
            raise ModelError("Variables with interchangeable values must all have one domain.")
        self._interchangeable = indices

    def violations(self, values: IntArray) -> list[str]:
        """What a solution breaks, in words; nothing if it is valid.

        `values` holds the value of every variable, flattened in the order of declaration.
        """
        outside = np.flatnonzero(self.domains.literal(np.arange(len(self.domains)), values) < 0)
        if len(outside):
            return [f"{self._describe(outside[0])} = {values[outside[0]]} is outside its domain"]
        found = []
        for constraint in self.constraints:
            rows = np.flatnonzero(constraint.violated(values))
            if len(rows):
                more = f" and {len(rows) - 1:,} more" if len(rows) > 1 else ""
                found.append(f"{constraint.name!r} is broken at row {rows[0]}{more}")
        return found

    def cost(self, values: IntArray) -> tuple[float, ...]:
        """The objective of a solution, level by level; an `int` where no float takes part."""
        return tuple(level.evaluate(values).item() + 0 for level in self.objective)

    def copy(self, without: Collection[str] = ()) -> Model:
        """A model on the same variables that can be changed apart, less the named constraints."""
        other, dropped = copy.copy(self), {without} if isinstance(without, str) else set(without)
        other.variables = dict(self.variables)
        other.constraints = [each for each in self.constraints if each.name not in dropped]
        other._starts = list(self._starts)
        other._priorities = list(self._priorities)
        return other

    def __repr__(self) -> str:
        return (
            f"<Model of {len(self.domains):,} variables, {len(self.constraints):,} constraint "
            f"arrays and {len(self.objective)} objective levels>"
        )

    def _start(self, domains: Domains) -> IntArray | None:
        """The hinted start, at the nearest values of these domains, none of them empty."""
        if not self._starts:
            return None
        values = domains.lower.copy()
        for variables, given in self._starts:
            values[variables] = given
        return domains.nearest(values)

    def _own(self, expression: Expression) -> Expression:
        if expression.owner not in (None, self._identity):
            raise ModelError("This expression uses the variables of another model.")
        return expression

    def _hint(
        self, variables: Expression, given: ArrayLike, what: str
    ) -> tuple[IntArray, IntArray]:
        if not isinstance(variables, nodes.Variables):
            raise ModelError(f"{what} is given to variables, not to an expression of them.")
        self._own(variables)
        try:
            numbers = np.broadcast_to(integers(given, what), variables.shape)
        except ValueError:
            raise ModelError(f"{what} must have its variables' shape, {variables.shape}.") from None
        return variables.indices, numbers.reshape(-1)

    def _describe(self, index: int) -> str:
        for name, array in self.variables.items():
            if index < array.size:
                where = ", ".join(map(str, np.unravel_index(index, array.shape)))
                return f"{name}[{where}]" if array.shape else name
            index -= array.size
        raise IndexError(index)
