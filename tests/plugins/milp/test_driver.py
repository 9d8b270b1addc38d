"""The driver proves each level exactly, whatever a solver's tolerances let through."""

import numpy as np
import pytest

from skyopt import Model, lookup
from skyopt.plugin import Outcome, Task
from skyopt.rewrite import normalize
from skyopt_conformance.oracle import enumerate_model
from skyopt_milp import driver, highs
from skyopt_milp.backends import HighsOptions
from skyopt_milp.search import Ending


def solved(model, engine=highs.solve):
    task = Task(normalize(model), HighsOptions())
    outcome = driver.solve(task, engine)
    return outcome, None if task.best is None else task.form.cost(task.best)


def near_tie_in_a_row(m, x, coarse, fine):
    weights = coarse + fine * 1e-7
    m.add(each(weights, x).sum() <= weights[:, 0].sum() - 5e-8)
    return -each(coarse, x).sum()


def near_tie_in_a_level(m, x, coarse, fine):
    return each(coarse + fine * 1e-7, x).sum()


def tiny_costs(m, x, coarse, fine):
    return each(coarse * 1e-7, x).sum()


def tiny_maximum(m, x, coarse, fine):
    return lookup((3 * coarse + fine) * 1e-7, x, x[::-1]).max()


def huge_costs(m, x, coarse, fine):
    return each(coarse * 10**10 + fine, x).sum()


def each(table, x):
    return lookup(table, np.arange(4), x)


@pytest.mark.parametrize(
    "first_level", [near_tie_in_a_row, near_tie_in_a_level, tiny_costs, tiny_maximum, huge_costs]
)
def test_numbers_beyond_a_solvers_tolerances_give_the_exact_optimum(first_level):
    for seed in range(6):
        coarse, fine, needs, later = np.random.default_rng(seed).integers(0, 5, (4, 4, 4))
        m = Model()
        x = m.variable("x", 0, 3, shape=4)
        m.add(each(needs, x).sum() >= 8)
        m.minimize(first_level(m, x, coarse, fine), each(later, x).sum())
        optimum = enumerate_model(m).optimum
        outcome, cost = solved(m)
        assert outcome is (Outcome.INFEASIBLE if optimum is None else Outcome.OPTIMAL)
        assert cost == (optimum and pytest.approx(optimum, rel=0, abs=2e-9))


def clashes_then_sum(values):
    m = Model()
    x = m.variable("x", 0, values - 1, shape=4)
    first, second = np.triu_indices(4, 1)
    m.minimize((x[first] == x[second]).sum(), x.sum())
    m.start_from(x, 0)
    return m


@pytest.mark.parametrize(("values", "optimum", "is_hard"), [(4, (0, 6), True), (3, (1, 3), False)])
def test_a_level_at_its_floor_is_held_by_constraints_and_not_by_its_costs(values, optimum, is_hard):
    searches = []

    def engine(search):
        searches.append(search)
        return highs.solve(search)

    assert solved(clashes_then_sum(values), engine) == (Outcome.OPTIMAL, optimum)
    assert searches[-1].linear.integer.all() == is_hard
    assert searches[-1].linear.start is not None


def test_a_solver_that_denies_a_known_solution_proves_nothing():
    answer = solved(clashes_then_sum(4), lambda search: Ending(Outcome.INFEASIBLE))
    assert answer == (Outcome.UNPROVED, (6, 0))


def test_pairs_that_pay_are_first_tried_as_constraints():
    forms = []

    def engine(search):
        forms.append(search.linear)
        return highs.solve(search)

    assert solved(clashes_then_sum(4), engine) == (Outcome.OPTIMAL, (0, 6))
    assert [len(linear.costs) for linear in forms] == [0, 1]
    assert all(linear.integer.all() for linear in forms)
