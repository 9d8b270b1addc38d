"""From a network to its files, by the model and by the paper's procedure."""

import json

import numpy as np
import pytest
import shapely

from skyopt import check_solution
from skyopt_atm.sectors.generator import random_network
from skyopt_atm.sectors.kernighan_lin import improve_bisection
from skyopt_atm.sectors.model import declare
from skyopt_atm.sectors.options import SectorOptions
from skyopt_atm.sectors.problem import Sectors
from tests.problems.sectors.sketch import line, network, read, solve


def generated(points, seed):
    return json.loads(random_network(points, seed).to_json())


def test_the_files_hold_a_plan_that_passes_the_check_and_names_stay_text(tmp_path):
    text = random_network(40, 1).to_json()
    for old, new in (("A1", "</script><b>"), ("A2", "=1+1"), ("A3", "007"), ("A4", "NA")):
        text = text.replace(f'"{old}"', f'"{new}"')
    source = json.loads(text)
    answer = solve(source, sectors=3)
    answer.write(tmp_path)
    saved = tmp_path / "solution.csv"
    verdict = check_solution("sectors", source, solution=saved, options={"sectors": 3})
    assert (list(verdict.violations), verdict.objective) == ([], (answer.metrics["cut"],))
    assert list(answer.solution) == ["point", "sector"]
    features = json.loads((tmp_path / "sectors.geojson").read_text())["features"]
    shapes = {f["properties"]["sector"]: shapely.geometry.shape(f["geometry"]) for f in features}
    assert list(shapes) == [1, 2, 3]
    for point, sector in zip(source["points"], answer.solution["sector"], strict=True):
        assert shapely.contains_xy(shapes[sector], point["x"], point["y"])
    assert "</script><b>" not in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_local_search_reaches_the_optimum_that_an_exact_backend_proves():
    exact = solve(generated(30, 2), backend="highs", work_limit=None, sectors=2)
    assert exact.status == "optimal"
    assert solve(generated(30, 2), sectors=2).objective == exact.objective


def test_a_short_search_gets_eighty_loads_within_bounds_at_once():
    assert solve(generated(1000, 1), work_limit=8_000_000, sectors=80).status == "feasible"


def test_the_reference_bisection(shared):
    answer = solve(shared / "cases" / "network-100.json", work_limit=10_000_000, sectors=2)
    assert answer.objective == (1564,)


@pytest.mark.parametrize("method", ["model", "two-phase"])
@pytest.mark.parametrize(
    ("source", "options", "cut"),
    [
        (line(5), {"sectors": 1}, 0),
        (line(0, 40, 40, 80, 120, 160, 200), {"sectors": 2}, 10),
        (line(0, 40, 80, workload=0), {"sectors": 3}, 20),
        (line(0, 40, 80, 120), {"sectors": 3, "without": "balance"}, 20),
    ],
    ids=["one point", "twins in a line", "no workload", "no balance"],
)
def test_the_smallest_networks(tmp_path, method, source, options, cut):
    answer = solve(source, method, work_limit=5000, **options)
    assert answer.objective == (cut,)
    assert answer.solution["sector"].nunique() == options["sectors"]
    assert len(answer.solution) == len(source["points"])
    assert tmp_path / "sectors.geojson" in answer.write(tmp_path)


@pytest.mark.parametrize(
    ("source", "sectors", "words", "remedy"),
    [
        (
            line(0, 40, 44, 48, 90),
            2,
            ["points b, c, d must", "--min-distance"],
            {"min_distance": 1},
        ),
        (
            line(0, 8, 16, 90, 150),
            3,
            ["points a, b, c must", "--min-crossing"],
            {"min_crossing": 1},
        ),
        (line(0, 40, workload={"a": 3, "b": 1}), 2, ["Point a ", "to 0.5"], {"balance": 0.5}),
        (line(0, 3, 50, 53), 3, ["than the 2 clusters", "a, b", "to 2 or less"], {"sectors": 2}),
        (
            network({"a": (0, 0), "b": (50, 0), "c": (0, 50), "d": (-50, -50)}, "dabca"),
            2,
            ["points a, b, c must", "--without convexity"],
            {"without": "convexity"},
        ),
    ],
)
def test_an_impossible_plan_names_the_points_and_the_option(source, sectors, words, remedy):
    options = {"sectors": sectors, "balance": 0.1}
    answer = solve(source, **options)
    assert (answer.status, answer.solution) == ("infeasible", None)
    assert [word for word in words if word not in answer.explanation[0]] == []
    loosened = options | {"balance": 0.7} | remedy
    assert solve(source, work_limit=5000, **loosened).solution is not None


@pytest.mark.parametrize("without", ["", "convexity,crossing"])
def test_two_phase_reports_the_cut_after_each_phase(without):
    answer = solve(generated(90, 3), "two-phase", work_limit=40_000, sectors=6, without=without)
    assert answer.metrics["cut"] < answer.metrics["first_cut"] == answer.trace[0].objective[0]
    assert answer.metrics["kernighan_lin_gain"] > 0


def test_redrawing_two_sectors_heeds_a_route_that_passes_through_a_third():
    # The cheapest pairs are a with c, and d with e; but between a and c the route is at b.
    places = {"a": (0, 0), "b": (50, -40), "c": (100, 0), "d": (20, 50), "e": (80, 50)}
    source = network(places, "abc", "ad", "ce", workload=dict.fromkeys("acde", 1) | {"b": 2})
    source["routes"] += [{"flights": 99, "points": list(leg)} for leg in ("ac", "de")]
    answer = solve(source, "two-phase", "highs", None, sectors=3)
    assert answer.metrics["rounds"] == 3
    assert answer.solution["sector"].tolist() == [1, 2, 3, 1, 3]


def test_two_phase_leaves_a_dead_end():
    # The light ends would have to share a sector, which the route would enter twice.
    loads = {"a": 1, "b": 2, "c": 2, "d": 1}
    places = {"a": (0, 0), "b": (40, 40), "c": (80, 40), "d": (120, 0)}
    answer = solve(network(places, "abcd", workload=loads), "two-phase", "highs", None, sectors=3)
    assert answer.status == "infeasible"
    # Each point is in the middle of a route, so none can be split off from a convex rest.
    ring = network({"a": (0, 0), "b": (60, 0), "c": (30, 50)}, "abc", "bca", "cab")
    answer = solve(ring, "two-phase", "highs", None, sectors=3)
    assert (answer.objective, answer.metrics["sectors_bisected"]) == ((60,), 0)


def test_kernighan_lin_moves_a_cluster_at_once_and_past_a_worse_cut():
    source = line(0, 40, 80, 83, 120, 160, 200, 240)
    source["routes"] += [
        {"flights": flights, "points": list(leg)} for leg, flights in (("bc", 5), ("de", 20))
    ]
    graph = read(source).graph
    options, bands = SectorOptions(sectors=2), np.array([[2.0, 6.0]] * 2)
    start = np.array([0, 0, 1, 1, 1, 1, 1, 1])
    side = improve_bisection(graph, start, bands, options, lambda: False)
    assert (graph.cut(start), graph.cut(side)) == (15, 10)
    assert not declare(graph, bands, options)[0].violations(side)


def test_examples_are_small_and_the_demo_can_be_solved(tmp_path):
    for seed in range(4):
        example = Sectors().example(seed, tmp_path)
        assert example.options["sectors"] ** len(read(*example.inputs).network) <= 5000
    demo = Sectors().demo(tmp_path)
    assert solve(*demo.inputs, work_limit=500_000, **demo.options).status == "feasible"
