"""The linear form has the model's solutions and no others, each at its own cost."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import Bounds, LinearConstraint, milp

from skyopt.linear import linear_form
from skyopt.rewrite import normalize
from skyopt_conformance.strategies import FAMILIES, models


def cheapest(linear, costs, rows):
    """The cheapest columns that also keep these rows, or None."""
    if not len(linear.largest):
        return None if len(linear.lower) or any(r.lb > 0 for r in rows) else np.zeros(0)
    return milp(
        costs,
        integrality=linear.integer,
        bounds=Bounds(0, linear.largest),
        constraints=[LinearConstraint(linear.matrix, linear.lower, linear.upper), *rows],
        options={"mip_rel_gap": 0, "presolve": False},
    ).x


def points(linear, rng, count):
    """Feasible columns in random directions, with the columns that may vary at their cheapest."""
    for _ in range(count):
        direction = rng.normal(size=len(linear.largest)) * linear.integer
        found = cheapest(linear, 100 * direction + linear.costs.sum(axis=0), [])
        if found is not None:
            yield found


@pytest.mark.parametrize("family", FAMILIES)
def test_every_solution_has_columns_of_its_own_cost(family):
    @settings(max_examples=20)
    @given(models(family, feasible=True))
    def check(case):
        rng = np.random.default_rng(0)
        for values in rng.permutation(case.truth.solutions)[:4]:
            model, offset = case.model.copy(), 0
            for variable in model.variables.values():
                part = values[offset : offset + variable.size]
                model.start_from(variable, part.reshape(variable.shape))
                offset += variable.size
            form = normalize(model)
            if form.declared < len(form.domains):
                form = replace(form, interchangeable=None)  # Auxiliary values are not renamed.
            linear = linear_form(form)
            assert linear.start is not None
            sums = linear.matrix @ linear.start
            assert ((linear.lower - 1e-7 <= sums) & (sums <= linear.upper + 1e-7)).all()
            assert ((linear.start >= 0) & (linear.start <= linear.largest)).all()
            cost = pytest.approx(case.truth.cost_of(values), abs=1e-7)
            assert tuple(linear.costs @ linear.start + linear.constants) == cost
            decoded = linear.decode(linear.start)[: form.declared]
            assert case.truth.cost_of(decoded) == cost
            assert form.interchangeable is not None or (decoded == values).all()

    check()


@pytest.mark.parametrize("family", FAMILIES)
def test_feasible_columns_are_solutions_that_cost_no_more(family):
    @settings(max_examples=20)
    @given(models(family))
    def check(case):
        form = normalize(case.model)
        linear = linear_form(form)
        found = list(points(linear, np.random.default_rng(0), 3))
        assert bool(found) == (case.truth.optimum is not None)
        for columns in found:
            cost = case.truth.cost_of(linear.decode(columns)[: form.declared])
            assert cost is not None
            assert (np.array(cost) <= linear.costs @ columns + linear.constants + 1e-4).all()

    check()
