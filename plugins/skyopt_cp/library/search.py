"""Post a normal form to python-constraint, and go through its ever cheaper solutions."""

import numpy as np
from constraint import BacktrackingSolver, Problem

from skyopt.blocks import NormalForm, UnaryCost
from skyopt.plugin import Options, Outcome, Task
from skyopt_cp.library.constraints import constraints_of
from skyopt_cp.library.objective import Cheaper, OutOfWork


def search(task: Task[Options]) -> Outcome:
    """One pass over the search tree: each solution tightens the bound for the rest of it."""
    form = task.form
    variables = list(range(len(form.domains)))
    problem = Problem(BacktrackingSolver(forwardcheck=True))
    for variable, values in enumerate(_worst_first(form)):
        problem.addVariable(variable, values)
    cheaper = Cheaper(task)
    problem.addConstraint(cheaper, variables)
    for block in form.constraints:
        for constraint, scope in constraints_of(block, form.domains):
            problem.addConstraint(constraint, scope)
    try:
        for solution in problem.getSolutionIter():
            found = np.array([solution[variable] for variable in variables])
            cheaper.bound = cheaper.least(solution)
            task.report_solution(found, cheaper.bound)
    except OutOfWork:
        return Outcome.UNPROVED
    return Outcome.INFEASIBLE if task.best is None else Outcome.OPTIMAL


def _worst_first(form: NormalForm) -> list[list[int]]:
    """Each domain with its most promising value last, since the library tries them from the end."""
    domains = form.domains
    costs = [c for level in form.objective for c in level.costs if isinstance(c, UnaryCost)]
    keys = [-domains.values, *(-cost.dense(domains) for cost in reversed(costs))]
    if form.start is not None:
        keys.append(domains.values == form.start[domains.variable])
    ordered = domains.values[np.lexsort([*keys, domains.variable])]
    return [values.tolist() for values in np.split(ordered, domains.offsets[1:-1])]
