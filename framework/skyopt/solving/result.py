"""The checked result of solving a model."""

from __future__ import annotations

import enum
import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from skyopt.arrays import Array, IntArray
from skyopt.errors import ModelError
from skyopt.model.expression import Expression


class Status(enum.StrEnum):
    """What is known. `OPTIMAL` and `INFEASIBLE` are proved."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Stopped(enum.StrEnum):
    """Why the search ended. One that reaches its work limit has `FINISHED`."""

    FINISHED = "finished"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"


def relative_gap(
    objective: Sequence[float] | None, bound: Sequence[float | None] | None
) -> float | None:
    """How far the cost may lie above the optimum, at the first level that is open, from 0 to 1."""
    if objective is None or bound is None:
        return None
    for cost, least in zip(objective, bound, strict=True):
        if least is None:
            return None
        if not math.isclose(cost, least, rel_tol=1e-6, abs_tol=1e-9):
            return min(abs(cost - least) / max(abs(cost), abs(least)), 1.0)
    return 0.0


@dataclass(frozen=True)
class Progress:
    """The best objective and bound known after so many `seconds` of solving."""

    seconds: float
    objective: tuple[float, ...] | None
    bound: tuple[float | None, ...] | None


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """What a backend found, checked against the model. ``result[expression]`` gives values.

    Attributes
    ----------
    backend
        The backend's name.
    status, stopped
        What is known, and why the search ended.
    objective
        The solution's cost by level, or `None` without a solution.
    bound
        For each level, a lower bound on the optimum's cost there, or `None`.
    values
        The value of every variable, flattened in the order of declaration, or `None`.
    found_by
        The backend that found the solution, which differs from `backend` if that one delegates;
        ``"start"`` if the start solution was never beaten; `None` without a solution.
    bound_by
        The backend that proved the bound of the first level that is still open, or else the
        last proof; `None` if the bound follows from the model's form alone.
    seconds
        The time that translation and search took.
    compile_seconds
        The time, off the clock, that the backend took to start and to compile.
    trace
        Each improvement of the objective or the bound.
    warnings
        What the backend or the framework had to say.
    """

    backend: str
    status: Status
    stopped: Stopped
    objective: tuple[float, ...] | None
    bound: tuple[float | None, ...] | None
    values: IntArray | None = field(repr=False)
    found_by: str | None = field(default=None, repr=False)
    bound_by: str | None = field(default=None, repr=False)
    seconds: float
    compile_seconds: float = field(repr=False)
    trace: tuple[Progress, ...] = field(repr=False)
    warnings: tuple[str, ...]
    _model: str = field(repr=False)

    @property
    def gap(self) -> float | None:
        """The share of the cost that the bound leaves open, at the first level that is open."""
        return relative_gap(self.objective, self.bound)

    def __getitem__(self, expression: Expression) -> Array:
        if self.values is None:
            raise ModelError(f"There is no solution to read: the status is '{self.status}'.")
        if not isinstance(expression, Expression) or expression.owner not in (None, self._model):
            raise ModelError("A result is read with the variables of the model that was solved.")
        try:
            return expression.evaluate(self.values).copy()
        except IndexError:
            raise ModelError("This variable was declared after the model was solved.") from None
