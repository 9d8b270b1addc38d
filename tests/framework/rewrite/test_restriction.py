"""Fixing variables keeps exactly the solutions that agree, at their costs; parts share nothing."""

import itertools
import math

import numpy as np
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st

from skyopt import Model, all_different
from skyopt.rewrite import independent_parts, normalize, restrict
from skyopt_conformance.strategies import models


def assignments(domains, variables):
    return map(np.array, itertools.product(*(domains[each] for each in variables)))


@settings(
    max_examples=250, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
@given(models(feasible=True), st.integers(0, 1000))
def test_the_smaller_form_has_the_solutions_that_agree(case, seed):
    chance = np.random.default_rng(seed)
    solution = np.array(case.truth.solutions[chance.integers(len(case.truth.solutions))])
    model = case.model
    for variable in model.variables.values():
        model.start_from(variable, variable.evaluate(solution))
    form = normalize(model)
    free = chance.random(len(form.domains)) < 0.5
    assume(free.any() and math.prod(form.domains.sizes[free].tolist()) <= 150)
    smaller, variables = restrict(form, free, form.start)
    assert smaller.is_valid(smaller.start)
    for choice in assignments(form.domains, np.flatnonzero(free)):
        values = form.start.copy()
        values[free] = choice
        assert smaller.is_valid(values[variables]) == form.is_valid(values)
        if form.is_valid(values):
            np.testing.assert_allclose(
                smaller.cost(values[variables]), form.cost(values), atol=1e-6
            )


def test_a_variable_left_without_a_value_makes_the_form_contradictory():
    m = Model()
    m.add(all_different(m.variable("x", 0, 1, shape=3)))
    smaller, _ = restrict(normalize(m), np.array([True, False, False]), np.array([0, 0, 1]))
    assert smaller.contradictory


def test_parts_are_tied_by_constraints_and_by_costs():
    m = Model()
    x = m.variable("x", 0, 2, shape=6)
    m.add(all_different(x, [[0, 1], [3, 4]]))
    m.minimize((x[[1]] == x[[2]]).sum() + x.sum())
    assert independent_parts(normalize(m)).tolist() == [0, 0, 0, 1, 1, 2]
