"""Network files as people write them, and what is said about wrong ones."""

import gzip
import json

import networkx as nx
import pytest

from skyopt import InputError
from tests.problems.sectors.sketch import line, network, paths, read

TEXT = json.dumps(line(0, 30, 60)).replace('"a"', '"é"')


@pytest.mark.parametrize(
    "data",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("cp1252"),
        gzip.compress(TEXT.encode()),
        TEXT.replace("é", "e\u0301").encode(),
        TEXT.replace('"points"', '"Points "').replace('"x"', '"X"').replace("30", '"30"').encode(),
    ],
    ids=["mark", "utf-16", "code page", "gzip", "accent apart", "loose keys and quoted numbers"],
)
def test_a_file_is_recognised_however_it_was_saved(tmp_path, data):
    (tmp_path / "network.dat").write_bytes(data)
    instance = read(tmp_path / "network.dat")
    assert paths(instance) == ["é b c"]
    assert instance.graph.length_nm.tolist() == [30, 30]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"x": 30', '"x": "3,0"', "point 2: 'x' is '3,0'"),
        ('"x": 30', '"x": NaN', "point 2: 'x' is nan"),
        ('"x": 30', '"x": 650000', "in NM"),
        ('"x": 30,', "", "point 2 has no 'x'"),
        ('"x": 0, "y": 0,', "", "point 1 has no place"),
        ('"id": "c"', '"id": "b"', "point 3: the id 'b' is that of point 2"),
        ('"id": "c"', '"id": ["c"]', "point 3: .* is no name"),
        ('"id": "c"', '"id": 4e1234', "point 3: .* between quotes"),
        ('"id": "c"', r'"id": "c\rd"', "point 3: .* is no name"),
        ('"id": "c"', '"id": "d"', "route 1 passes 'c', which is not among"),
        ('"flights": 10', '"flights": -1', "route 1: 'flights' is -1"),
        ('"workload": 1', '"workload": true', "point 1: 'workload' is True"),
        ('["é", "b", "c"]', '"abc"', "route 1: 'points' must be a list"),
        ('"routes": [', '"routes": [3, ', "route 1: expected a record"),
        ('"routes"', '"airways"', "has no 'routes'"),
        ("]}]}", "]}", "line 1, column .* not valid JSON"),
    ],
)
def test_a_fault_is_named_with_its_place(tmp_path, old, new, message):
    (tmp_path / "n.json").write_text(TEXT.replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=f"n.json.*{message}"):
        read(tmp_path / "n.json")


def test_degrees_give_great_circle_lengths_across_the_antimeridian():
    points = [{"id": 1, "lat": 60, "lon": 179.5}, {"id": 2.0, "lat": 60, "lon": -179.5}]
    instance = read({"points": points, "routes": [{"flights": 1, "points": ["1", 2]}]})
    assert instance.graph.length_nm == pytest.approx([30.02], abs=0.01)


def test_swapped_axes_and_other_keys_are_put_right_as_in_a_table():
    points = [{"name": "a", "lat": 139, "lon": 35}, {"name": "b", "lat": 139, "lon": 36}]
    source = {"points": points, "routes": [{"flights": 1, "points": ["a", "b"]}]}
    with pytest.raises(InputError, match="--column id=KEY"):
        read(source)
    with pytest.raises(InputError, match="--column latitude=longitude,longitude=latitude"):
        read(source, column="id=Name")
    instance = read(source, column="id=Name,latitude=longitude,longitude=latitude")
    assert instance.graph.length_nm == pytest.approx([60.04], abs=0.01)


def test_a_networkx_graph_has_a_route_for_each_edge():
    graph = nx.Graph([(0, 1, {"flights": 4}), (1, 2, {"flights": 5})])
    nx.set_node_attributes(graph, {n: {"x": 20 * n, "y": n * n} for n in graph})
    assert read(graph).graph.flights.tolist() == [4, 5]


def test_workloads_are_monitoring_plus_conflicts():
    places = {"w": (-50, 0), "e": (50, 0), "n": (0, 30), "s": (0, -10), "o": (0, 0)}
    instance = read(network(places, "woe", "eow", "nos", workload=None, flights=100))
    # At o, 200 flights cross 100 others; those along the same legs are no conflict.
    assert instance.network.workload.tolist() == [50, 50, 15, 5, 120 + 20]


def test_workloads_that_are_only_partly_given_are_completed_with_a_warning():
    instance = read(line(0, 40, workload={"a": 7, "b": None}))
    assert instance.network.workload.tolist() == [7, 2]
    assert "derived for b" in instance.network.notes[0]


def test_too_many_crossings_are_refused(monkeypatch):
    star = {"a": (0, 0), "b": (9, 1), "c": (1, 6), "d": (5, -4), "e": (7, 7)}
    monkeypatch.setenv("SKYOPT_MAX_NETWORK_POINTS", "6")
    with pytest.raises(InputError, match="SKYOPT_MAX_NETWORK_POINTS"):
        read(network(star, "abcdea"))


@pytest.mark.parametrize("limit", ["SKYOPT_MAX_NETWORK_POINTS", "SKYOPT_MAX_NETWORK_PASSAGES"])
def test_a_large_file_is_refused_before_it_is_parsed(tmp_path, monkeypatch, limit):
    (path := tmp_path / "n.json").write_text(TEXT, encoding="utf-8")
    monkeypatch.setenv(limit, "5")
    assert len(read(path).network) == 3
    path.write_text(TEXT[:-1], encoding="utf-8")
    monkeypatch.setenv(limit, "2")
    with pytest.raises(InputError, match=limit):
        read(path)


def test_the_points_that_routes_pass_over_count_against_the_limit(monkeypatch):
    places = {name: (10 * n, 0) for n, name in enumerate("abcdef")}
    monkeypatch.setenv("SKYOPT_MAX_NETWORK_PASSAGES", "10")
    with pytest.raises(InputError, match=r"pass over.*SKYOPT_MAX_NETWORK_PASSAGES"):
        read(network(places, "af", "af", "af"))


def test_many_routes_that_cross_at_one_place_count_as_one_point(monkeypatch):
    ends = {f"{side}{n}": (side * 10, side * n) for n in range(8) for side in (1, -1)}
    source = network(ends, *[(f"1{n}", f"-1{n}") for n in range(8)])
    source["routes"] = [{"flights": 1, "points": route["points"]} for route in source["routes"]]
    monkeypatch.setenv("SKYOPT_MAX_NETWORK_POINTS", "17")
    assert len(read(source).network) == 17
