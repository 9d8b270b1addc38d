"""Solve one generated model, and name each property that the backend breaks on it."""

import itertools
import threading
from typing import Any

from skyopt import Model, ModelError, PluginError, Progress, Result, Status, Stopped
from skyopt_conformance.oracle import Case, compare, faults
from skyopt_conformance.subject import HEURISTIC_STEPS, Subject
from skyopt_conformance.watch import Seen

Faults = dict[str, str]

# The framework itself refuses an answer that it can see to be false, with these words.
_REFUSALS = {
    "invalid solution": "valid",
    "outside its domain": "valid",
    "reported the objective": "objective",
    "reported the bound": "bound",
    "called the model infeasible": "infeasible",
    "claimed the optimum": "optimal",
}


def examine(subject: Subject, case: Case, **changes: Any) -> tuple[Faults, Result | None]:
    """The faults by property, and the result unless the solve raised."""
    before = _state(case.model)
    try:
        result = subject.solve(case.model, **changes)
    except (PluginError, ModelError) as error:
        name = next((name for words, name in _REFUSALS.items() if words in str(error)), "runs")
        return {name: "\n".join([str(error), *getattr(error, "__notes__", ())]).strip()}, None
    found = faults(case.truth, result)
    if Seen.BROKEN_AUXILIARY in result.warnings:
        found["valid"] = Seen.BROKEN_AUXILIARY.value
    if Seen.CHANGED_FORM in result.warnings:
        found["unchanged"] = Seen.CHANGED_FORM.value
    if before != _state(case.model):
        found["unchanged"] = "solving changed the model"
    if not _improves(result):
        found["trace"] = f"the trace does not improve up to {result.objective}: {result.trace}"
    if result.stopped is Stopped.TIME_LIMIT:
        work = "a proof" if subject.is_exact else f"a work limit of {HEURISTIC_STEPS} steps"
        found["finishes"] = f"it did not reach {work} in {subject.patience:g} s"
    elif subject.is_exact and result.status in (Status.FEASIBLE, Status.UNKNOWN):
        found["finishes"] = f"it declares Ability.PROVE, but ended as '{result.status}'"
    return found, result


def examine_search(subject: Subject, case: Case) -> tuple[Faults, Result | None]:
    """As `examine`, with no work limit but only until the first solution, which must come."""
    stop = threading.Event()

    def stop_at_a_solution(step: Progress) -> None:
        if step.objective is not None:
            stop.set()

    found, result = examine(
        subject, case, work_limit=None, stop=stop, on_progress=stop_at_a_solution
    )
    found.pop("finishes", None)
    if result and result.values is None:
        share = f"{len(case.truth.solutions)} of {case.truth.assignments} assignments are valid"
        found["easy"] = f"it found no solution, although {share}"
    return found, result


def examine_twice(subject: Subject, case: Case, **changes: Any) -> tuple[Faults, Result | None]:
    """As `examine`, and a second solve must give the same answer."""
    found, result = examine(subject, case, **changes)
    found.pop("finishes", None)
    if result and not found:
        again, other = examine(subject, case, **changes)
        if fault := difference(result, other) if other else next(iter(again.values())):
            found["repeatable"] = fault
    return found, result


def difference(first: Result, second: Result) -> str:
    """How two results under one seed and work limit differ, if they do."""
    if Stopped.TIME_LIMIT in (first.stopped, second.stopped):
        return "it ran on to the time limit, past its work limit"
    ours, theirs = (
        f"{each.status} {None if each.values is None else each.values.tolist()}"
        for each in (first, second)
    )
    return "" if ours == theirs else f"one solve gave {ours}, and the next {theirs}"


def _state(model: Model) -> list[object]:
    parts = (*model.variables.values(), *model.constraints, *model.objective)
    values = model.domains.lower
    return [*map(id, parts), model.domains.values.tobytes(), model.cost(values)]


def _improves(result: Result) -> bool:
    for earlier, later in itertools.pairwise(result.trace):
        if later.seconds < earlier.seconds:
            return False
        if earlier.objective is not None and (
            later.objective is None or compare(later.objective, earlier.objective) > 0
        ):
            return False
        bounds = zip(earlier.bound or (), later.bound or (), strict=False)
        if any(a is not None and (b is None or compare([b], [a]) < 0) for a, b in bounds):
            return False
    return (result.trace[-1].objective if result.trace else None) == result.objective
