"""Made-up flights for the tests of `levels`."""

import numpy as np
import pandas as pd
import pytest

from skyopt import solve_problem
from skyopt_atm.levels import Levels

NOON = pd.Timestamp("2024-06-28T12:00Z")


@pytest.fixture(autouse=True, scope="package")
def own_cache(tmp_path_factory):
    """Keep the performance tables out of the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture
def flight():
    """A trajectory table from rows of seconds after noon, latitude, longitude and feet."""

    def make(name, points, **about):
        seconds, lat, lon, feet = np.array(points, float).T
        time = NOON + pd.to_timedelta(seconds, unit="s")
        columns = {"timestamp": time, "latitude": lat, "longitude": lon, "altitude": feet}
        return pd.DataFrame({"flight_id": name, **columns, **about})

    return make


@pytest.fixture
def crossing(flight):
    """A flight on this track that passes 0°N 0°E at 450 kt, `late` seconds after noon."""

    def make(name, track=90, fl=350, late=0, **about):
        north, east = np.cos(np.radians(track)).round(9), np.sin(np.radians(track)).round(9)
        points = [(late + 480 * side, side * north, side * east, 100 * fl) for side in (-1, 1)]
        return flight(name, points, **about)

    return make


@pytest.fixture
def read():
    """The instance of some flights."""
    return lambda *flights, **options: Levels().read(
        [pd.concat(flights)], Levels.Options(**options)
    )


@pytest.fixture
def allocate():
    """The proved answer for some flights."""

    def solve(*flights, **options):
        traffic = pd.concat(flights)
        return solve_problem("levels", traffic, options=options, backend="highs", config=False)

    return solve
