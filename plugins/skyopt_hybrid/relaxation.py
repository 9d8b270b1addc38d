"""Bounds from relaxations, for models where the exact backends give none that is of use."""

import importlib
import itertools
import math
from dataclasses import replace

import numpy as np

from skyopt import blocks, linear
from skyopt.blocks import NormalForm, tolerance
from skyopt.errors import InputError
from skyopt.plugin import Ability, Backend, Options, Outcome, Task

# It stops once the later half of its steps has gained less than this share of the bound.
_SETTLED = 1e-3
_FEWEST_CHECKS, _MOST_CHECKS = 5, 1000
_MOST_ROUNDS, _TIMELESS_ROUNDS = 200, 10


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


class Spreading(Backend[Options]):
    """Bounds the cut of a partition, for which the linear form says nothing."""

    name = "spreading"
    contract = 1
    kinds = (blocks.Block,)
    abilities = Ability.BOUND | Ability.REPEAT

    def prepare(self) -> None:
        importlib.import_module("skyopt_hybrid.spreading")

    def solve(self, task: Task[Options]) -> Outcome:
        from skyopt_hybrid.spreading import extra_costs

        load, floor = limiting_load(task.form), task.form.objective[0].floor(task.form)
        extras = extra_costs(task.form, load, task.time_left) if load is not None else ()
        rounds = _MOST_ROUNDS if task.work_limit is None else min(task.work_limit, _TIMELESS_ROUNDS)
        for extra in itertools.islice(extras, rounds):
            task.report_bound(floor + extra)
            if task.should_stop():
                break
        return Outcome.UNPROVED


def limiting_load(form: NormalForm) -> blocks.BinLoad | None:
    """The rule that keeps parts smallest, if the first level pays for variables that differ."""
    costs = form.objective[0].costs if form.objective else ()
    if not any(isinstance(x, blocks.EqualCost) and (x.weight < 0).any() for x in costs):
        return None
    binding = [
        load
        for load in form.blocks(blocks.BinLoad)
        if np.isin(form.domains.values[form.domains.literals(load.variables)[1]], load.bins).all()
        and 0 < load.upper.max(initial=0) < load.weight.sum()
    ]
    return min(binding, key=lambda load: load.upper.max() / load.weight.sum(), default=None)


def relaxer(form: NormalForm) -> Backend[Options]:
    """The one of the two that suits the first level."""
    return Lagrangian() if limiting_load(form) is None else Spreading()


def is_informative(form: NormalForm) -> bool:
    """Whether the linear relaxation is worth its time: with symmetry it blends all values alike."""
    return bool(form.objective) and form.interchangeable is None and limiting_load(form) is None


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
