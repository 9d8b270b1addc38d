"""EUROCONTROL's SO6: no header, and a segment on each line."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from skyopt.arrays import Array, FloatArray
from skyopt.files import Table
from skyopt_atm.traffic import geometry
from skyopt_atm.traffic.axes import check_minutes
from skyopt_atm.traffic.causes import MAX_SPEED_KT
from skyopt_atm.traffic.columns import read_about
from skyopt_atm.traffic.points import Columns, Points

FIELDS = (
    *("segment name", "origin", "destination", "typecode", "begin time", "end time"),
    *("begin FL", "end FL", "status", "callsign", "begin date", "end date"),
    *("begin latitude", "begin longitude", "end latitude", "end longitude"),
    *("flight id", "sequence", "length", "parity"),
)
_DAY = 86_400
_LONGEST_WRAP_S = 7200


def so6_fields(cells: Sequence[str]) -> Sequence[str] | None:
    """The names of the fields, if these cells are a line of SO6."""
    if not 16 <= len(cells) <= 24:
        return None
    clocks_and_dates = [cells[place] for place in (4, 5, 10, 11)]
    return FIELDS if all(cell.isdecimal() and len(cell) <= 6 for cell in clocks_and_dates) else None


def read_so6(table: Table) -> Points:
    """Two points for each line, in a piece of their own."""
    table.refuse(
        table.text("parity", default="") == "",
        f"an SO6 line has {len(FIELDS)} fields, and this one has fewer. Correct or remove it.",
    )
    about = read_about(table)
    begin, end = _read_end(table, "begin"), _read_end(table, "end")
    _pass_midnight(about["flight_id"], begin, end)
    read = {name: np.repeat(values, 2) for name, values in about.items()}
    read |= {name: np.column_stack([begin[name], end[name]]).ravel() for name in begin}
    read["piece"] = np.repeat(np.arange(len(table)) + 1, 2)
    read["sequence"] = np.tile([0, 1], len(table))
    points = Points(read)
    check_minutes(table, points)
    return points


def _read_end(table: Table, end: str) -> Columns:
    return {
        "time": _midnight(table, f"{end} date") + _clock(table, f"{end} time"),
        "lat": table.numbers(f"{end} latitude", default=np.nan) / 60,
        "lon": table.numbers(f"{end} longitude", default=np.nan) / 60,
        "ft": table.numbers(f"{end} FL", default=np.nan).clip(-1e9, 1e9) * 100,
    }


def _midnight(table: Table, name: str) -> FloatArray:
    codes, written = pd.factorize(table.integers(name))
    dates = pd.to_datetime([f"{date:06d}" for date in written], format="%y%m%d", errors="coerce")
    faulty = ~(dates.year >= 1970) | (written < 0) | (written > 991_231)
    table.refuse(faulty[codes], "is not a date since 1970 as YYMMDD. Correct it.", name)
    return dates.to_numpy().astype("datetime64[s]").astype(float)[codes]


def _clock(table: Table, name: str) -> FloatArray:
    written = table.integers(name)
    hour, minute, second = written // 10_000, written // 100 % 100, written % 100
    faulty = (written < 0) | (written > 240_000) | (minute > 59) | (second > 60)
    table.refuse(faulty, "is not a time as HHMMSS. Correct it.", name)
    return 3600.0 * hour + 60 * minute + second


def _pass_midnight(flight_id: Array, begin: Columns, end: Columns) -> None:
    """Move to the next day, in place, what was flown after midnight under yesterday's date.

    A segment that ends before it begins has passed midnight only if it can be flown that way.
    """
    wrapped_s = end["time"] + _DAY - begin["time"]
    length = geometry.distance_nm(begin["lat"], begin["lon"], end["lat"], end["lon"])
    wraps = (wrapped_s > 0) & (wrapped_s <= _LONGEST_WRAP_S)
    wraps &= length <= MAX_SPEED_KT * wrapped_s / 3600
    if not wraps.any():
        return
    flight, ids = pd.factorize(flight_id)
    resumes_s = np.full(len(ids), np.nan)
    np.fmin.at(resumes_s, flight[wraps], end["time"][wraps])
    after = begin["time"] - resumes_s[flight]
    follows = (after >= 0) & (after < _DAY / 2)
    end["time"] += _DAY * (wraps | follows)
    begin["time"] += _DAY * follows
