"""Declaring variables, constraints and hints, and judging a solution as declared."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skyopt
from skyopt import Model, ModelError
from skyopt.arrays import offsets_of
from skyopt.blocks import Domains


def test_listed_values_are_cut_by_each_elements_bounds():
    m = Model()
    m.variable("x", lower=[0, 4], upper=9, values=[8, 1, 5, 12])
    assert [m.domains[i].tolist() for i in range(2)] == [[1, 5, 8], [5, 8]]


def test_violations_name_the_constraint_and_the_row():
    m = Model()
    x = m.variable("x", lower=0, upper=2, shape=3)
    m.add(x[:-1] < x[1:], "rising")
    m.add(skyopt.all_different(x))
    assert m.violations(np.array([0, 1, 2])) == []
    assert m.violations(np.array([0, 1, 1])) == [
        "'rising' is broken at row 1",
        "'constraint 2' is broken at row 0",
    ]
    assert m.violations(np.array([0, 7, 1])) == ["x[1] = 7 is outside its domain"]


def test_a_lookup_outside_its_table_counts_as_broken():
    m = Model()
    x = m.variable("x", lower=0, upper=5)
    m.add(x <= 1, "short")
    m.add(skyopt.lookup([True, True], x), "listed")
    assert len(m.violations(np.array([4]))) == 2


def test_a_copy_changes_apart_from_its_original():
    m = Model()
    x = m.variable("x", lower=0, upper=2)
    m.add(x > 0, "kept")
    m.add(x > 1, "dropped")
    other = m.copy(without="kept or dropped").copy(without=["dropped"])
    other.variable("y", lower=0, upper=1)
    assert [c.name for c in other.constraints] == ["kept"]
    assert (len(m.constraints), len(m.domains), list(m.variables)) == (2, 1, ["x"])


@pytest.mark.parametrize(
    ("mistake", "advice"),
    [
        (lambda m, x: m.variable("x", 0, 1), "twice"),
        (lambda m, x: m.variable("y", 0), "lower= and upper="),
        (lambda m, x: m.variable("y", 0.5, 2), "whole numbers"),
        (lambda m, x: m.variable("y", [0, 0], 1, shape=3), "do not agree"),
        (lambda m, x: m.variable("y", 2**50, 2**50), "coarser unit"),
        (lambda m, x: m.variable("y", 0, 1e30), "64 bits"),
        (lambda m, x: m.add(x <= np.uint64(2**63)), "64 bits"),
        (lambda m, x: m.start_from([0, 1], 0), "not to an expression"),
        (lambda m, x: m.add(x + 1), "condition"),
        (lambda m, x: m.minimize(x), r"\.sum\(\)"),
        (lambda m, x: Model().add(x == 1), "another model"),
        (lambda m, x: m.start_from(x + 1, 0), "not to an expression"),
        (lambda m, x: m.start_from(x, [1, 2, 3]), "shape"),
        (lambda m, x: m.interchangeable(x), "one domain"),
    ],
)
def test_a_wrong_declaration_is_refused(mistake, advice):
    m = Model()
    with pytest.raises(ModelError, match=advice):
        mistake(m, m.variable("x", lower=0, upper=[1, 2]))


@given(st.lists(st.sets(st.integers(-6, 6)), min_size=1, max_size=5))
def test_every_value_finds_its_literal_in_domains_with_holes(sets):
    pairs = [(i, value) for i, values in enumerate(sets) for value in sorted(values)]
    sizes = np.array([len(values) for values in sets])
    domains = Domains(offsets_of(sizes), np.array([value for _, value in pairs], dtype=int))
    found = domains.literal(np.arange(len(sets))[:, None], np.arange(-8, 9))
    expected = [
        [pairs.index((i, value)) if value in values else -1 for value in range(-8, 9)]
        for i, values in enumerate(sets)
    ]
    assert found.tolist() == expected
