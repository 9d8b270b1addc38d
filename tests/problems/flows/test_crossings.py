"""Which routes cross, against plane geometry in a projection that keeps great circles straight."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Proj
from shapely import LineString

from skyopt import InputError
from skyopt_atm.flows import crossings
from skyopt_atm.flows.routes import ENDS


def edges(routes, windows=None):
    flows = pd.DataFrame([(*a, *b) for a, b in routes], columns=ENDS, dtype=float)
    flows[["start_s", "end_s"]] = windows or [(0, 1)] * len(routes)
    graph = crossings.crossing_graph(flows)
    return list(zip(graph.first.tolist(), graph.second.tolist(), strict=True))


@given(st.integers(0, 999), st.sampled_from([(48, 5), (0, 180), (84, -30)]))
def test_crossings_agree_with_the_gnomonic_plane(seed, centre):
    random = np.random.default_rng(seed)
    plane = random.uniform(-2, 2, (6, 2))
    lon, lat = Proj(proj="gnom", R=1, lat_0=centre[0], lon_0=centre[1])(*plane.T, inverse=True)
    routes = random.permutation(list(itertools.permutations(range(6), 2)))[:12].tolist()
    expected = [
        (i, j)
        for (i, ours), (j, theirs) in itertools.combinations(enumerate(routes), 2)
        if set(ours) == set(theirs) or LineString(plane[ours]).crosses(LineString(plane[theirs]))
    ]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(crossings, "_PAIRS_AT_ONCE", 60)
        assert edges([[(lat[end], lon[end]) for end in route] for route in routes]) == expected


@pytest.mark.parametrize(
    ("other", "cross"),
    [
        ([(0, 10), (0, 0)], True),  # the way back
        ([(0, 0), (0, 4)], True),  # a part of the way
        ([(0, 15), (0, -5)], True),  # all of the way, and more
        ([(0, 10), (0, 20)], False),  # onwards from the destination
        ([(0, -5), (0, 0)], False),  # into the origin
        ([(0, 12), (0, 20)], False),  # further along the line
        ([(0, 0), (5, 5)], False),  # from the same airport
        ([(0, 5), (5, 5)], True),  # from an airport under the route
        ([(-5, -175), (5, -175)], False),  # on the far side of the Earth
    ],
)
def test_routes_that_touch_or_share_a_line(other, cross):
    ours = [(0, 0), (0, 10)]
    assert bool(edges([ours, other])) == bool(edges([other, ours])) == cross


def test_only_overlapping_windows_count():
    routes = [[(0, -1), (0, 1)], [(-1, 0), (1, 0)], [(-1, -1), (1, 1)]]
    assert edges(routes, [(0, 10), (10, 20), (9, 11)]) == [(0, 2), (1, 2)]


def test_far_too_many_crossings_are_refused_from_a_sample():
    """All cross each other. Counting them would stop just past the limit, and much later."""
    north = np.linspace(-5, 5, 8000)
    ends = np.column_stack([north, np.full(8000, -5), -north, np.full(8000, 5)])
    flows = pd.DataFrame(ends, columns=ENDS).assign(start_s=0.0, end_s=1.0)
    with pytest.raises(InputError, match=r"\(24,\d+,\d+ or more\).*SKYOPT_MAX_EDGES"):
        crossings.crossing_graph(flows)
