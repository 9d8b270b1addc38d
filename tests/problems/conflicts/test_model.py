"""The model is the paper's, and every plan that it allows keeps separation when flown."""

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from skyopt import InputError
from skyopt.files import read_table
from skyopt.rewrite import normalize
from skyopt_atm.conflicts.generators import roundabout
from skyopt_atm.conflicts.graph import maneuver_graph, relative_density
from skyopt_atm.conflicts.model import declare
from skyopt_atm.conflicts.options import RoundaboutOptions
from skyopt_atm.conflicts.plans import Resolution, first_fit, quick_choice
from skyopt_atm.conflicts.tables import build_tables
from skyopt_atm.conflicts.verify import verify
from tests.problems.conflicts.situations import dynamics, families, head_on, read, solve, table


def any_clique(tables, chance):
    """A valid choice with many manoeuvres, unlike any that a solver would settle on."""
    compatible = np.concatenate([tables.compatible, tables.compatible.transpose(0, 2, 1)])
    values = tables.sizes - 1
    for i in chance.permutation(len(values)):
        arcs = np.flatnonzero(tables.own == i)
        fits = compatible[arcs, :, values[tables.other[arcs]]].all(axis=0)[: values[i]]
        if fits.any():
            values[i] = chance.choice(np.flatnonzero(fits))
    return values


@settings(max_examples=50)
@given(families(), dynamics, st.integers(0, 2**32))
def test_every_plan_of_every_family_keeps_separation_at_the_models_cost(frame, flown_so, seed):
    situation, options = read(frame, **flown_so)
    tables = build_tables(situation, options)
    start = quick_choice(tables)
    model, _ = declare(tables, start)
    for values in (start, any_clique(tables, np.random.default_rng(seed))):
        assert not model.violations(values)
        solution = Resolution.of(tables, values).table(situation)
        verdict = verify(situation, options, read_table(solution))
        assert not verdict.violations
        assert verdict.objective == pytest.approx(model.cost(values))


def test_it_normalises_to_the_blocks_that_backends_know():
    tables = build_tables(*read(roundabout(RoundaboutOptions(aircraft=5))))
    form = normalize(declare(tables, first_fit(tables))[0])
    kinds = [[type(block).__name__ for block in level.costs] for level in form.objective]
    assert kinds == [["UnaryCost"], ["MaxCost"]]
    assert [type(block).__name__ for block in form.constraints] == ["AllowedPairs"]
    assert len(form.domains) == 5


def test_the_start_resolves_converging_traffic_that_a_first_fit_cannot():
    tables = build_tables(*read(roundabout(RoundaboutOptions(aircraft=20)), level_changes=0))
    fit, start = (Resolution.of(tables, make(tables)) for make in (first_fit, quick_choice))
    assert start.objective[0] == 0 < fit.objective[0]


def test_the_optimum_is_the_lightest_full_clique_of_the_graph():
    answer = solve(roundabout(RoundaboutOptions(aircraft=4)), headings=[5, 10], level_changes=0)
    graph = maneuver_graph(answer.instance, answer.options)

    def weight(clique):
        edges = [[graph[u][v]["cost_kg"][u[0]] for v in clique if v != u] for u in clique]
        return sum(map(max, edges))

    lightest = min(weight(clique) for clique in nx.find_cliques(graph) if len(clique) == 4)
    assert answer.status == "optimal"
    assert answer.objective == pytest.approx((0, lightest))


def test_the_graph_has_the_papers_size_and_density():
    """Table 1 has 52 vertices and a relative density of 0.6 for this roundabout."""
    graph = maneuver_graph(*read(roundabout(RoundaboutOptions(aircraft=4)), level_changes=0))
    assert len(graph) == 52
    assert relative_density(graph) == graph.number_of_edges() / (6 * 13 * 13)
    assert relative_density(graph) == pytest.approx(0.6, abs=0.15)
    assert relative_density(maneuver_graph(*read(table((0, 0, 0), (900, 0, 0))))) == 1


def test_a_huge_graph_is_refused(monkeypatch):
    monkeypatch.setenv("SKYOPT_MAX_GRAPH_EDGES", "100")
    with pytest.raises(InputError, match="SKYOPT_MAX_GRAPH_EDGES"):
        maneuver_graph(*read(head_on()))


@pytest.mark.parametrize("method", ["model", "smilo", "spatial"])
@pytest.mark.parametrize("rows", [[(0, 0, 0)], [(0, 0, 0), (5, 0, 0), (0, 0, 0, 34_000)]])
def test_without_a_conflict_nobody_manoeuvres(rows, method):
    answer = solve(table(*rows), method)
    assert (answer.status, answer.objective) == ("optimal", (0, 0))
    assert set(answer.solution["maneuver"]) == {"none"}
    assert "nothing to do" in answer.summary()[0]


def test_a_fixed_aircraft_leaves_the_manoeuvre_to_the_other():
    answer = solve(head_on(fixed=[True, False]), level_changes=0)
    assert answer.solution["maneuver"].tolist() == ["none", "heading"]
    assert (answer.metrics["conflicts_before"], answer.metrics["conflicts_after"]) == (1, 0)


@pytest.mark.parametrize("method", ["model", "smilo", "spatial"])
def test_an_unsolvable_situation_is_never_called_resolved(method):
    """The paper's second trap. The rest of the traffic is still separated."""
    frame = table((-45, 0, 90), (45, 0, 270), (-45, 200, 90), (45, 200, 270), fixed=[1, 1, 0, 0])
    answer = solve(frame, method)
    assert answer.objective[0] == answer.metrics["conflicts_after"] == 1
    assert answer.verdict.details["excluded"] in (["A"], ["B"])
    left = answer.verdict.details["conflicts_left"]
    assert left.to_numpy().tolist() == [["A", "B", 0, 360]]
    assert "NOT resolved" in answer.summary()[0]
    assert any("not resolved" in warning and "A and B" in warning for warning in answer.warnings)


@pytest.mark.parametrize("apart_nm", [0, 3])
def test_a_pair_that_starts_without_separation_is_reported(apart_nm):
    answer = solve(table((0, 0, 0), (apart_nm, 0, 90)))
    assert answer.verdict.details["conflicts_at_start"] == [["A", "B"]]
    assert answer.metrics["min_separation_nm"] == apart_nm
    assert "no separation at the start" in answer.warnings[0]


@pytest.mark.parametrize("case", ["roundabout-20", "flows-20", "grid-20", "levels-250"])
def test_a_first_fit_of_each_large_case_keeps_separation(shared, case):
    situation, options = read(shared / "cases" / f"situation-{case}.csv")
    tables = build_tables(situation, options)
    solution = Resolution.of(tables, first_fit(tables)).table(situation)
    verdict = verify(situation, options, read_table(solution))
    assert verdict.metrics["conflicts_before"] >= 10
    assert not verdict.violations
