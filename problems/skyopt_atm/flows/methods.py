"""The methods of `flows`: the model, the greedy baseline, and the paper's sweep around either."""

from dataclasses import replace
from typing import Any

import numpy as np

from skyopt import Result, Run, Status
from skyopt.plugin import Plan
from skyopt_atm.coloring.cliques import largest_size
from skyopt_atm.coloring.dsatur import UNCOLOURED, dsatur, greedy_plan
from skyopt_atm.flows.crowding import explain_crowding
from skyopt_atm.flows.instance import Instance
from skyopt_atm.flows.model import allowed_levels, different_flows, formulate
from skyopt_atm.flows.options import FlowsOptions
from skyopt_atm.flows.stacking import stack

_LARGEST_SWEPT = 20  # As in the paper's figure 5.


def solve(method: str, run: Run[FlowsOptions, Instance]) -> Plan:
    """The plan for the user's --min-flights; a sweep gets the second half of the time."""
    if reasons := explain_crowding(run.instance):
        plan = Plan(solution=None, status=Status.INFEASIBLE, explanation=reasons)
    elif method == "dsatur":
        plan = _greedy(run.instance)
    else:
        plan = run.solve_model(time_limit=run.time_left() / 2 if run.options.sweep else None)
    if plan.solution is None:  # There will be no verdict to carry these.
        plan = replace(plan, warnings=run.instance.warnings)
    return _swept(method, run, plan) if run.options.sweep else plan


def _greedy(instance: Instance) -> Plan:
    colors = dsatur(instance.graph, allowed_levels(instance))
    if len(stuck := np.flatnonzero(colors == UNCOLOURED)):
        reason = f"DSATUR left no level in the band of {instance.named(stuck[0])}. Try the model."
        return Plan(solution=None, explanation=[reason])
    bound = largest_size(instance.graph, different_flows(instance))
    return greedy_plan(stack(instance, colors), len(np.unique(colors)), bound)


def _swept(method: str, run: Run[FlowsOptions, Instance], plan: Plan) -> Plan:
    """Add the curve of levels and cliques against the least size of a flow, largest size first."""
    largest = min(
        max(_LARGEST_SWEPT, run.instance.min_flights), run.instance.flows["flights"].max()
    )
    rows: list[dict[str, Any]] = []
    for size in range(largest, 0, -1):
        if run.should_stop():
            warning = f"The sweep stopped before --min-flights {size}. Give it more time."
            plan = replace(plan, warnings=[*plan.warnings, warning])
            break
        is_own = size == run.instance.min_flights
        instance = run.instance if is_own else replace(run.instance, min_flights=size)
        with run.building():
            greedy = _greedy(instance)
            is_open = method == "model" and not is_own and not explain_crowding(instance)
            model = formulate(instance).model if is_open else None
        found: Plan | Result = plan if is_own else greedy
        if model is not None:
            # An equal share of what is left: the easy sizes come first, and leave theirs over.
            found = run.solve(model, time_limit=run.time_left() / size)
        rows.append(
            {
                "min_flights": size,
                "flows": instance.graph.size,
                "crossings": len(instance.graph.first),
                "clique": largest_size(instance.graph, instance.cliques),
                "bound": found.bound and found.bound[0],
                "levels": found.objective and found.objective[0],
                "dsatur": greedy.objective and greedy.objective[0],
                "optimal": found.status is Status.OPTIMAL,
            }
        )
    return replace(plan, metrics={"sweep": rows[::-1]})
