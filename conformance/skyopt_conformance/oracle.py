"""Exhaustive enumeration, and the check of a result against it."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

import skyopt
from skyopt import Model, Result, Status
from skyopt.arrays import FloatArray, IntArray
from skyopt_conformance import reference

Costs = Sequence[float]


@dataclass(frozen=True, eq=False)
class Truth:
    """All that there is to know about a small model.

    Attributes
    ----------
    solutions
        A row for each solution, with a value for each variable.
    costs
        A row for each solution, with a cost for each level of the objective.
    assignments
        How many assignments there are, valid or not.
    """

    solutions: IntArray
    costs: FloatArray
    assignments: int

    @cached_property
    def optimum(self) -> tuple[float, ...] | None:
        """The least cost, level by level; `None` if the model is infeasible."""
        if not len(self.solutions):
            return None
        best = self.costs
        for level in range(best.shape[1]):
            best = best[best[:, level] <= best[:, level].min() + 1e-9]
        return tuple(best[0].tolist())

    def cost_of(self, values: IntArray) -> tuple[float, ...] | None:
        """What these values cost; `None` if they are no solution."""
        rows = np.flatnonzero((self.solutions == values).all(axis=1))
        return tuple(self.costs[rows[0]].tolist()) if len(rows) else None


@dataclass(frozen=True, repr=False)
class Case:
    """A generated model, kept as the lines of Python that build it as ``m``."""

    lines: tuple[str, ...]

    @property
    def source(self) -> str:
        """The lines with their import: code that can be pasted and run."""
        body = "\n".join(self.lines)
        names = sorted(set(re.findall(r"(\w+)\(", body)) & set(skyopt.__all__))
        return f"from skyopt import {', '.join(names)}\n\n{body}\n"

    @cached_property
    def model(self) -> Model:
        """The model."""
        namespace: dict[str, Any] = {}
        exec(self.source, namespace)
        return namespace["m"]

    @cached_property
    def truth(self) -> Truth:
        """Its solutions and their costs, found without the framework."""
        namespace = reference.language()
        exec("\n".join(self.lines), namespace)
        known = namespace["m"]
        return Truth(known.grid.T[known.valid], known.costs.T[known.valid], len(known.valid))

    def __repr__(self) -> str:
        return f"\n{self.source}"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(repr(self))  # Hypothesis would otherwise print the fields.


def enumerate_model(model: Model) -> Truth:
    """Try every assignment of any model in turn: a few thousand a second."""
    domains = [model.domains[index] for index in range(len(model.domains))]
    assignments = (np.array(each, dtype=np.int64) for each in itertools.product(*domains))
    solutions = [
        values
        for values in assignments
        if not any(rule.violated(values).any() for rule in model.constraints)
    ]
    return Truth(
        np.array(solutions, dtype=np.int64).reshape(len(solutions), len(domains)),
        np.array([model.cost(x) for x in solutions]).reshape(len(solutions), len(model.objective)),
        math.prod(map(len, domains)),
    )


def compare(left: Costs, right: Costs) -> int:
    """-1, 0 or 1 as `left` is lexicographically below, equal to or above `right`."""
    for ours, theirs in zip(left, right, strict=True):
        if not math.isclose(ours, theirs, rel_tol=1e-7, abs_tol=1e-6):
            return -1 if ours < theirs else 1
    return 0


def faults(truth: Truth, result: Result) -> dict[str, str]:
    """What is untrue in a result, by the name of the property that it breaks."""
    found, optimum = {}, truth.optimum
    if result.values is not None:
        cost = truth.cost_of(result.values)
        if cost is None:
            found["valid"] = f"{result.values.tolist()} is no solution"
        elif compare(cost, result.objective or ()):
            found["objective"] = f"the solution costs {cost}, not {result.objective}"
        elif result.status is Status.OPTIMAL and compare(cost, optimum or ()):
            found["optimal"] = f"{cost} was called optimal, but the optimum is {optimum}"
    if optimum is not None and result.status is Status.INFEASIBLE:
        found["infeasible"] = f"called infeasible, but {truth.solutions[0].tolist()} is a solution"
    if optimum is not None and "optimal" not in found:
        for bounds in [result.bound, *(entry.bound for entry in result.trace)]:
            levels = zip(bounds or (), optimum, strict=False)
            if any(bound is not None and compare([bound], [cost]) > 0 for bound, cost in levels):
                found["bound"] = f"the bound {bounds} passes the optimum {optimum}"
    return found


def check_result(truth: Truth, result: Result, *, proved: bool = False) -> None:
    """Raise `AssertionError` if a result says anything untrue.

    Parameters
    ----------
    truth
        From `Case.truth` or `enumerate_model`.
    result
        What `skyopt.solve` gave for that model.
    proved
        Whether the status must also be ``optimal`` or ``infeasible``.
    """
    found = list(faults(truth, result).values())
    if proved and result.status not in (Status.OPTIMAL, Status.INFEASIBLE):
        found.append(f"the search ended as '{result.status}', without a proof")
    if found:
        raise AssertionError("; ".join(found))
