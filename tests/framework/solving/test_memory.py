"""A backend that takes too much memory is stopped, and what it has found is kept."""

import time

import numpy as np

from skyopt import solve
from tests.framework.doubles import Scripted
from tests.framework.solving.test_delegation import path_model, relaying


def greedy(task):
    task.report_solution([0, 1, 0])
    hoard = np.ones(80_000_000)
    time.sleep(60)
    return hoard


def test_the_solution_so_far_is_kept_and_the_user_is_told(monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_SOLVE_MB", "500")
    m, _ = path_model()
    m.minimize(m.objective[0])
    result = solve(m, Scripted(greedy), time_limit=50)
    assert (result.status, result.objective, result.stopped) == ("feasible", (1,), "finished")
    assert "too large for it" in result.warnings[0]
    assert "SKYOPT_MAX_SOLVE_MB" in result.warnings[0]


def test_a_backend_that_delegates_outlives_its_greedy_delegate(monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_SOLVE_MB", "1000")
    m, _ = path_model()
    m.minimize(m.objective[0])
    result = solve(m, relaying(Scripted(greedy)), time_limit=50)
    assert "passed 600 MB" in result.warnings[0]
