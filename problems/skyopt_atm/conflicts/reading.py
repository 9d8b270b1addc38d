"""Read a situation from a table, an acrp-lib file or traffic."""

import os
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from skyopt.arrays import FloatArray
from skyopt.errors import InputError
from skyopt.files import Table, TableOptions, read_table
from skyopt_atm.conflicts import acrp
from skyopt_atm.conflicts.instance import AIRCRAFT, SEPARATION_NM, Situation
from skyopt_atm.conflicts.options import ConflictOptions
from skyopt_atm.conflicts.snapshot import snapshot
from skyopt_atm.conflicts.units import (
    HIGHEST_FT,
    LOWEST_FT,
    UNIT_NAMES,
    altitude_unit,
    doubts,
    refuse_swapped_axes,
)
from skyopt_atm.traffic import columns
from skyopt_atm.traffic.options import FEET_IN, AltitudeUnit
from skyopt_atm.traffic.performance import FALLBACK_TYPE, load_fleet
from skyopt_atm.traffic.reading import read_source, read_traffic

_NAME = ("aircraft", "flight_id", "callsign", "id", "icao24")
_X, _Y = ("x", "x_nm"), ("y", "y_nm")
_LATITUDE, _LONGITUDE, _ALTITUDE = columns.LATITUDE, columns.LONGITUDE, columns.ALTITUDE
_TRACK = ("track", "track_deg", "heading", "true_track")
_SPEED = ("groundspeed", "groundspeed_kt", "speed", "gs")
_TYPE, _FIXED = ("typecode", "type", "aircraft_type"), ("fixed",)
_COLUMNS = (_NAME, _X, _Y, _LATITUDE, _LONGITUDE, _ALTITUDE, _TRACK, _SPEED, _TYPE, _FIXED)


def read_situation(inputs: Sequence[Any], options: ConflictOptions) -> Situation:
    """The situation in these files or DataFrames; with ``at``, that of traffic at this time."""
    if options.at:
        frame, warnings = snapshot(read_traffic(list(inputs), options), options)
        name = f"The traffic at {options.at}"
        AIRCRAFT.check(len(frame), name)
        return _situation(_as_table(frame, name), options, warnings)
    if len(inputs) > 1:
        raise InputError("A situation is one file. For traffic in several, give --at TIME.")
    if options.since or options.until or options.area:
        raise InputError("--from, --until and --area select traffic. Give --at TIME with them.")
    (source,) = inputs
    if isinstance(source, str | os.PathLike) and (text := acrp.text_of(source)):
        frame, separation_nm = acrp.parse(text, str(source))
        return _situation(_as_table(frame, str(source)), options, separation_nm=separation_nm)
    table = read_source(source, options, [name for names in _COLUMNS for name in names])
    if not len(table):
        raise InputError(f"{table.name} has no aircraft. Give a row for each.")
    _refuse_traffic(table)
    for ours, theirs in options.renamed.items():
        if not table.find(theirs):
            raise InputError(f"--column {ours}={theirs}: {table.name} has no column {theirs!r}.")
    AIRCRAFT.check(len(table), table.name)
    table.require(*_NAME)
    unit = options.altitude_unit or altitude_unit(table, table.numbers(*_SPEED))
    situation = _situation(table, options, unit=unit)
    return replace(situation, warnings=(*situation.warnings, *doubts(situation)))


def _as_table(frame: pd.DataFrame, name: str) -> Table:
    table = read_table(frame, TableOptions())
    table.name = name
    return table


def _refuse_traffic(table: Table) -> None:
    timed = table.find("timestamp", "time", "time over", "departure", "begin time")
    if timed and (not table.find(*_TRACK) or len(set(table.text(timed, default=""))) > 1):
        raise InputError(
            f"{table.name} holds traffic over time, not one situation. "
            "Choose a moment with --at TIME, such as --at 14:30."
        )


def _situation(
    table: Table,
    options: ConflictOptions,
    warnings: Sequence[str] = (),
    *,
    separation_nm: float = SEPARATION_NM,
    unit: AltitudeUnit = "ft",
) -> Situation:
    names = table.text(*_NAME)
    table.refuse(pd.Index(names).duplicated(), "is there twice. Give each its own name.", *_NAME)
    geographic = not table.find(*_X, *_Y) and bool(table.find(*_LATITUDE, *_LONGITUDE))
    if geographic:
        refuse_swapped_axes(table)
        east = _within(table, _LONGITUDE, -180, 360, "degrees")
        north = _within(table, _LATITUDE, -90, 90, "degrees")
    else:
        east, north = (_within(table, axis, -100_000, 100_000, "NM") for axis in (_X, _Y))
    low, high = (feet / FEET_IN[unit] for feet in (LOWEST_FT, HIGHEST_FT))
    altitude = FEET_IN[unit] * _within(table, _ALTITUDE, low, high, UNIT_NAMES[unit])
    # Levels given in whole metres are a foot or two off, which must not make them overlap.
    altitude = altitude.round(-1) if unit == "m" else altitude
    fleet = load_fleet(table.text(*_TYPE, default=""), options.performance)
    if fleet.unknown:
        warnings = [*warnings, f"{fleet.describe_unknown()}: the {FALLBACK_TYPE} stands in."]
    return Situation(
        names=names,
        east=east,
        north=north,
        altitude_ft=altitude,
        track_deg=_within(table, _TRACK, -360, 360, "degrees"),
        speed_kt=_within(table, _SPEED, 30, 1200, "knots"),
        fixed=table.booleans(*_FIXED, default=False),
        fleet=fleet,
        geographic=geographic,
        separation_nm=options.separation or separation_nm,
        warnings=tuple(warnings),
    )


def _within(table: Table, names: Sequence[str], low: float, high: float, unit: str) -> FloatArray:
    values = table.numbers(*names)
    limits = f"{low:,.0f} and {high:,.0f} {unit}"
    table.refuse((values < low) | (values > high), f"is not between {limits}. Correct it.", *names)
    return np.asarray(values, float)
