"""The ways to a plan: the model on a backend, and the two baselines."""

from dataclasses import replace

from skyopt import Run, Status
from skyopt.errors import InputError
from skyopt.plugin import Plan
from skyopt_atm.slots.casa import casa
from skyopt_atm.slots.fpfs import first_served
from skyopt_atm.slots.instance import Instance
from skyopt_atm.slots.options import MOST_OVERLOAD, SlotsOptions
from skyopt_atm.slots.overload import CLOSED_ADVICE, counting_bound, least_overload
from skyopt_atm.slots.shortage import explain, is_impossible, least_max_delay
from skyopt_atm.slots.timetable import Timetable, timetable
from skyopt_atm.wording import counted, some_of


def solve(method: str, run: Run[SlotsOptions, Instance]) -> Plan:
    """Find a plan by `method`, or say why there is none."""
    day = timetable(run.instance, run.options)
    if run.options.overload == "auto":
        if method == "casa":
            raise InputError("casa leaves overloads at any percentage. Give --overload a number.")
        plan = least_overload(run, day, search=method == "model")
    elif method == "casa":
        plan = Plan(solution=day.table(casa(day)), baseline=True)
    elif method == "fpfs":
        plan = _first_served(day)
    else:
        plan = _by_model(run, day)
    # Without a plan there is no verdict to carry these.
    return replace(plan, warnings=[*run.instance.warnings, *plan.warnings])


def _by_model(run: Run[SlotsOptions, Instance], day: Timetable) -> Plan:
    if is_impossible(day):
        plan = Plan(solution=None, status=Status.INFEASIBLE)
    else:
        least = least_max_delay(day) * day.options.step if day.options.objective == "max" else 0
        plan = run.solve_model()
        largest, total = plan.bound or (None, None)
        if plan.solution is not None and least > (largest or 0):
            plan = replace(plan, bound=(least, total))
    if plan.solution is None:
        return replace(plan, explanation=[*explain(day), _advice(day, plan.status)])
    return plan


def _first_served(day: Timetable) -> Plan:
    delay, unplaced = first_served(day)
    warnings = []
    if late := int((delay > day.max_delay).sum()):
        warnings.append(
            f"First planned, first served takes {counted(late, 'flight')} past --max-delay "
            f"{day.options.max_delay}, to {delay.max() * day.options.step:,} min at most."
        )
    if unplaced:
        ids = some_of(day.instance.entries.flight_ids[unplaced])
        warnings.append(f"Flights that are exempt or fit at no time break capacities: {ids}.")
    return Plan(solution=day.table(delay), baseline=True, warnings=warnings)


def _advice(day: Timetable, status: Status) -> str:
    if status is not Status.INFEASIBLE:
        return "Try a longer --time-limit, a longer --max-delay, or --overload auto."
    bound = counting_bound(day)
    if bound > MOST_OVERLOAD:
        return CLOSED_ADVICE
    least = f" It takes {bound}% or more." if bound > day.overload else ""
    return f"Raise --max-delay, or let --overload auto find the least overload that works.{least}"
