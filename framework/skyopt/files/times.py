"""Times from cells, as seconds since 1970 in UTC."""

import contextlib

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skyopt.arrays import BoolArray, FloatArray
from skyopt.files.cells import CellError, absent_as_null, as_text, is_numeric, mask, matches, refuse
from skyopt.files.grid import Grid
from skyopt.files.numbers import to_numbers
from skyopt.files.options import DateOrder

_YEAR_2200 = 7_258_118_400
_DAY = 86_400
_SPREADSHEET_1970 = 25_569
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_NOT_A_TIME = "is not a date and time. Write it as 2024-06-28T14:30:00Z."

_WEEKDAY = r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
_CLOCK = (
    r"(?:(?:t|_|,? +(?:at )?)(?P<hour>\d\d?)[:.h]?(?P<minute>\d\d)"
    r"(?:[:.]?(?P<second>\d\d(?:[.,]\d+)?))?\s*(?:(?P<half>[ap])\.?m\.?)?)?"
    r"\s*(?:z|utc|gmt)?(?:(?P<sign>[-+])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?$"
)
_YEAR = r"(?P<year>\d{4}|\d\d)"
_SLASHED = r"(?P<day>\d\d?)[-/](?P<month>\d\d?)(?:-(?P<long>\d{4})|/" + _YEAR + ")"
_DATES = [
    r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
    _SLASHED,
    r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?" + _YEAR,
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)(?:t$)?",
    r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<name>[a-z]{3})[a-z]*\.?,?[-/ ]?" + _YEAR,
    r"(?P<name>[a-z]{3})[a-z]*\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? " + _YEAR,
]
_PACKED = r"^(20\d\d(?:0[1-9]|1[0-2])[0-3]\d)(\d{4}|\d{6}|)$"


def to_times(column: pa.Array, grid: Grid, order: DateOrder | None) -> FloatArray:
    """Epoch seconds, NaN where absent. A time without an offset is in UTC."""
    if pa.types.is_timestamp(column.type):
        seconds = _from_timestamps(column)
    elif is_numeric(column) and not matches(as_text(column[:1]), _PACKED).any():
        seconds = _from_numbers(to_numbers(column, grid))
    else:
        seconds = _from_text(absent_as_null(as_text(column)), grid, order)
    if column.type == pa.float32():
        refuse(seconds > 1 << 24, "has lost its last digits in 32 bits. Export the times in full.")
    refuse((seconds < 0) | (seconds >= _YEAR_2200), "is not between 1970 and 2200. Correct it.")
    return seconds


def _from_timestamps(column: pa.Array) -> FloatArray:
    per_second = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}[column.type.unit]
    whole, part = np.divmod(column.cast(pa.int64()).fill_null(0).to_numpy(), per_second)
    return np.where(mask(column.is_null()), np.nan, whole + part / per_second)


def _from_numbers(numbers: FloatArray) -> FloatArray:
    known = numbers[np.isfinite(numbers)]
    # A spreadsheet counts days. As seconds, these would be a few minutes of a morning in 1970.
    in_days = len(known) and known.min() > 36_526 and known.max() < 55_000
    if in_days and np.ptp(known) < 400 and (known % 1).any():
        return np.round((numbers - _SPREADSHEET_1970) * _DAY)
    # Seconds up to the year 9999 stay seconds, and are refused as such.
    return numbers / 1000.0 ** np.searchsorted([3e11, 3e14, 3e17], numbers)


def _from_text(text: pa.Array, grid: Grid, order: DateOrder | None) -> FloatArray:
    for zone in ("UTC", None):
        with contextlib.suppress(pa.ArrowInvalid):
            text[:50].cast(pa.timestamp("us", zone))  # Failing on a whole column is slow.
            return _from_timestamps(text.cast(pa.timestamp("us", zone)))
    # Times repeat, so each spelling is read once.
    coded = text.dictionary_encode()
    codes = coded.indices.fill_null(-1).to_numpy()
    try:
        return np.append(_from_spellings(coded.dictionary, grid, order), np.nan)[codes]
    except CellError as error:
        raise CellError(int((codes == error.index).argmax()), str(error)) from None


def _from_spellings(text: pa.Array, grid: Grid, order: DateOrder | None) -> FloatArray:
    text = pc.replace_substring_regex(pc.ascii_lower(text), "[\u00a0\u202f]", " ")
    text = pc.replace_substring_regex(text, _PACKED, r"\1t\2")
    refuse(
        matches(text, r"^\d([.,]\d{1,6})?e\+?\d+$"),
        "has lost its last digits, as happens in a spreadsheet. Export the times in full.",
    )
    refuse(matches(text, r"^\d\d?:\d\d(:\d\d)? ?([ap]m|z)?$"), "has no date. Put it in front.")
    numeric = matches(text, r"^[-+]?\d[\d, ]*(\.\d*)?(e\+?\d+)?$")
    seconds = _from_numbers(to_numbers(pc.if_else(numeric, text, pa.scalar(None, text.type)), grid))
    for date in _DATES:
        if not np.isnan(seconds).any():
            break
        parts = pc.extract_regex(text, _WEEKDAY + date + _CLOCK)
        found = mask(parts.is_valid()) & np.isnan(seconds)
        if found.any():
            day, month = _part(parts, "day"), _month(parts)
            if date == _SLASHED and _is_month_first(day, month, found, order):
                day, month = month, day
            seconds[found] = (_midnight(parts, month, day) + _clock(parts))[found]
    refuse(np.isnan(seconds), _NOT_A_TIME)
    return seconds


def _part(parts: pa.StructArray, name: str) -> FloatArray:
    """One field of the pattern as numbers, 0 where it is left out."""
    if parts.type.get_field_index(name) < 0:
        return np.zeros(len(parts))
    digits = pc.utf8_lpad(pc.replace_substring(parts.field(name).fill_null(""), ",", "."), 1, "0")
    return digits.cast(pa.float64()).to_numpy()


def _month(parts: pa.StructArray) -> FloatArray:
    if parts.type.get_field_index("name") < 0:
        return _part(parts, "month")
    return pc.index_in(parts.field("name"), pa.array(_MONTHS)).fill_null(-1).to_numpy() + 1.0


def _is_month_first(
    first: FloatArray, second: FloatArray, found: BoolArray, order: DateOrder | None
) -> bool:
    if order is not None:
        month = first if order == "month-first" else second
        refuse(found & (month > 12), f"is not a {order} date. Correct it, or change --date-order.")
        return order == "month-first"
    if (first[found] > 12).any():
        refuse(found & (second > 12), "has no month in second place, where other rows have it.")
        return False
    if (second[found] > 12).any():
        return True
    refuse(
        found & (first != second),
        "is ambiguous: the day or the month may come first. "
        "Give --date-order day-first or --date-order month-first.",
    )
    return False


def _midnight(parts: pa.StructArray, month: FloatArray, day: FloatArray) -> FloatArray:
    """The start of each date, NaN where the calendar has no such day."""
    year = _part(parts, "year") + _part(parts, "long")
    year = np.where(year < 100, year + np.where(year < 70, 2000, 1900), year)
    months = ((year - 1970) * 12 + month - 1).astype(np.int64).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1).astype(np.int64)
    real = (month >= 1) & (month <= 12) & (dates.astype("datetime64[M]") == months)
    return np.where(real, dates.astype(np.int64) * float(_DAY), np.nan)


def _clock(parts: pa.StructArray) -> FloatArray:
    """Seconds from midnight in UTC, NaN where no clock shows such a time."""
    hour, minute, second = (_part(parts, name) for name in ("hour", "minute", "second"))
    morning, evening = (mask(pc.equal(parts.field("half"), half)) for half in "ap")
    hour = np.where((morning | evening) & (hour <= 12), hour % 12 + 12 * evening, hour)
    clock = 3600 * hour + 60 * minute + second
    offset = 3600 * _part(parts, "hours") + 60 * _part(parts, "minutes")
    real = (clock <= _DAY) & (minute < 60) & (second < 61) & (offset <= 14 * 3600)
    west = mask(pc.equal(parts.field("sign"), "-"))
    return np.where(real, clock + np.where(west, offset, -offset), np.nan)
