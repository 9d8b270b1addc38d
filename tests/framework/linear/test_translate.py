"""The linear form has the model's solutions and no others, each at its own cost."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import Bounds, LinearConstraint, milp

from skyopt.linear import linear_form
from skyopt.rewrite import normalize
from skyopt_conformance.strategies import FAMILIES, models


def least_costs(linear, values):
    """The least cost, at each level, of columns that decode to these values; None if none do."""
    variables, live = np.arange(len(values)), linear._domains
    literals = live.literal(variables, values)
    if (literals < 0).any():
        return None
    if not len(linear.largest):
        return None if len(linear.lower) else tuple(linear.constants)
    places = literals - live.offsets[variables]
    columns = milp(
        linear.costs.sum(axis=0),
        integrality=linear.integer,
        bounds=Bounds(0, linear.largest),
        constraints=[
            LinearConstraint(linear.matrix, linear.lower, linear.upper),
            LinearConstraint(linear._places[variables], places, places),
        ],
        options={"mip_rel_gap": 0},
    ).x
    if columns is None:
        return None
    assert (linear.decode(columns)[variables] == values).all()
    return tuple(linear.costs @ columns + linear.constants)


@pytest.mark.parametrize("family", FAMILIES)
def test_a_start_is_encoded_at_its_cost_whatever_its_values_are_named(family):
    @settings(max_examples=12)
    @given(models(family, feasible=True))
    def check(case):
        rng = np.random.default_rng(0)
        for values in rng.permutation(case.truth.solutions)[:3]:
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


def check_assignments(cases, count):
    @settings(max_examples=count)
    @given(cases)
    def check(case):
        linear = linear_form(replace(normalize(case.model), interchangeable=None))
        rng, domains = np.random.default_rng(0), case.model.domains
        everything = list(itertools.product(*(domains[i] for i in range(len(domains)))))
        # All the assignments of a tiny model; of a larger one, some solutions and some others.
        for values in [
            *rng.permutation(everything)[:27],
            *rng.permutation(case.truth.solutions)[:5],
        ]:
            cost = case.truth.cost_of(values)
            assert least_costs(linear, values) == (cost and pytest.approx(cost, abs=1e-5))

    check()


@pytest.mark.parametrize("family", FAMILIES)
def test_an_assignment_has_columns_just_if_it_is_a_solution_and_at_its_cost(family):
    check_assignments(models(family), 10)


def test_that_holds_for_the_rows_and_the_encoding_of_large_models_too(monkeypatch):
    monkeypatch.setattr("skyopt.linear.allowed_pairs._MOST_EDGES", 0)
    monkeypatch.setattr("skyopt.linear.distinct._MOST_PAIRS", -1)
    monkeypatch.setattr("skyopt.linear.encoding._ORDER_SAVES", -100)
    monkeypatch.setattr("skyopt.linear.max_cost._MOST_STEPS", 0)
    check_assignments(models("tables", "coloring", "windows"), 25)
