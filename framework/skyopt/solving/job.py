"""One solve as the worker process sees it: translate the model, then run the backend."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skyopt.blocks import Cost, Linear, NormalForm, UnaryCost, tolerance
from skyopt.errors import LimitError, PluginError
from skyopt.model.model import Model
from skyopt.plugin import Ability, Backend, Options, Outcome, Task
from skyopt.plugin.task import START, Link
from skyopt.rewrite import lower, normalize
from skyopt.solving import oversize


@dataclass(frozen=True)
class Job:
    """A model, and how a backend is to solve it; `configured` has every backend's options."""

    model: Model
    backend: Backend[Any]
    options: Options
    seed: int
    threads: int
    work_limit: int | None
    configured: Mapping[str, Mapping[str, Any]]

    def run(self, link: Link) -> Outcome:
        """Solve, sending every solution and bound through `link`."""
        form = normalize(self.model)
        if form.contradictory:
            return Outcome.INFEASIBLE
        link.send("floors", 0, [level.floor(form) for level in form.objective])
        if form.start is not None and form.is_valid(form.start):
            link.send("solution", form.start[: form.declared], None, 0, START)
        if (form.domains.sizes[: form.declared] == 1).all():
            return self._settle(form, link)
        limits = self.seed, self.threads, self.work_limit
        try:
            return FormJob(form, self.backend, self.options, *limits, self.configured).search(link)
        except LimitError as error:
            if not oversize.is_exact(self.backend):
                raise
            link.send("warning", oversize.refusal(self.backend, error))  # What was found is kept.
            return Outcome.UNPROVED

    def _settle(self, form: NormalForm, link: Link) -> Outcome:
        """With no choice to make there is one assignment, valid or not."""
        values = form.domains.lower[: form.declared]
        if self.model.violations(values):
            return Outcome.INFEASIBLE
        link.send("solution", values, None, 0)
        return Outcome.OPTIMAL


@dataclass(frozen=True)
class FormJob:
    """A normal form, and how a backend is to solve it."""

    form: NormalForm
    backend: Backend[Any]
    options: Options
    seed: int
    threads: int
    work_limit: int | None
    configured: Mapping[str, Mapping[str, Any]]

    def run(self, link: Link) -> Outcome:
        """Solve for another backend, which needs the auxiliary variables too."""
        form, link.width = self.form, len(self.form.domains)
        if form.contradictory:
            return Outcome.INFEASIBLE
        if (form.domains.sizes > 1).any():
            return self.search(link)
        if not form.is_valid(form.domains.lower):
            return Outcome.INFEASIBLE
        link.send("solution", form.domains.lower, None, 0)
        return Outcome.OPTIMAL

    def search(self, link: Link) -> Outcome:
        """Lower a form that leaves some choice, and run the backend on it."""
        form, kinds = self.form, list(self.backend.kinds)
        if len(form.objective) < 2 or Ability.LEVELS in self.backend.abilities:
            return self._search(self._task(lower(form, kinds), link))
        plain = [kind for kind in kinds if not issubclass(kind, Cost)]
        return self._level_by_level(lower(_with_unary_costs(form), plain), link)

    def _task(self, form: NormalForm, link: Link, level: int = 0) -> Task[Any]:
        limits = self.seed, self.threads, self.work_limit
        return Task(form, self.options, *limits, link, level, self.configured)

    def _search(self, task: Task[Any]) -> Outcome:
        if task.form.contradictory:
            return Outcome.INFEASIBLE
        if task.should_stop():
            return Outcome.UNPROVED
        outcome = self.backend.solve(task)
        if not isinstance(outcome, Outcome):
            raise PluginError(f"returned {outcome!r:.60} instead of a skyopt.plugin.Outcome")
        return outcome

    def _level_by_level(self, form: NormalForm, link: Link) -> Outcome:
        """Minimise each level in turn, holding the earlier ones at their optimum."""
        for number, level in enumerate(form.objective):
            task = self._task(replace(form, objective=(level,)), link, number)
            outcome = self._search(task)
            if task.best is None or outcome is Outcome.INFEASIBLE:
                return outcome
            if outcome is Outcome.OPTIMAL:
                link.send("proved", number)
            elif not task._is_solved:
                return outcome
            best = task.form.cost(task.best)[0] - level.constant
            slack = 0 if level.integral else float(tolerance(100 * best)) / 2
            costs = [(0, c.literal, c.cost) for c in level.costs if isinstance(c, UnaryCost)]
            held = (*form.constraints, Linear.of(1, *costs, upper=best + slack))
            form = lower(
                replace(form, constraints=held, start=np.copy(task.best)), self.backend.kinds
            )
        return Outcome.UNPROVED  # Every level has met its bound, which the supervisor sees.


def _with_unary_costs(form: NormalForm) -> NormalForm:
    """The form with every cost decomposed, so that a level can be held by a linear row."""
    return lower(form, [type(block) for block in form.constraints])
