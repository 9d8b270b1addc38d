"""Situations for the tests: written out, and drawn by Hypothesis."""

import numpy as np
import pandas as pd
from hypothesis import strategies as st

import skyopt
from skyopt_atm.conflicts import generators, options
from skyopt_atm.conflicts.options import ConflictOptions
from skyopt_atm.conflicts.reading import read_situation

COLUMNS = ["aircraft", "x", "y", "altitude", "track", "groundspeed"]


def table(*rows, **columns):
    """A row is x, y and track, and may go on with altitude and speed."""
    full = [(*row, *(33_000, 450)[len(row) - 3 :]) for row in rows]
    named = [("ABCDEFGH"[i], x, y, ft, track, kt) for i, (x, y, track, ft, kt) in enumerate(full)]
    return pd.DataFrame(named, columns=COLUMNS).assign(**columns)


def head_on(**columns):
    return table((-45, 0, 90), (45, 0, 270), **columns)


def read(source, **given):
    chosen = ConflictOptions(**given)
    return read_situation([source], chosen), chosen


def solve(source, method="model", **given):
    return skyopt.solve_problem(
        "conflicts", source, options=given, backend="cp", method=method, threads=1, config=False
    )


def check(source, solution, **given):
    return skyopt.check_solution(
        "conflicts", source, solution=solution, options=given, config=False
    )


def on_earth(frame, latitude, longitude):
    """About the same situation, around a place on the Earth."""
    east = frame["x"] / 60 / np.cos(np.radians(latitude))
    return frame.drop(columns=["x", "y"]).assign(
        latitude=latitude + frame["y"] / 60, longitude=(longitude + east + 180) % 360 - 180
    )


@st.composite
def families(draw):
    """A situation of any of the paper's families, as generated or on the Earth."""
    seed, count = draw(st.integers(0, 2**32)), draw(st.integers(2, 14))
    trails = {"aircraft": count, "spacing": draw(st.sampled_from([5, 6, 10]))}
    scattered = {"aircraft": 2 * count, "quiet": draw(st.sampled_from([0, 30, 120]))}
    make, given = draw(
        st.sampled_from(
            [
                (generators.roundabout, options.RoundaboutOptions(aircraft=count)),
                (generators.flow, options.FlowOptions(**trails, angle=1 + seed % 179)),
                (generators.grid, options.TrailOptions(**trails)),
                (generators.random, options.RandomOptions(**scattered)),
                (generators.multi_level, options.MultiLevelOptions(**scattered, levels=3)),
            ]
        )
    )
    frame = make(given, seed)
    place = draw(st.sampled_from([None, None, (47, 8), (-78, 179.8)]))
    return on_earth(frame, *place) if place else frame


@st.composite
def encounters(draw):
    """Two aircraft of different types and speeds, which pass near each other at some time."""
    chance = np.random.default_rng(draw(st.integers(0, 2**32)))
    track = chance.uniform(0, 360) + np.array([0, draw(st.sampled_from([2, 15, 60, 120, 178]))])
    speed = chance.uniform(380, 500, 2)
    to_go = speed * chance.uniform(60, 900) / 3600
    x, y = (chance.normal(0, 3, 2) - to_go * part(np.radians(track)) for part in (np.sin, np.cos))
    altitude = 33_000, draw(st.sampled_from([33_000, 33_000, 33_400, 34_000, 35_000]))
    frame = table(*zip(x, y, track % 360, altitude, speed, strict=True), typecode=["A320", "B744"])
    place = draw(st.sampled_from([None, (0, 0), (60, 179.9)]))
    return on_earth(frame, *place) if place else frame


dynamics = st.fixed_dictionaries(
    {
        "headings": st.sampled_from([(5, 15), (3, 30), (60,)]),
        "speeds": st.sampled_from([(6,), (1, 12)]),
        "level_changes": st.integers(0, 2),
        "horizon": st.sampled_from([7.3, 20, 30]),
        "bank": st.sampled_from([25, 10, 60]),
        "hold_step": st.sampled_from([10, 1, 60]),
    }
)
