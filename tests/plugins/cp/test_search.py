"""The search against exhaustive enumeration, whole and tactic by tactic."""

import functools
import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import skyopt
from skyopt import Model
from skyopt.plugin import Outcome, Task
from skyopt.rewrite import lower, normalize
from skyopt_conformance.strategies import models
from skyopt_cp.backend import ConstraintProgramming, CpOptions
from skyopt_cp.propagators import build
from skyopt_cp.search import dolls, merging, neighbourhoods, ordering, tactics, tree
from skyopt_cp.search.context import Context
from skyopt_cp.search.part import Part

ORDERINGS = ["auto", "weighted", "cliques", "brelaz", "dom/deg", "gain", "regret"]


def task_of(model, ordering="auto", **settings):
    form = lower(normalize(model), ConstraintProgramming.kinds)
    return Task(form, CpOptions(ordering=ordering), **settings)


def solved(model, **settings):
    """The task after a search that does not stop at the bound, and its outcome."""
    task = task_of(model, **settings)
    task.should_stop = lambda: False
    return task, ConstraintProgramming().solve(task)


@pytest.fixture
def impatient(monkeypatch):
    """Pause at every failure and work by small windows, as a large model would."""
    monkeypatch.setattr(tactics, "_FAILURES", 1)
    monkeypatch.setattr(neighbourhoods, "_FAILURES", 1)
    for name in ("_SCORED", "_WINDOW", "_WIDE"):
        monkeypatch.setattr(tree, name, 2)


@settings(max_examples=200)
@given(models(), st.sampled_from(ORDERINGS), st.integers(0, 9))
def test_it_proves_the_optimum_of_any_small_model(case, ordering, seed):
    form = normalize(case.model)
    if form.contradictory or task_of(case.model).form.contradictory or not len(form.domains):
        return
    task, outcome = solved(case.model, ordering=ordering, seed=seed)
    if case.truth.optimum is None:
        assert outcome is Outcome.INFEASIBLE
    else:
        assert outcome is Outcome.OPTIMAL
        cost = case.truth.cost_of(task.best[: form.declared])
        assert cost == pytest.approx(case.truth.optimum)


def grid(count, values):
    return np.indices([values] * count, dtype=np.int8).reshape(count, -1)


def edges(rng, count, how_many):
    return rng.permutation(list(itertools.combinations(range(count), 2)))[:how_many].T


# Each of these states a model in a way that NumPy can evaluate too, on all assignments at once.
def clashes(rng):
    (a, b), wish = edges(rng, 15, 14), rng.integers(0, 2, 15)
    weight = rng.integers(1, 9, 15) / 10
    m = Model()
    x, g = m.variable("x", 0, 1, shape=15), grid(15, 2)
    m.minimize((x[a] == x[b]).sum(), (weight * abs(x - wish)).sum())
    return m, [(g[a] == g[b]).sum(0), weight @ abs(g - wish[:, None])]


def tables(rng):
    (a, b), row = edges(rng, 10, 9), np.arange(9)
    allowed = rng.random((9, 3, 3)) < 0.8
    cost = rng.integers(0, 9, (2, 9, 3, 3)) * (rng.random((2, 9, 3, 3)) < 0.6)
    m = Model()
    x, g = m.variable("x", 0, 2, shape=10), grid(10, 3)
    m.add(skyopt.lookup(allowed, row, x[a], x[b]))
    owner = np.unique(a, return_inverse=True)[1]
    terms = [skyopt.lookup(each, row, x[a], x[b]) for each in cost]
    m.minimize(terms[0].max(by=owner).sum(), terms[1].sum() + x.sum())
    g = g[:, allowed[row[:, None], g[a], g[b]].all(0)]
    cells = cost[:, row[:, None], g[a], g[b]]
    return m, [sum(cells[0][a == v].max(0) for v in set(a)), cells[1].sum(0) + g.sum(0)]


def colours(rng):
    a, b = edges(rng, 8, rng.integers(12, 22))
    m = Model()
    x, g = m.variable("x", 0, 3, shape=8), grid(8, 4)
    m.add(x[a] != x[b])
    m.interchangeable(x)
    m.minimize(skyopt.count_distinct(x), (x[:-1] != x[1:]).sum())
    g = g[:, (g[a] != g[b]).all(0)]
    return m, [sum((g == value).any(0) for value in range(4)), (g[:-1] != g[1:]).sum(0)]


def cuts(rng):
    count, values = [(15, 2), (10, 3)][rng.integers(2)]
    (a, b), weight = edges(rng, count, 2 * count), rng.integers(1, 20, 2 * count)
    least = count // values - 1
    m = Model()
    x, g = m.variable("x", 0, values - 1, shape=count), grid(count, values)
    m.add(skyopt.bin_load(x, 1, bins=range(values), lower=least))
    m.interchangeable(x)
    m.minimize((weight * (x[a] != x[b])).sum())
    g = g[:, np.all([(g == value).sum(0) >= least for value in range(values)], axis=0)]
    return m, [weight @ (g[a] != g[b])]


def optimum_of(levels):
    costs = np.round(levels, 9)
    return tuple(costs[:, np.lexsort(costs[::-1])[0]]) if costs.size else None


def whole_part(model):
    network = build(task_of(model).form, lambda: None)
    context = Context(network, "auto", 0, lambda: None)
    return Part(context, range(len(network.form.domains)), whole=True)


def in_model_terms(part, totals):
    ledgers = part.context.network.ledgers
    return tuple(x.in_model_terms(total) for x, total in zip(ledgers, totals, strict=True))


@pytest.mark.usefixtures("impatient")
@pytest.mark.parametrize("family", [clashes, tables, colours, cuts])
@pytest.mark.parametrize("seed", range(8))
def test_no_tactic_claims_more_than_is_true(family, seed):
    """A proof ends at the optimum by itself, and no tactic passes it with a bound."""
    model, levels = family(np.random.default_rng(seed))
    optimum = optimum_of(levels)
    task, outcome = solved(model, seed=seed)
    assert outcome is (Outcome.OPTIMAL if optimum else Outcome.INFEASIBLE)
    if optimum is None:
        return
    assert task.form.cost(task.best) == pytest.approx(optimum)
    prove = functools.partial(tactics.prove, ordering=ordering.weighted)
    complete = (prove, dolls.nest) if family in (clashes, tables) else (prove,)
    for tactic in (
        *complete,
        tactics.probe,
        tactics.restart,
        merging.merge,
        neighbourhoods.improve,
    ):
        part = whole_part(model)
        while part.best is None:
            part.attempt(part.tree(ordering.brelaz), 1000)
        work = itertools.islice(tactic(part), None if tactic in complete else 60)
        while not part.done and next(work, None) is not None:
            assert (np.array(in_model_terms(part, part.bounds)) <= np.add(optimum, 1e-6)).all()
        assert part.done or tactic not in complete
        if part.done:
            assert in_model_terms(part, part.cost) == pytest.approx(optimum)


def test_small_pieces_prove_a_long_chain_in_which_few_pairs_clash():
    """One tree would multiply the pieces' sizes. It is also deeper than Python's recursion."""
    wish = np.arange(1200) % 2 * 3
    wish[10::100] = 3
    m = Model()
    x = m.variable("x", wish - 1, wish + 1)
    m.minimize((x[:-1] == x[1:]).sum(), abs(x - wish).sum())
    m.add(x[:-1] != x[1:] + 2)
    task, outcome = solved(m, work_limit=60_000)
    assert outcome is Outcome.OPTIMAL
    assert task.form.cost(task.best) == (0, 12)  # One step in each of 12 runs of three.


def test_nested_optima_prove_a_chain_in_which_every_pair_costs():
    """The optimum comes from dynamic programming along the chain."""
    table, row = np.random.default_rng(0).integers(0, 50, (59, 4, 4)), np.arange(59)
    m = Model()
    x = m.variable("x", 0, 3, shape=60)
    m.minimize(skyopt.lookup(table, row, x[:-1], x[1:]).sum())
    reach = functools.reduce(lambda cost, cells: (cost[:, None] + cells).min(0), table, np.zeros(4))
    task, outcome = solved(m, work_limit=60_000)
    assert outcome is Outcome.OPTIMAL
    assert task.form.cost(task.best) == (reach.min(),)


def pigeons(count, holes):
    m = Model()
    x = m.variable("x", 1, holes, shape=count)
    a, b = np.triu_indices(count, 1)
    m.add(x[a] != x[b])
    return m, x


def test_interchangeable_values_are_tried_once():
    m, x = pigeons(12, 11)
    assert solved(m, work_limit=100)[1] is Outcome.UNPROVED
    m.interchangeable(x)
    assert solved(m, work_limit=100)[1] is Outcome.INFEASIBLE


def test_a_wide_domain_is_halved():
    m = Model()
    x = m.variable("x", 0, 5000, shape=3)
    m.add(x.sum() >= 9000)
    m.minimize(x.max())
    task, outcome = solved(m, work_limit=5000)
    assert outcome is Outcome.OPTIMAL
    assert task.best.tolist() == [3000] * 3


def test_a_seed_and_a_work_limit_give_one_answer():
    m, x = pigeons(30, 30)
    table = np.random.default_rng(0).random((30, 31))
    m.minimize(skyopt.lookup(table, np.arange(30), x).sum())
    (first, outcome), (second, _) = (solved(m, seed=3, work_limit=500) for _ in range(2))
    assert outcome is Outcome.UNPROVED
    assert first.best.tolist() == second.best.tolist()
