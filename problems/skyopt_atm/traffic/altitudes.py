"""The unit of a table's altitudes, from its header and from how fast the flights fly at them."""

import re

import numpy as np

from skyopt.arrays import FloatArray
from skyopt.errors import InputError
from skyopt.files import Table
from skyopt_atm.traffic import columns
from skyopt_atm.traffic.causes import MAX_ALTITUDE_FT, MAX_SPEED_KT
from skyopt_atm.traffic.linking import link
from skyopt_atm.traffic.options import FEET_IN, AltitudeUnit
from skyopt_atm.traffic.points import Points

_WORDS = {"ft": "feet", "m": "metres", "fl": "flight levels"}
_HIGHEST_FL, _HIGHEST_M = 600, 14_000


def usual_unit(table: Table) -> AltitudeUnit:
    """The unit that the header stands for."""
    header = table.require(*columns.ALTITUDE)
    letters = re.sub(r"[\W_]+", " ", header.lower()).split()
    if letters[-1:] in (["m"], ["metres"], ["meters"]) or header == table.find(*columns.METRES):
        return "m"
    return "fl" if header == table.find(*columns.LEVELS) else "ft"


def read_feet(table: Table, unit: AltitudeUnit) -> FloatArray:
    """The altitudes in feet, NaN where there is none."""
    feet = table.numbers(*columns.ALTITUDE, default=np.nan).clip(-1e9, 1e9) * FEET_IN[unit]
    # Rounding gives back the feet that the metres were made from.
    return np.round(feet) if unit == "m" else feet


def check_unit(table: Table, points: Points, unit: AltitudeUnit) -> None:
    """Refuse altitudes that fit the speeds flown only in another unit."""
    likely = _likely_unit(points, unit)
    if likely != unit:
        raise InputError(
            f"{table.name}, column {table.find(*columns.ALTITUDE)!r}: the altitudes look like "
            f"{_WORDS[likely]}, where {_WORDS[unit]} are expected. If they are, give "
            f"--altitude-unit {likely}; if not, --altitude-unit {unit}."
        )


def _likely_unit(points: Points, unit: AltitudeUnit) -> AltitudeUnit:
    written = points["ft"][points["ft"] > 0] / FEET_IN[unit]
    if not len(written):
        return unit
    high, top = np.quantile(written, [0.9, 0.98])
    is_too_high = unit != "ft" and high * FEET_IN[unit] > 1.2 * MAX_ALTITUDE_FT
    if top <= _HIGHEST_FL and unit != "fl" and _fly_as_at_levels(points):
        return "fl"
    if _HIGHEST_FL < top <= _HIGHEST_M and (unit == "ft" or is_too_high):
        return "m" if _fly_as_at_metres(points, unit) else "ft"
    return "ft" if is_too_high else unit


def _fly_as_at_levels(points: Points) -> bool:
    """Nothing holds an airliner's speed at a few hundred feet or metres."""
    _, seconds, knots = _moves(points)
    return bool(seconds[knots > 200].sum() > seconds.sum() / 3)


def _fly_as_at_metres(points: Points, unit: AltitudeUnit) -> bool:
    """Jets cruise at 8,000 to 13,000 m, and are far slower at as many feet. Feet come round."""
    feet, seconds, knots = _moves(points)
    written = feet / FEET_IN[unit]
    cruising = (written > 8000) & (knots < MAX_SPEED_KT)
    fast = seconds[cruising & (knots > 380)].sum() > seconds[cruising].sum() / 2
    return bool(fast and np.mean(written[cruising] % 500 == 0) < 0.5)


def _moves(points: Points) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The altitude, duration and speed of each segment."""
    _, s, _ = link(points)
    s = s.take(s.duration_s > 0)
    return s.begin_ft, s.duration_s, 3600 * s.length_nm / s.duration_s
