"""Crossings, the triangulation and the polygons, above all on degenerate networks."""

import json

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from skyopt.arrays import components
from skyopt_atm.sectors.generator import random_network
from skyopt_atm.sectors.geometry import outlines, to_geojson
from tests.problems.sectors.sketch import line, network, paths, read

SQUARE = {"a": (0, 0), "b": (40, 0), "c": (40, 40), "d": (0, 40)}


def test_routes_that_cross_at_one_place_get_one_point():
    instance = read(network(SQUARE | {"e": (20, -9), "f": (20, 50)}, "ac", "db", "fe"))
    assert paths(instance) == ["a X1 c", "d X1 b", "f X1 e"]
    assert instance.network.xy[-1].tolist() == [20, 20]
    assert instance.network.workload[-1] == 0
    assert "X1" in instance.network.notes[0]


def test_routes_along_each_other_share_their_points():
    instance = read(network({p: (10 * n, 5 * n) for n, p in enumerate("abcd")}, "ac", "db"))
    assert paths(instance) == ["a b c", "d c b"]
    assert instance.graph.flights.tolist() == [10, 20, 10]


def test_points_at_one_place_become_one():
    instance = read(line(0, 30, 30, 60))
    assert paths(instance) == ["a b d"]
    assert instance.network.twins == {"c": 1}
    assert instance.network.workload.tolist() == [1, 2, 1]


def test_a_route_is_kept_where_delaunay_would_flip_it():
    rhombus = {"a": (-50, 0), "b": (50, 0), "c": (0, 5), "d": (0, -5)}
    edges = read(network(rhombus, "ab")).triangulation.edges.tolist()
    assert edges == [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3]]


@st.composite
def awkward_networks(draw):
    """Points of a coarse grid, so with repeats and lines, turned and rounded or shaken."""
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    count, height = draw(st.integers(1, 14)), draw(st.integers(1, 4))
    turn = np.exp(1j * draw(st.sampled_from([0, 0.3, np.pi / 4])))
    z = (rng.integers(4, size=count) + 1j * rng.integers(height, size=count)) * turn
    xy = np.column_stack([z.real, z.imag]).round(draw(st.sampled_from([3, 6, 8, 16])))
    xy += draw(st.sampled_from([0, 0, 1e-13, 1e-8, 1e-4])) * rng.normal(size=xy.shape)
    keys, scale = draw(st.sampled_from([(("x", "y"), 30), (("longitude", "latitude"), 1)]))
    return {
        "points": [{"id": n, keys[0]: x, keys[1]: y} for n, (x, y) in enumerate(scale * xy + 7)],
        "routes": [
            {"flights": 1, "points": rng.integers(count, size=rng.integers(1, 5)).tolist()}
            for _ in range(draw(st.integers(1, 6)))
        ],
    }


@settings(max_examples=150)
@given(awkward_networks(), st.integers(0, 99))
def test_connected_sectors_are_valid_polygons_that_hold_their_points_and_do_not_overlap(
    given, seed
):
    instance = read(given)
    net, edges = instance.network, instance.triangulation.edges
    assert set(map(tuple, instance.graph.edges)) <= set(map(tuple, edges))
    sector = components(len(net), *edges[np.random.default_rng(seed).random(len(edges)) < 0.3].T)
    shapes = outlines(instance, sector)
    features = json.loads(to_geojson(shapes, [{}] * len(shapes), net.chart))["features"]
    polygons = [shapely.geometry.shape(feature["geometry"]) for feature in features]
    assert all(polygon.geom_type == "Polygon" and polygon.is_valid for polygon in polygons)
    places = net.chart.to_degrees(net.xy) if net.chart else net.xy
    holds = [shapely.contains_xy(polygon, places) for polygon in polygons]
    assert np.array_equal(holds, sector == np.arange(len(polygons))[:, None])
    whole = shapely.union_all(polygons)
    assert whole.area == pytest.approx(shapely.area(polygons).sum(), rel=1e-9)
    assert not whole.interiors


@pytest.mark.parametrize("points", [2, 3, 4, 7, 60, 300])
def test_a_generated_network_has_the_size_asked_for_and_reads_back_unchanged(points):
    text = random_network(points, 5).to_json()
    net = read(json.loads(text)).network
    assert (len(net), net.notes, net.to_json()) == (points, (), text)
    assert all(1 <= route.flights <= 200 for route in net.routes)
    assert random_network(points, 5).to_json() == text != random_network(points, 6).to_json()
