"""`lns` improves and repairs a model that is larger than a neighbourhood, whatever its kinds."""

from dataclasses import dataclass

import numpy as np
import pytest

from skyopt import Model, solve
from skyopt.blocks import GlobalConstraint
from skyopt.rewrite import normalize
from skyopt_hybrid.neighbourhoods import WAYS, Neighbourhoods

LENGTH = 120
SETTINGS = {"options": {"exact": "cp"}, "threads": 1, "config": False}


@dataclass(frozen=True, eq=False)
class Alternating(GlobalConstraint):
    """A stranger's constraint: neighbours differ."""

    def broken(self, values):
        return values[1:] == values[:-1]

    def decompose(self, rewriter):
        rewriter.add(self.arguments[1:] != self.arguments[:-1])


def chain(start, rule=lambda x: x[1:] != x[:-1]):
    """A path whose best colouring is the one that each variable prefers."""
    m = Model()
    x = m.variable("x", 0, 3, shape=LENGTH)
    m.add(rule(x))
    m.minimize(abs(x - np.arange(LENGTH) % 2).sum())
    m.start_from(x, start)
    return m


@pytest.mark.parametrize("rule", [lambda x: x[1:] != x[:-1], Alternating])
def test_two_neighbourhoods_improve_a_part_and_more_reach_the_optimum(rule):
    m = chain(2 + np.arange(LENGTH) % 2, rule)
    early = solve(m, "lns", work_limit=2, **SETTINGS)
    assert 0 < early.objective[0] < 2 * LENGTH
    assert early.found_by == "lns"
    assert solve(m, "lns", work_limit=60, **SETTINGS).objective == (0,)


def test_an_invalid_start_is_repaired_where_it_is_broken():
    start = 2 + np.arange(LENGTH) % 2
    start[[10, 100]] = 3
    result = solve(chain(start), "lns", work_limit=2, **SETTINGS)
    assert (result.values == start).sum() >= LENGTH / 2


def test_one_seed_gives_one_answer():
    m = chain(2 + np.arange(LENGTH) % 2)
    first, second = (solve(m, "lns", work_limit=3, **SETTINGS).values for _ in range(2))
    assert first.tolist() == second.tolist()


@pytest.mark.parametrize("way", WAYS)
def test_a_neighbourhood_is_related_and_all_but_the_blind_one_find_the_cost(way):
    start = np.arange(LENGTH) % 2
    start[77] = 3
    form = normalize(chain(start))
    free = np.flatnonzero(Neighbourhoods(form, start).choose(way, 9, np.random.default_rng(0)))
    assert len(free) == 9
    assert way == "graph" or 77 in free
    assert way == "values" or np.ptp(free) == 8
