"""The general engine on models too large to enumerate, whose optimum is known another way."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from skyopt import InputError, Model, all_different, bin_load, concatenate, lookup
from skyopt.plugin import Task
from skyopt.rewrite import lower, normalize
from skyopt_local import general
from skyopt_local.backend import LocalBackend
from skyopt_local.driver import drive
from skyopt_local.general.audit import audit
from skyopt_local.general.landscape import survey
from skyopt_local.general.state import load
from skyopt_local.general.tabu import Rules
from skyopt_local.general.walker import Walker
from skyopt_local.options import LocalOptions

TABUCOL = {"strategy": "tabu", "weighting": False, "stop_at_floor": True, "patience": 10_000}


def search(model, work_limit, seed=0, threads=1, **options):
    form = lower(normalize(model), general.KINDS)
    task = Task(form, LocalOptions(**options), seed, threads, work_limit)
    drive(general, form, task)
    values = task.best[: form.declared]
    assert not model.violations(values)
    return values, model.cost(values)


def crowded_triples(count):
    """Triples that all want one value: two of each must step aside by one."""
    model = Model()
    x = model.variable("x", 0, 6, shape=(count, 3))
    model.minimize((x == x[:, [1, 2, 0]]).sum(), abs(x - 3).sum())
    model.start_from(x, 3)
    return model


def random_clashes(count, pairs, seed):
    random = np.random.default_rng(seed)
    wanted, (first, second) = random.integers(0, 3, count), random.integers(0, count, (2, pairs))
    model = Model()
    x = model.variable("x", wanted - 1, wanted + 1)
    model.minimize((x[first] == x[second]).sum(), abs(x - wanted).sum())
    model.start_from(x, wanted)
    return model


def finish(walker, stage):
    walker.begin_chunk(10**6, 0.0)
    assert not list(stage)


@pytest.mark.parametrize("strategy", ["auto", "annealing", "tabu"])
def test_both_levels_of_a_large_model_reach_their_optimum(strategy):
    work = 30_000 if strategy == "tabu" else 1_500_000
    assert search(crowded_triples(700), 10 * work, strategy=strategy)[1] == (0, 1400)


def test_threads_agree_on_the_optimum():
    assert search(crowded_triples(50), 100_000, threads=3)[1] == (0, 100)


def test_one_seed_gives_one_answer_and_another_seed_another():
    model = random_clashes(300, 1500, 0)
    first, again, other = (search(model, 100_000, seed)[0].tolist() for seed in (1, 1, 2))
    assert first == again != other


def test_the_tabucol_setting_stops_at_the_first_plan_without_conflict():
    model = crowded_triples(100)
    assert search(model, None, **TABUCOL)[1] == (0, 200)


def test_each_plain_tabu_move_is_the_best_that_is_allowed():
    form = normalize(random_clashes(25, 120, 3))
    walker, domains = Walker(survey(form), 0), form.domains
    state, rules = walker.state, Rules(False, 10, 0.6, roams=False, floor=-1.0)
    twin = Walker(survey(form), 0)
    for clock in range(1, 80):
        values, best = domains.values[state.choice], tuple(state.best.totals)
        allowed = []
        for literal in np.flatnonzero(~state.taken & (state.conflicts > 0)[domains.variable]):
            moved = values.copy()
            moved[domains.variable[literal]] = domains.values[literal]
            cost = tuple(form.cost(moved) - walker.survey.constants)
            if walker._memory.tabu_until[literal] < clock or cost < best:
                allowed.append(cost)
        finish(walker, walker.tabu(rules, 1))
        assert tuple(state.totals) == min(allowed)
    # Single steps write every note afresh; a long run, which keeps them, must do the same.
    finish(twin, twin.tabu(rules, 79))
    assert twin.state.choice.tolist() == state.choice.tolist()


def test_a_merge_takes_the_better_side_of_each_part():
    form = normalize(crowded_triples(2))
    walker = Walker(survey(form), 0)
    literals = form.domains.offsets[:-1]
    load(walker.land, walker.state, literals + np.array([2, 3, 4, 0, 1, 6]))
    walker.rival = literals + np.array([0, 5, 6, 4, 2, 3])
    walker.settle()
    assert (walker.state.best.choice - literals).tolist() == [2, 3, 4, 4, 2, 3]


@pytest.mark.parametrize("damaged", ["table", "totals", "conflicts"])
def test_the_audit_notices_damage(damaged):
    walker = Walker(survey(normalize(crowded_triples(2))), 0)
    audit(walker.survey, walker.state)
    getattr(walker.state, damaged)[0] += 1
    with pytest.raises(AssertionError):
        audit(walker.survey, walker.state)


def test_an_assignment_with_float_costs_reaches_its_optimum():
    cost = np.random.default_rng(0).uniform(0, 10, (12, 12))
    model = Model()
    x = model.variable("x", 0, 11, shape=12)
    model.add(all_different(x))
    model.minimize(lookup(cost, np.arange(12), x).sum())
    assert search(model, 200_000)[1][0] == pytest.approx(cost[linear_sum_assignment(cost)].sum())


def test_shifted_arguments_are_not_searched_as_variables_of_their_own():
    model = Model()
    x = model.variable("x", 0, 59, shape=60)
    for slope in (-1, 0, 1):
        model.add(all_different(x + slope * np.arange(60)))
    assert survey(normalize(model)).landscape.movable.tolist() == list(range(60))
    assert search(model, 20_000)[1] == ()


def test_a_value_that_goes_with_everything_is_left_when_it_can_be():
    random = np.random.default_rng(0)
    hidden, (first, second) = random.integers(0, 6, 80), random.integers(0, 80, (2, 400))
    allowed = random.random((400, 7, 7)) < 0.75
    allowed[np.arange(400), hidden[first], hidden[second]] = allowed[:, 6] = allowed[..., 6] = True
    model = Model()
    x = model.variable("x", 0, 6, shape=80)
    model.add(lookup(allowed, np.arange(400), x[first], x[second]))
    pair_cost = lookup(random.random((400, 7, 7)), np.arange(400), x[first], x[second])
    worst = concatenate([pair_cost, np.zeros(80)]).max(by=np.append(first, np.arange(80)))
    model.minimize((x == 6).sum(), worst.sum())
    model.start_from(x, 6)
    assert search(model, 500_000)[1][0] == 0


def test_a_rule_that_lowering_finds_impossible_gives_no_solution():
    model = Model()
    x = model.variable("x", 0, 1, shape=3)
    model.add(bin_load(x, [0, 0, 0], bins=[1], lower=[1], upper=[1]))
    model.add(x.sum() >= 1)
    task = Task(normalize(model), LocalOptions(), work_limit=1000)
    LocalBackend().solve(task)
    assert task.best is None


def test_a_model_with_too_many_links_is_refused_by_name(monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_LINKS", "20")
    with pytest.raises(InputError, match="SKYOPT_MAX_LINKS"):
        search(crowded_triples(2), 10)
