"""Maps keep north up and distances true, wherever they are."""

import numpy as np
import pytest

from skyopt_atm.traffic.maps import Map


@pytest.mark.parametrize("lon", [8, 180])
def test_north_is_up_and_east_is_right(lon):
    lats, lons = [-1, 1, 0, 0], (np.array([lon, lon, lon - 1, lon + 1]) + 180) % 360 - 180
    view = Map.around(lats, lons)
    x, y = view.project(lats, lons)
    assert [*x, *y] == pytest.approx([0, 0, -60, 60, -60, 60, 0, 0], abs=0.1)
    assert 60 < view.x_range[1] < 80


@pytest.mark.parametrize(("lat", "lon"), [([90], [0]), ([], []), ([0, 0], [0, 180])])
def test_any_positions_get_a_backdrop_on_plain_axes(lat, lon):
    figure = Map.around(lat, lon).figure()
    assert {trace.type for trace in figure.data} == {"scatter"}
    assert np.isfinite(figure.data[0].x).any()


def test_arcs_are_broken_between_one_another():
    x, _ = Map((0, 0)).arcs([0, 1], [0, 0], [0, 1], [1, 1], points=3)
    assert np.isnan(x).tolist() == [False, False, False, True] * 2
