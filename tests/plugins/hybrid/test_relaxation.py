"""The Lagrangian bound is never above the optimum, and comes close to the linear relaxation's."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings

from skyopt import Model
from skyopt.plugin import Options, Task
from skyopt.rewrite import lower, normalize
from skyopt_conformance.strategies import models
from skyopt_hybrid.relaxation import Lagrangian, level_alone


def bound_of(form, steps):
    task = Task(lower(form, Lagrangian.kinds), Options(), work_limit=steps)
    Lagrangian().solve(task)
    return task.bounds[0]


@settings(
    max_examples=100, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
@given(models(feasible=True))
def test_no_level_is_bounded_above_the_optimum(case):
    form, optimum = normalize(case.model), case.truth.optimum
    for level, least in enumerate(optimum):
        bound = bound_of(level_alone(form, level, optimum), 120)
        assert bound <= least + 1e-6 * max(1, abs(least))


@pytest.mark.parametrize(("clashes", "bound"), [(0, 20 * (0 + 1 + 1 + 2)), (1, 0)])
def test_clashes_bind_the_next_level_only_once_they_are_known_to_be_avoidable(clashes, bound):
    m = Model()
    x = m.variable("x", -3, 3, shape=(20, 4))
    first, second = np.triu_indices(4, 1)
    m.minimize((x[:, first] == x[:, second]).sum(), abs(x).sum())
    assert bound_of(level_alone(normalize(m), 1, (clashes, 200)), 2000) == bound
