"""An infeasible model is explained by a minimal set of its named constraints."""

import pytest

import skyopt
from skyopt import InputError, Model, explain
from skyopt.plugin import Ability, installed

EXACT = [
    name
    for name, backend in installed().backends.items()
    if Ability.PROVE in backend.abilities and not backend.unavailable()
]


def cycle():
    m = Model()
    x = m.variable("x", lower=0, upper=5, shape=4)
    m.add(x[0] < x[1], "a before b")
    m.add(skyopt.all_different(x), "one at a time")
    m.add(x[1] < x[2], "b before c")
    m.add(x[3] > 1, "d is late")
    m.add(x[2] < x[0], "c before a")
    m.minimize(x.sum())
    return m


@pytest.mark.parametrize("backend", [*EXACT, None])
def test_only_the_conflicting_constraints_are_named(backend):
    found = explain(cycle(), backend)
    assert (found.constraints, found.minimal) == (("a before b", "b before c", "c before a"), True)


def test_a_feasible_model_has_no_explanation():
    assert explain(cycle().copy(without=["c before a"])) is None


def test_an_empty_domain_blames_no_constraint():
    m = cycle()
    m.variable("y", lower=1, upper=0)
    assert explain(m).constraints == ()


def test_a_heuristic_cannot_explain():
    with pytest.raises(InputError, match="cannot prove"):
        explain(cycle(), "local")
