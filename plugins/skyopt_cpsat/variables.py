"""The form's variables in a CP-SAT model, which is written through its protocol buffer.

Going by index spares a Python object for each variable and constraint. A *reference* is
CP-SAT's name for a Boolean: its index, or ``~index`` for its negation.
"""

from collections.abc import Sequence

import numpy as np
from ortools.sat.python import cp_model

from skyopt.arrays import BoolArray, IntArray
from skyopt.blocks import Assignment, Domains

UNBOUNDED = 2**62


class Encoding:
    """A CP-SAT model in which each variable has Booleans, an integer, or both, made on demand."""

    def __init__(self, domains: Domains):
        self.model = cp_model.CpModel()
        self.proto = self.model.proto
        self.domains = domains
        # The literals that an optimal solution may still take.
        self.alive = np.ones(len(domains.values), dtype=bool)
        self._boolean = np.full(len(domains.values), -1, dtype=np.int64)
        self._integer = np.full(len(domains), -1, dtype=np.int64)

    def fresh(self, lower: int, upper: int) -> int:
        """The index of a new CP-SAT variable."""
        self.proto.variables.add().domain.extend([lower, upper])
        return len(self.proto.variables) - 1

    def booleans(self, literals: IntArray) -> IntArray:
        """The index of each literal's Boolean."""
        offsets = self.domains.offsets
        for variable in np.unique(self.domains.variable[literals[self._boolean[literals] < 0]]):
            made = [self.fresh(0, 1) for _ in range(self.domains.sizes[variable])]
            self._boolean[offsets[variable] : offsets[variable + 1]] = made
            self.proto.constraints.add().exactly_one.literals.extend(made)
            self._link(variable)
        return self._boolean[literals]

    def booleans_of(self, variable: int) -> IntArray:
        return self.booleans(np.arange(*self.domains.offsets[variable : variable + 2]))

    def alive_of(self, variable: int) -> BoolArray:
        return self.alive[slice(*self.domains.offsets[variable : variable + 2])]

    def integers(self, variables: IntArray) -> IntArray:
        """The index of each variable's integer."""
        for variable in np.unique(variables[self._integer[variables] < 0]):
            values = self.domains[variable]
            gaps = np.flatnonzero(np.diff(values) > 1)
            ends = np.column_stack([values[np.r_[0, gaps + 1]], values[np.r_[gaps, -1]]])
            self._integer[variable] = len(self.proto.variables)
            self.proto.variables.add().domain.extend(ends.ravel().tolist())
            self._link(variable)
        return self._integer[variables]

    def complete(self) -> None:
        """Give an integer to the variables that nothing has used, so that they get a value."""
        self.integers(np.flatnonzero(~self._has_booleans()))

    def clause(self, references: Sequence[int]) -> None:
        self.proto.constraints.add().bool_or.literals.extend(references)

    def at_most_one(self, references: Sequence[int]) -> None:
        self.proto.constraints.add().at_most_one.literals.extend(references)

    def linear(
        self,
        indices: Sequence[int],
        coefficients: Sequence[int],
        lower: int = -UNBOUNDED,
        upper: int = UNBOUNDED,
        only_if: Sequence[int] = (),
    ) -> None:
        constraint = self.proto.constraints.add()
        constraint.enforcement_literal.extend(only_if)
        constraint.linear.vars.extend(indices)
        constraint.linear.coeffs.extend(coefficients)
        constraint.linear.domain.extend([lower, upper])

    def hint(self, indices: Sequence[int], values: Sequence[int]) -> None:
        self.model.clear_hints()
        self.proto.solution_hint.vars.extend(indices)
        self.proto.solution_hint.values.extend(values)

    def encode(self, values: IntArray) -> tuple[list[int], list[int]]:
        """The CP-SAT variables that stand for the form's, and their values in this assignment."""
        indices = np.concatenate([self._boolean, self._integer])
        hints = np.concatenate([Assignment(self.domains, values).taken, values])
        return indices[indices >= 0].tolist(), hints[indices >= 0].tolist()

    def decode(self, solution: Sequence[int]) -> IntArray:
        """The value of each of the form's variables in a CP-SAT solution."""
        found = np.array(solution, dtype=np.int64)
        values = found[self._integer]
        true = (self._boolean >= 0) & (found[self._boolean] == 1)
        values[self.domains.variable[true]] = self.domains.values[true]
        return values

    def _has_booleans(self) -> BoolArray:
        return self._boolean[self.domains.offsets[:-1]] >= 0

    def _link(self, variable: int) -> None:
        first = self._boolean[self.domains.offsets[variable]]
        if first >= 0 and self._integer[variable] >= 0:
            values = self.domains[variable]
            indices = first + np.arange(len(values))
            self.linear([*indices.tolist(), self._integer[variable]], [*values.tolist(), -1], 0, 0)
