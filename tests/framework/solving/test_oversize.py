"""Any exact backend that is given too large a model keeps what it has, and the user is told."""

import time
from dataclasses import dataclass

import numpy as np
import pytest

from skyopt import GlobalConstraint, LimitError, Model, Status, Stopped, solve
from skyopt.plugin import Ability, Outcome
from tests.framework.doubles import Exhaustive, Scripted


class Prover(Scripted):
    abilities = Ability.PROVE


def chain(variables, start):
    m = Model()
    x = m.variable("x", 0, 9, shape=variables)
    m.add(x[1:] != x[:-1])
    m.minimize(x.sum())
    if start:
        m.start_from(x, 8 + np.arange(variables) % 2)
    return m


def wait(task):
    while not task.should_stop():
        time.sleep(0.01)
    return Outcome.UNPROVED


@pytest.mark.parametrize(("start", "status"), [(True, Status.FEASIBLE), (False, Status.UNKNOWN)])
def test_a_limit_on_the_way_into_the_backend_becomes_a_warning(start, status, monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_NONZEROS", "100")
    result = solve(chain(10, start), Exhaustive(), config=False)
    assert (result.status, result.stopped) == (status, Stopped.FINISHED)
    (warning,) = result.warnings
    for words in ("too large for backend 'exhaustive'", "SKYOPT_MAX_NONZEROS", "'auto'"):
        assert words in warning


def test_for_a_heuristic_it_stays_an_error(monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_NONZEROS", "100")
    with pytest.raises(LimitError, match="SKYOPT_MAX_NONZEROS"):
        solve(chain(10, True), Scripted(wait), config=False)


@pytest.mark.parametrize(("start", "words"), [(True, "improve on the start"), (False, "no solu")])
def test_a_large_model_that_runs_out_of_time_is_called_too_large(start, words):
    result = solve(chain(2000, start), Prover(wait), time_limit=0.3, config=False)
    assert "too large for backend 'scripted'" in result.warnings[-1]
    assert "2,000 variables" in result.warnings[-1]
    assert words in result.warnings[-1]


@pytest.mark.parametrize(
    ("variables", "backend", "seconds"),
    [
        (10, Prover(wait), 0.3),
        (2000, Scripted(wait), 0.3),
        (2000, Prover(lambda task: Outcome.UNPROVED), 60),
    ],
    ids=["a small model", "a heuristic", "a search that ends by itself"],
)
def test_nothing_else_is(variables, backend, seconds):
    result = solve(chain(variables, True), backend, time_limit=seconds, config=False)
    assert not any("too large" in warning for warning in result.warnings)


@dataclass(frozen=True, eq=False)
class SlowToTranslate(GlobalConstraint):
    def __setstate__(self, state):
        time.sleep(60)  # In the worker, which is then killed before it has a normal form.

    def broken(self, values):
        return values < 8

    def decompose(self, rewriter):
        rewriter.add(self.arguments >= 8)


@pytest.mark.parametrize(("start", "objective"), [(8, (16,)), (7, None)])
def test_a_valid_start_outlives_a_translation_that_overruns(start, objective):
    m = Model()
    x = m.variable("x", 0, 9, shape=2)
    m.add(SlowToTranslate(x))
    m.minimize(x.sum())
    m.start_from(x, start)
    result = solve(m, Prover(wait), time_limit=0.1, config=False)
    assert (result.objective, result.stopped) == (objective, Stopped.TIME_LIMIT)
    assert result.found_by == (objective and "start")
