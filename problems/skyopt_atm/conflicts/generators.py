"""The paper's families of situations (section 5.1), as tables."""

import numpy as np
import pandas as pd

from skyopt.arrays import Array
from skyopt.errors import InputError
from skyopt_atm.conflicts.instance import LEVEL_FT, SEPARATION_NM
from skyopt_atm.conflicts.options import (
    FamilyOptions,
    FlowOptions,
    MultiLevelOptions,
    RandomOptions,
    RoundaboutOptions,
    TrailOptions,
)

_ALTITUDE_FT, _HIGHEST_FT = 33_000, 39_000
_GRID_SHIFT_NM = 15
_DECIMALS = 4
_DRAWS_AT_ONCE, _MOST_DRAWS = 64, 100_000

# Positions and velocities are complex numbers: east is real and north imaginary.


def roundabout(options: RoundaboutOptions, seed: int = 0) -> pd.DataFrame:
    """Aircraft evenly around a circle, all bound for its centre."""
    angle = 360 * np.arange(options.aircraft) / options.aircraft
    return _table(options, options.radius * np.exp(1j * np.radians(angle)), 270 - angle)


def flow(options: FlowOptions, seed: int = 0) -> pd.DataFrame:
    """Two trails that meet at an angle."""
    return _trails(options, np.zeros(2), np.array([90, 90 - options.angle]))


def grid(options: TrailOptions, seed: int = 0) -> pd.DataFrame:
    """Two pairs of trails at right angles, one 15 NM north-east of the other."""
    shift = _GRID_SHIFT_NM * np.exp(1j * np.pi / 4)
    return _trails(options, np.array([0, shift, 0, shift]), np.array([90, 90, 0, 0]))


def random(options: RandomOptions, seed: int = 0) -> pd.DataFrame:
    """Aircraft at random on one level."""
    return _scattered(options, np.full(options.aircraft, _ALTITUDE_FT), np.random.default_rng(seed))


def multi_level(options: MultiLevelOptions, seed: int = 0) -> pd.DataFrame:
    """Aircraft at random on levels drawn at random."""
    chance = np.random.default_rng(seed)
    below = chance.integers(options.levels, size=options.aircraft)
    return _scattered(options, _HIGHEST_FT - int(LEVEL_FT) * below, chance)


def _direction(track_deg: Array) -> Array:
    return np.exp(1j * np.radians(90 - track_deg))


def _trails(options: TrailOptions, crossing: Array, track: Array) -> pd.DataFrame:
    trail = np.arange(options.aircraft) * len(track) // options.aircraft
    behind = np.arange(options.aircraft) - np.searchsorted(trail, trail)
    to_go = options.distance + options.spacing * behind
    return _table(options, crossing[trail] - to_go * _direction(track[trail]), track[trail])


def _scattered(
    options: RandomOptions, altitude: Array, chance: np.random.Generator
) -> pd.DataFrame:
    """Draw each aircraft again until it is quiet. Deleting, as the paper does, leaves too few."""
    position, track = np.zeros(len(altitude), complex), np.zeros(len(altitude))
    for i in range(len(altitude)):
        others = np.flatnonzero(altitude[:i] == altitude[i])
        for _ in range(_MOST_DRAWS // _DRAWS_AT_ONCE):
            drawn = chance.uniform(0, [options.side, options.side, 360], (_DRAWS_AT_ONCE, 3))
            x, y, tracks = drawn.round(_DECIMALS).T
            between = (x + 1j * y)[:, None] - position[others]
            closing = _direction(tracks)[:, None] - _direction(track[others])
            quiet = _stay_apart(between, closing * options.speed / 3600, options.quiet).all(axis=1)
            if quiet.any():
                position[i], track[i] = (x + 1j * y)[quiet][0], tracks[quiet][0]
                break
        else:
            raise InputError(
                f"There is room for only {len(others)} aircraft on a level of {options.side:g} NM "
                f"square, with no conflict for {options.quiet:g} s. "
                "Raise --side, or lower --aircraft or --quiet."
            )
    return _table(options, position, track, altitude)


def _stay_apart(between: Array, velocity: Array, seconds: float) -> Array:
    nearest_s = -(between * velocity.conj()).real / np.maximum(np.abs(velocity) ** 2, 1e-30)
    return np.abs(between + velocity * np.clip(nearest_s, 0, seconds)) >= SEPARATION_NM


def _table(
    options: FamilyOptions, position: Array, track: Array, altitude: Array | int = _ALTITUDE_FT
) -> pd.DataFrame:
    return pd.DataFrame(
        {
            "aircraft": [f"A{number + 1}" for number in range(len(position))],
            "x": position.real.round(_DECIMALS) + 0,
            "y": position.imag.round(_DECIMALS) + 0,
            "altitude": altitude,
            "track": np.round(track % 360, _DECIMALS),
            "groundspeed": options.speed,
            "typecode": options.typecode,
        }
    )
