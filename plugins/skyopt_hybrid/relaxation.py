"""A bound from the linear relaxation, for models where simplex would not finish."""

import importlib
import math
from dataclasses import replace

from skyopt import blocks, linear
from skyopt.blocks import NormalForm, tolerance
from skyopt.errors import InputError
from skyopt.plugin import Ability, Backend, Options, Outcome, Task

# It stops once the later half of its steps has gained less than this share of the bound.
_SETTLED = 1e-3
_FEWEST_CHECKS, _MOST_CHECKS = 5, 1000


class Lagrangian(Backend[Options]):
    """Bounds the one level of a form. It is a backend so that it can run, and be killed, apart."""

    name = "lagrangian"
    contract = 1
    kinds = linear.KINDS
    abilities = Ability.BOUND | Ability.REPEAT

    def prepare(self) -> None:
        importlib.import_module("skyopt_hybrid.ascent")

    def solve(self, task: Task[Options]) -> Outcome:
        from skyopt_hybrid.ascent import STEPS, ascend

        try:
            relaxed = linear.linear_form(task.form)
        except InputError as error:
            task.warn(f"There is no bound from the linear relaxation. {error}")
            return Outcome.UNPROVED
        if not relaxed.matrix.shape[1]:
            return Outcome.UNPROVED
        checks = _MOST_CHECKS if task.work_limit is None else task.work_limit // STEPS
        ceiling = relaxed.constants[0] + relaxed.costs[0].clip(min=0) @ relaxed.largest
        history, floor = [-math.inf], task.bounds[0]
        for _, (bound, estimate) in zip(range(checks), ascend(relaxed), strict=False):
            if not bound <= ceiling:
                break  # Nothing is feasible, which is for an exact backend to say.
            task.report_bound(bound)
            history.append(max(history[-1], bound))
            slack = _SETTLED * max(abs(history[-1]), 1)
            is_flat = history[-1] - history[len(history) // 2] < slack
            is_near = estimate - history[-1] < 10 * slack
            is_futile = estimate <= floor + _SETTLED * max(abs(floor), 1)
            is_done = len(history) > _FEWEST_CHECKS and (is_futile or (is_flat and is_near))
            if is_done or task.should_stop():
                break
        return Outcome.UNPROVED


def is_informative(form: NormalForm) -> bool:
    """Whether the relaxation is worth its time: with symmetry it blends every value alike."""
    return bool(form.objective) and form.interchangeable is None


def level_alone(form: NormalForm, number: int, cost: tuple[float, ...] | None) -> NormalForm:
    """A form whose optimum is at most the given form's at one level, if a solution has `cost`.

    Clashes that the solution shows to be avoidable become constraints; other levels are dropped.
    """
    constraints = list(form.constraints)
    for level, reached in zip(form.objective[:number], cost or (), strict=False):
        floor = level.floor(form)
        if reached > floor + tolerance(floor):
            break
        for each in level.costs:
            if isinstance(each, blocks.EqualCost):
                paid = each.weight > 1000 * tolerance(floor)
                constraints.append(blocks.NotEqual(each.first[paid], each.second[paid]))
    return replace(form, constraints=tuple(constraints), objective=(form.objective[number],))
