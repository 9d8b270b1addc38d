"""Find the least overload, in whole percent, at which a day has a plan (section 5.2.2)."""

import bisect
import math
from dataclasses import dataclass, replace

import numpy as np

from skyopt import Run, Status
from skyopt.arrays import IntArray
from skyopt.plugin import Plan
from skyopt_atm.slots.fpfs import first_served
from skyopt_atm.slots.instance import Instance
from skyopt_atm.slots.model import formulate
from skyopt_atm.slots.options import MOST_OVERLOAD, SlotsOptions
from skyopt_atm.slots.shortage import explain, is_impossible
from skyopt_atm.slots.timetable import Timetable

CLOSED_ADVICE = "Raise --max-delay or shorten the closure: no overload opens a closed sector."

_TRIALS_SHARE = 0.6
"""How much of the time may go on trying percentages, before the delays are minimised."""


@dataclass(frozen=True, eq=False)
class Bracket:
    """Every percentage under `bound` is proved impossible, and `delay` works at `percent`."""

    bound: int
    percent: int
    delay: IntArray


def least_overload(run: Run[SlotsOptions, Instance], day: Timetable, *, search: bool) -> Plan:
    """Bracket the overload without a solver and, if `search` is set, go on with the backend."""
    found = _bracket(run, day)
    if found is None:
        day = day.relaxed(MOST_OVERLOAD)
        status = Status.INFEASIBLE if is_impossible(day) else Status.UNKNOWN
        lines = [*explain(day), CLOSED_ADVICE]
        return Plan(solution=None, status=status, explanation=lines)
    found = _narrowed(run, day, found) if search else found
    plan = Plan(
        solution=day.table(found.delay),
        metrics={"overload_bound_percent": found.bound},
        options=run.options.model_copy(update={"overload": float(found.percent)}),
        warnings=[f"Capacities are raised by {found.percent}%."] if found.percent else [],
    )
    if not search or run.should_stop():
        return plan
    formulation = formulate(day.relaxed(found.percent), found.delay)
    result = run.solve(formulation.model, traced=True)
    if result.values is None:
        return plan
    return replace(
        plan,
        solution=formulation.table(result),
        status=result.status if found.bound == found.percent else Status.FEASIBLE,
        stopped=result.stopped,
        objective=result.objective,
        bound=result.bound,
    )


def counting_bound(day: Timetable) -> int:
    """The least percentage that counting does not rule out; past the largest, if there is none."""
    high = 1
    while high <= MOST_OVERLOAD and is_impossible(day.relaxed(high - 1)):
        high *= 4
    candidates = range(high // 4, min(high, MOST_OVERLOAD + 1))
    place = bisect.bisect_left(candidates, True, key=lambda p: not is_impossible(day.relaxed(p)))
    return candidates.start + place


def _bracket(run: Run[SlotsOptions, Instance], day: Timetable) -> Bracket | None:
    """From counting below, to first planned, first served above."""
    bound = counting_bound(day)
    failed, stride, found = bound - 1, 1, None
    while found is None or (found.percent - failed > 1 and not run.should_stop()):
        if failed >= MOST_OVERLOAD:
            return None
        percent = (failed + found.percent) // 2 if found else min(failed + stride, MOST_OVERLOAD)
        served = first_served(day.relaxed(percent), within_limit=True)
        if served.unplaced:
            failed, stride = percent, 8 * stride
        else:
            found = Bracket(bound, percent, served.delay)
    return found


def _narrowed(run: Run[SlotsOptions, Instance], day: Timetable, found: Bracket) -> Bracket:
    """Bisect over the percentages at which some window gains a place, trying the lowest first."""
    steps = [found.bound]
    for percent in range(found.bound + 1, found.percent + 1):
        if not np.array_equal(day.relaxed(percent).places, day.relaxed(steps[-1]).places):
            steps.append(percent)
    found = replace(found, percent=steps[-1])
    reserve = (1 - _TRIALS_SHARE) * run.time_left()
    low, high, trial = 0, len(steps) - 1, 0
    while low < high and not run.should_stop() and run.time_left() > reserve:
        model = formulate(day.relaxed(steps[trial])).model
        model.minimize()
        trials_left = math.ceil(math.log2(high - low + 1)) + (trial == 0 and high > 1)
        result = run.solve(model, time_limit=max(run.time_left() - reserve, 0) / trials_left)
        if result.values is not None:
            found, high = (
                Bracket(found.bound, steps[trial], result[model.variables["delay"]]),
                trial,
            )
        else:
            low = trial + 1
            if result.status is Status.INFEASIBLE:
                found = replace(found, bound=steps[low])
        trial = (low + high) // 2
    return found
