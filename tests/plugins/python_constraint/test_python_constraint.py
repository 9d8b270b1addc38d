"""The adapter avoids the library's known traps."""

import numpy as np

from skyopt import Model, solve


def test_a_sum_with_negative_values_loses_no_solution():
    m = Model()
    x = m.variable("x", lower=[5, -9, -9], upper=[9, -4, -4])
    m.add(x.sum() == -1)
    m.minimize(-x[0], x[1])
    result = solve(m, "python-constraint")
    assert (result.status, result[x].tolist()) == ("optimal", [9, -6, -4])


def test_the_bound_still_tightens_with_a_single_variable():
    m = Model()
    x = m.variable("x", lower=0, upper=5)
    m.minimize(abs(x - 3))
    m.start_from(x, 0)
    assert solve(m, "python-constraint")[x] == 3


def test_a_work_limit_ends_a_hopeless_search():
    m = Model()
    x = m.variable("x", lower=0, upper=13, shape=15)
    first, second = np.triu_indices(15, 1)
    m.add(x[first] != x[second])
    result = solve(m, "python-constraint", work_limit=500)
    assert (result.status, result.stopped) == ("unknown", "finished")
