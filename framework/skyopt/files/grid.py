"""Cells by column, as every format is read before any conversion."""

import datetime
import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from skyopt.files.archives import BYTES
from skyopt.limits import Limit

ROWS = Limit("SKYOPT_MAX_ROWS", 50_000_000, "rows")
COLUMNS = Limit("SKYOPT_MAX_COLUMNS", 2_000, "columns")

_BLANKS = " \t\n\r\v\f\u00a0\u2007\u2009\u200b\u200e\u200f\u202f\u2060\u3000\ufeff"


class Grid(NamedTuple):
    """Headers, an Arrow array for each, the rows' numbers in the source, and how it was written."""

    headers: list[str]
    columns: list[pa.Array]
    rows: NDArray[np.int64]
    separator: str = ""
    encoding_guessed: bool = False


def check_shape(rows: int, columns: int, name: str) -> None:
    """Refuse a table that is past a limit. Even an empty cell takes eight bytes."""
    ROWS.check(rows, name)
    COLUMNS.check(columns, name)
    BYTES.check(8 * rows * columns, name)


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
    if kinds <= {int, float} or kinds in ({str}, {bool}):
        try:
            return pa.array(values, from_pandas=True)
        except (pa.ArrowException, OverflowError, UnicodeError):
            pass  # Integers past 64 bits, or broken characters.
    return pa.array(map(spell, values), pa.string())


def transpose(rows: Sequence[Sequence[Any]], count: int) -> list[Sequence[Any]]:
    """Exactly `count` columns from rows of any length."""
    columns: list[Sequence[Any]] = list(itertools.islice(itertools.zip_longest(*rows), count))
    return columns + [[None] * len(rows)] * (count - len(columns))


def is_text(column: pa.Array) -> bool:
    """Whether the array holds strings."""
    return pa.types.is_string(column.type) or pa.types.is_large_string(column.type)


def as_text(column: pa.Array) -> pa.Array:
    """Trimmed text without nulls. A whole number has no decimal point, whatever its type."""
    if pa.types.is_integer(column.type):
        column = column.cast(pa.string())
    elif not is_text(column):
        column = pa.array(map(spell, column.to_pylist()), pa.string())
    return pc.utf8_trim(column.fill_null(""), _BLANKS)


def mask(flags: pa.Array) -> NDArray[np.bool_]:
    """An Arrow array of Booleans for numpy."""
    return flags.fill_null(False).to_numpy(zero_copy_only=False)


def without_idle_rows(grid: Grid) -> Grid:
    """Leave out empty rows, and the repeated headers of files that were joined end to end."""
    empty = repeated = np.arange(len(grid.rows))
    for header, column in zip(grid.headers, grid.columns, strict=True):
        empty = _holding(column, empty, "")
        repeated = _holding(column, repeated, header)
    idle = np.union1d(empty, repeated) if len(grid.headers) > 1 else empty
    if not len(idle):
        return grid
    keep = np.delete(np.arange(len(grid.rows)), idle)
    return grid._replace(columns=[cells.take(keep) for cells in grid.columns], rows=grid.rows[keep])


def _holding(column: pa.Array, among: NDArray[np.int64], text: str) -> NDArray[np.int64]:
    cells = column if len(among) == len(column) else column.take(among)
    if is_text(cells):
        return among[mask(pc.equal(as_text(cells), text))]
    return among[:0] if text else among[mask(cells.is_null(nan_is_null=True))]
