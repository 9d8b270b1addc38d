"""The coloring engine: audited against enumeration, and on graphs of known chromatic number."""

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from skyopt import Model, all_different, count_distinct
from skyopt.plugin import Task
from skyopt.rewrite import normalize
from skyopt_conformance.oracle import enumerate_model
from skyopt_local import coloring, general
from skyopt_local.driver import drive
from skyopt_local.engines import choose
from skyopt_local.options import LocalOptions

SETTINGS = [{}, {"weighting": False}, {"strategy": "annealing"}]


def fewest_values(count, edges, lower=0, upper=39, cliques=()):
    model = Model()
    x = model.variable("x", lower, upper, shape=count)
    first, second = np.reshape(edges, (-1, 2)).astype(int).T
    model.add(x[first] != x[second])
    if cliques:
        model.add(all_different(x, cliques))
    model.minimize(count_distinct(x))
    return model, x


def search(model, work_limit, threads=1, **options):
    form = normalize(model)
    task = Task(form, LocalOptions(**options), threads=threads, work_limit=work_limit)
    assert coloring.fits(form, task.options)
    drive(coloring, form, task)
    if task.best is None:
        return None
    assert not model.violations(task.best)
    return model.cost(task.best)


def planted(count, colors, density):
    """A random graph with a hidden coloring, and a clique that needs all its colors."""
    first, second = np.triu_indices(count, 1)
    is_edge = (np.random.default_rng(0).random(len(first)) < density) | (second < colors)
    return np.column_stack([first, second])[is_edge & ((first - second) % colors != 0)]


@st.composite
def list_colorings(draw):
    count = draw(st.integers(2, 6))
    vertices = st.integers(0, count - 1)
    edges = draw(st.lists(st.lists(vertices, min_size=2, max_size=2, unique=True), max_size=9))
    cliques = draw(st.lists(st.lists(vertices, min_size=2, max_size=3, unique=True), max_size=2))
    lower = np.array(draw(st.lists(st.integers(-2, 1), min_size=count, max_size=count)))
    return fewest_values(count, edges, lower, lower + draw(st.integers(1, 3)), cliques)[0]


@pytest.mark.parametrize("options", SETTINGS)
@settings(deadline=None, suppress_health_check=list(HealthCheck), max_examples=25)
@given(list_colorings())
def test_small_graphs_with_differing_domains_reach_the_optimum(options, model):
    search(model, 500, checked=True, **options)
    work = 400_000 if options.get("strategy") else 60_000
    assert search(model, work, **options) == enumerate_model(model).optimum


@pytest.mark.parametrize("options", SETTINGS)
@pytest.mark.parametrize("threads", [1, 2])
def test_a_hidden_coloring_is_found(options, threads):
    model, _ = fewest_values(150, planted(150, 8, 0.5))
    work = 1_000_000 if options.get("strategy") else 100_000
    assert search(model, work, threads, **options) == (8,)


def test_odd_and_even_values_are_each_brought_down():
    model, x = fewest_values(150, planted(150, 8, 0.5))
    model.add(x % 2 == np.arange(150) % 2)
    assert search(model, 100_000) == (8,)


def test_a_value_that_the_start_does_not_use_is_taken_up():
    model, x = fewest_values(4, [], lower=[0, 1, 2, 3], upper=9)
    model.add((x == np.arange(4)) | (x == 9))
    model.start_from(x, np.arange(4))
    assert search(model, 20_000) == (1,)


def test_another_rule_sends_the_model_to_the_general_engine():
    model, x = fewest_values(4, [(0, 1)], upper=3)
    assert choose(normalize(model), LocalOptions())[0] is coloring
    model.add(x.sum() >= 5)
    assert choose(normalize(model), LocalOptions())[0] is general
