"""What the conformance suite does not pin down in CP-SAT: encodings, scaling and its option."""

import numpy as np
import pytest

import skyopt
from skyopt import InputError, Model, solve
from skyopt.rewrite import normalize

pytest.importorskip("ortools", reason="the cpsat extra is not installed")


def test_a_wide_domain_that_is_used_linearly_gets_no_booleans():
    from skyopt_cpsat.constraints import post
    from skyopt_cpsat.variables import Encoding

    m = Model()
    x = m.variable("x", lower=-500, upper=500, shape=3)
    m.add(x[0] + 2 * x[1] - x[2] == 7)
    form = normalize(m)
    encoding = Encoding(form.domains)
    post(encoding, form)
    assert len(encoding.proto.variables) == 3


def test_a_variable_used_both_ways_keeps_one_value():
    m = Model()
    x = m.variable("x", values=np.arange(0, 300, 3), shape=3)
    m.add(x.sum() == 300)
    m.add(skyopt.all_different(x))
    m.minimize(abs(x - 100).sum())
    result = solve(m, "cpsat")
    assert (result.status, result.objective) == ("optimal", (10,))


def test_float_costs_that_nearly_tie_are_told_apart():
    m = Model()
    x = m.variable("x", lower=0, upper=2, shape=2)
    m.add(x[0] != x[1])
    m.minimize(skyopt.lookup([np.pi, np.pi + 1e-5, np.pi - 1e-5], x).sum(), x[0])
    assert solve(m, "cpsat")[x].tolist() == [0, 2]


def test_a_parameter_that_cp_sat_lacks_is_refused():
    m = Model()
    m.variable("x", lower=0, upper=1)
    assert solve(m, "cpsat", options={"parameters": "linearization_level:2"}).status == "optimal"
    with pytest.raises(InputError, match="'parameters' of backend 'cpsat'"):
        solve(m, "cpsat", options={"parameters": "speed:11"})
