"""Great circles agree with an independent library all over the globe."""

import numpy as np
import pyproj
import pytest

from skyopt_atm.traffic import airports, geometry

SPHERE = pyproj.Geod(a=geometry.EARTH_RADIUS_NM, f=0)


def test_distance_bearing_and_interpolation_agree_with_pyproj():
    rng = np.random.default_rng(1)
    (lat0, lat1), (lon0, lon1) = rng.uniform(-90, 90, (2, 500)), rng.uniform(-180, 180, (2, 500))
    fraction = rng.random(500)
    track, _, length = SPHERE.inv(lon0, lat0, lon1, lat1)
    lon, lat, _ = SPHERE.fwd(lon0, lat0, track, fraction * length)
    ends = (lat0, lon0, lat1, lon1)
    np.testing.assert_allclose(geometry.distance_nm(*ends), length)
    np.testing.assert_allclose(geometry.bearing(*ends), track % 360)
    np.testing.assert_allclose(geometry.interpolate(*ends, fraction), (lat, lon))


def test_a_leg_of_no_length_stays_in_place():
    assert geometry.interpolate(45, 5, 45, 5, 0.3) == pytest.approx((45, 5))


def test_airports_are_found_by_either_code():
    lat, lon = airports.positions(["EGLL", " lhr", "????", None])
    assert (lat[0], lon[0]) == (lat[1], lon[1]) == pytest.approx((51.47, -0.46), abs=0.02)
    assert np.isnan(lat[2:]).all()
    assert airports.unknown(["EGLL", "????", None, ""]) == ["????"]
