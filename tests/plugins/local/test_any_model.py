"""`local` on small models of every kind: audited at every chunk, and against enumeration."""

import pytest
from hypothesis import HealthCheck, given, settings

from skyopt.plugin import Task
from skyopt.rewrite import lower, normalize
from skyopt_conformance.strategies import models
from skyopt_local import general
from skyopt_local.driver import drive
from skyopt_local.options import LocalOptions

SETTINGS = [
    pytest.param({}, id="auto"),
    pytest.param({"strategy": "annealing"}, id="annealing"),
    pytest.param({"strategy": "tabu"}, id="tabu"),
    pytest.param({"strategy": "tabu", "weighting": False}, id="unweighted"),
]
quickly = settings(deadline=None, suppress_health_check=list(HealthCheck), max_examples=25)


def search(case, work_limit, **options):
    """The cost, by the oracle, of what the general engine finds; None if it finds nothing."""
    form = lower(normalize(case.model), general.KINDS)
    if form.contradictory or not (form.domains.sizes > 1).any():
        return case.truth.optimum
    task = Task(form, LocalOptions(**options), work_limit=work_limit)
    drive(general, form, task)
    if task.best is None:
        return None
    cost = case.truth.cost_of(task.best[: form.declared])
    assert cost is not None, "the solution is not valid"
    return cost


@pytest.mark.parametrize("options", SETTINGS)
@quickly
@given(models())
def test_the_incremental_state_matches_a_full_evaluation(options, case):
    cost = search(case, 400, checked=True, **options)
    assert cost is None or case.truth.optimum is not None


@pytest.mark.parametrize("options", SETTINGS[:3])
@quickly
@given(models(feasible=True))
def test_it_finds_the_optimum_of_a_tiny_model(options, case):
    assert search(case, 30_000, **options) == pytest.approx(case.truth.optimum)
