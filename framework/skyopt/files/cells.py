"""Columns of cells as Arrow arrays: how they are made, seen as text, and found faulty."""

import datetime
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skyopt.arrays import BoolArray

_BLANKS = " \t\n\r\v\f\u00a0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"
_ABSENT = ["", "-", "na", "n/a", "#n/a", "<na>", "nan", "nat", "none", "null", "\\n"]


class CellError(Exception):
    """A cell cannot be converted. The table adds the file, row, column and the cell itself."""

    def __init__(self, index: int, reason: str) -> None:
        super().__init__(reason)
        self.index = index


def refuse(faulty: BoolArray, reason: str) -> None:
    """Raise `CellError` for the first faulty cell, if there is one."""
    if faulty.any():
        raise CellError(int(faulty.argmax()), reason)


def spell(value: Any) -> str:
    """A Python value as a cell's text."""
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e18:
        return str(int(value))
    if isinstance(value, datetime.date):
        return value.isoformat()
    return str(value).encode("utf-8", "replace").decode()


def to_column(values: Sequence[Any]) -> pa.Array:
    """Python values as an array of their common type, or else of text."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds <= {int, float} or kinds == {bool}:
        try:
            return pa.array(values, from_pandas=True)
        except (pa.ArrowException, OverflowError):
            pass  # Integers past 64 bits.
    elif kinds == {str}:
        try:
            return pa.array(values, pa.large_string())
        except UnicodeError:
            pass  # Half a character.
    return pa.array(map(spell, values), pa.large_string())


def transpose(rows: Sequence[Sequence[Any]], count: int) -> list[Sequence[Any]]:
    """Exactly `count` columns from rows of any length."""
    columns: list[Sequence[Any]] = list(itertools.islice(itertools.zip_longest(*rows), count))
    return columns + [[None] * len(rows)] * (count - len(columns))


def is_text(column: pa.Array) -> bool:
    """Whether the array holds strings."""
    return pa.types.is_string(column.type) or pa.types.is_large_string(column.type)


def is_numeric(column: pa.Array) -> bool:
    """Whether the array holds numbers."""
    return pa.types.is_integer(column.type) or pa.types.is_floating(column.type)


def as_text(column: pa.Array) -> pa.Array:
    """Trimmed text without nulls. A whole number has no decimal point, whatever its type."""
    if pa.types.is_timestamp(column.type):  # Python's own dates end with the year 9999.
        column = column.cast(pa.timestamp(column.type.unit)).cast(pa.string())
    elif pa.types.is_integer(column.type) or pa.types.is_date(column.type):
        column = column.cast(pa.string())
    elif pa.types.is_duration(column.type):  # With its unit, so that it is no number.
        counts = column.cast(pa.int64()).cast(pa.string())
        column = pc.binary_join_element_wise(counts, column.type.unit, " ")
    elif not is_text(column):
        column = pa.array(map(spell, column.to_pylist()), pa.string())
    return pc.utf8_trim(column.fill_null(""), _BLANKS)


def absent_as_null(text: pa.Array) -> pa.Array:
    """Make null the empty cells and the usual words for "no value"."""
    absent = pc.is_in(pc.ascii_lower(text), pa.array(_ABSENT, text.type))
    return pc.if_else(absent, pa.scalar(None, text.type), text)


def mask(flags: pa.Array) -> BoolArray:
    """An Arrow array of Booleans for numpy."""
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


def matches(text: pa.Array, pattern: str) -> BoolArray:
    """Which cells match. Null ones do not."""
    return mask(pc.match_substring_regex(text, pattern))
