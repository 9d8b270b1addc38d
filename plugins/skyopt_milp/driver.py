"""Minimise the levels of the objective in turn, with any solver of linear forms."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np

from skyopt.blocks import EqualCost, NormalForm, tolerance
from skyopt.linear import LinearForm, linear_form
from skyopt.plugin import Outcome, Task
from skyopt_milp.holding import at_floor, ruled_out, with_levels_held
from skyopt_milp.search import Ending, Engine, Search


def solve(task: Task[Any], engine: Engine) -> Outcome:
    """Solve the task. A `LimitError` says that its linear form is too large."""
    return _Driver(task, engine).run()


class _Driver:
    """The form as it stands: each finished level is either constraints or a held level of it."""

    def __init__(self, task: Task[Any], engine: Engine):
        self._task, self._engine = task, engine
        self._form = replace(task.form, objective=())
        self._optima: list[float] = []
        self._nodes = task.work_limit

    def run(self) -> Outcome:
        task = self._task
        if not task.form.objective:
            return self._minimize(self._form, 0)
        for number, level in enumerate(task.form.objective):
            form = replace(self._form, objective=(*self._form.objective, level))
            if not self._is_at_floor(number):
                self._try_floor(number)
            if not self._is_at_floor(number):
                outcome = self._minimize(form, number)
                if outcome is not Outcome.OPTIMAL:
                    return outcome
            assert task.best is not None
            optimum = task.form.cost(task.best)[number]
            task.report_bound(optimum, number)
            hard = at_floor(level, task.form) if self._is_at_floor(number) else None
            if hard is None:
                self._form = form
                self._optima.append(optimum)
            else:
                self._form = replace(self._form, constraints=(*form.constraints, *hard))
        return Outcome.OPTIMAL

    def _is_at_floor(self, number: int) -> bool:
        form, best = self._task.form, self._task.best
        floor = form.objective[number].floor(form)
        return best is not None and bool(form.cost(best)[number] <= floor + tolerance(floor))

    def _try_floor(self, number: int) -> None:
        """Look briefly for a solution in which no pair pays for being equal.

        A solver finds one far sooner under constraints than by lowering the sum of such costs.
        """
        task, level = self._task, self._task.form.objective[number]
        if self._optima or not any(
            isinstance(cost, EqualCost) and (cost.weight > 0).all() for cost in level.costs
        ):
            return
        hard = at_floor(level, task.form)
        if hard is None or task.should_stop():
            return
        linear = self._linear(replace(self._form, constraints=(*self._form.constraints, *hard)))
        search = Search(task, linear, number, nodes=1, share=0.5)
        ending = _settled(linear) or self._engine(search)
        if ending.columns is not None:
            search.found(ending.columns)

    def _minimize(self, form: NormalForm, number: int) -> Outcome:
        """Minimise the form's last level. An answer that only tolerances allow is ruled out."""
        task, is_first_try, bound = self._task, True, -math.inf
        while not task.should_stop() and (self._nodes is None or self._nodes > 0):
            linear = self._linear(form)
            search = Search(task, linear, number, self._nodes)
            ending = _settled(linear) or self._engine(search)
            if self._nodes is not None:
                self._nodes -= ending.nodes
            is_sound = ending.columns is None or search.found(ending.columns)
            bound = max(bound, search.bound)
            if search.has_met(bound) or (form.objective and self._is_at_floor(number)):
                return Outcome.OPTIMAL
            if ending.outcome is Outcome.INFEASIBLE and task.best is not None:
                if not is_first_try:
                    return Outcome.OPTIMAL
                task.warn("The solver lost a known solution to rounding, so nothing is proved.")
                break
            if is_sound or ending.outcome is not Outcome.OPTIMAL:
                return ending.outcome
            assert ending.columns is not None
            row = ruled_out(linear.decode(ending.columns), task.form)
            form, is_first_try = replace(form, constraints=(*form.constraints, row)), False
        return Outcome.UNPROVED

    def _linear(self, form: NormalForm) -> LinearForm:
        linear = linear_form(replace(form, start=self._task.best))
        return with_levels_held(linear, self._optima)


def _settled(linear: LinearForm) -> Ending | None:
    """The answer, if the translation has left no choice. Solvers dislike such models."""
    is_empty = np.diff(linear.matrix.indptr) == 0
    if ((linear.lower > 0) | (linear.upper < 0))[is_empty].any():
        return Ending(Outcome.INFEASIBLE)
    return None if len(linear.largest) else Ending(Outcome.OPTIMAL, np.zeros(0))
