"""Notice a table of aircraft that would be misread in silence: other units, or swapped axes."""

from collections.abc import Iterator

import numpy as np

from skyopt.arrays import FloatArray
from skyopt.errors import InputError
from skyopt.files import Table
from skyopt_atm.conflicts.instance import Situation
from skyopt_atm.traffic import columns
from skyopt_atm.traffic.altitudes import usual_unit
from skyopt_atm.traffic.options import FEET_IN, AltitudeUnit

UNIT_NAMES = {"ft": "feet", "m": "metres", "fl": "flight levels"}
LOWEST_FT, HIGHEST_FT = -2000, 70_000


def altitude_unit(table: Table, speed_kt: FloatArray) -> AltitudeUnit:
    """The unit that the header stands for. Altitudes that fit another one better are refused."""
    given = table.numbers(*columns.ALTITUDE)
    unit = usual_unit(table)
    likely = _likely_unit(given, speed_kt, unit)
    if likely != unit:
        raise InputError(
            f"{table.name}, column {table.find(*columns.ALTITUDE)!r}: the altitudes look like "
            f"{UNIT_NAMES[likely]}, where {UNIT_NAMES[unit]} are expected. If they are, give "
            f"--altitude-unit {likely}; if not, --altitude-unit {unit}."
        )
    return unit


def _likely_unit(given: FloatArray, speed_kt: FloatArray, unit: AltitudeUnit) -> AltitudeUnit:
    if unit != "fl" and 0 < given.max() <= 600:
        return "fl"
    if unit != "ft":
        return "ft" if HIGHEST_FT / FEET_IN[unit] < np.median(given) <= HIGHEST_FT else unit
    # Jets cruise at 8,000 to 13,000 m, and are far slower at as many feet. Feet come round.
    high = given > 8000
    odd = high & (speed_kt > 380) & (given % 500 != 0)
    return "m" if given.max() <= 14_000 and odd.sum() > high.sum() / 2 else "ft"


def refuse_swapped_axes(table: Table) -> None:
    """Refuse latitudes that could only be longitudes. One moment gives no other clue."""
    north, east = (table.numbers(*names) for names in (columns.LATITUDE, columns.LONGITUDE))
    if np.mean((np.abs(north) > 90) & (np.abs(north) <= 180)) > 0.2 and np.abs(east).max() <= 90:
        lat, lon = table.find(*columns.LATITUDE), table.find(*columns.LONGITUDE)
        raise InputError(
            f"{table.name}: latitude and longitude look swapped, since latitudes are not between "
            f'-90 and 90. If they are, give --column "latitude={lon},longitude={lat}".'
        )


def doubts(situation: Situation) -> Iterator[str]:
    """Warnings about speeds and tracks that are possible, but more likely in another unit."""
    speed, track = situation.speed_kt, situation.track_deg
    convert = "They were read as {}; convert them if they are not."
    if np.median(speed) > 700:
        yield f"The speeds look like km/h, since most are over 700. {convert.format('knots')}"
    if speed.max() < 290 and situation.altitude_ft.max() >= 29_000:
        yield f"The speeds look like m/s, since none reaches 290. {convert.format('knots')}"
    if np.abs(track).max() <= 2 * np.pi + 0.01 and np.ptp(track) > 1 and (track % 0.5).any():
        yield f"The tracks look like radians, since none is over 2π. {convert.format('degrees')}"
