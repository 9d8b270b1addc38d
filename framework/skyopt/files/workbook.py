"""Tables in xlsx."""

import io
import warnings
from typing import Any

import numpy as np

from skyopt.errors import InputError
from skyopt.files.cells import spell, to_column, transpose
from skyopt.files.grid import Grid
from skyopt.files.headers import HEAD_ROWS, Header, HeaderSearch
from skyopt.files.sizes import Source

SHEET_ROWS = 1 << 20


def read_workbook(data: bytes, source: Source, search: HeaderSearch) -> Grid:
    """The visible sheet with the most expected headers; of equals, the first that is filled."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # About styles, which do not matter here.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            sheet, header = _choose({s: _header(s, source, search) for s in sheets}, source)
            rows = _filled_rows(sheet, header, source)
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl lets the errors of zipfile and of its XML parser through.
        raise InputError(
            f"{source.name} is a damaged workbook. Save it again, or as CSV."
        ) from None
    columns = [to_column(values) for values in transpose([*rows.values()], len(header.names))]
    return Grid(header.names, columns, np.array([*rows], np.int64))


def _header(sheet: Any, source: Source, search: HeaderSearch) -> Header:
    sheet.reset_dimensions()  # Some programs record them wrongly.
    rows = list(sheet.iter_rows(max_row=HEAD_ROWS, values_only=True))
    source.check_size(sum(map(_text_size, rows)))
    return search.find([list(map(spell, row)) for row in rows])


def _choose(headers: dict[Any, Header], source: Source) -> tuple[Any, Header]:
    sheet, best = max(headers.items(), key=lambda pair: (pair[1].recognised, any(pair[1].names)))
    alike = [repr(each.title) for each, header in headers.items() if header.names == best.names]
    if len(alike) > 1 and best.recognised > 1:
        raise InputError(
            f"{source.name} has such a table on {len(alike)} sheets ({', '.join(alike[:5])}). "
            "Hide those that are not meant, or save each as a file of its own."
        )
    return sheet, best


def _filled_rows(sheet: Any, header: Header, source: Source) -> dict[int, tuple[Any, ...]]:
    """The rows by number, measured as they come: a workbook stores a repeated text only once."""
    first, count = header.start + 1, len(header.names)
    source.check_shape(0, count)
    rows, size, idle = {}, 0, None
    cells = sheet.iter_rows(first, max_col=max(count, 1), values_only=True)
    for number, row in enumerate(cells, first):
        if number > SHEET_ROWS:
            raise ValueError("No sheet has so many rows.")
        if row is idle or row.count(None) == len(row):
            idle = row  # openpyxl gives one object for all the rows that the file leaves out.
            continue
        rows[number] = row
        size += _text_size(row)
        source.check_shape(len(rows), count)
        source.check_size(size)
    return rows


def _text_size(row: tuple[Any, ...]) -> int:
    return sum(len(cell) for cell in filter(None, row) if isinstance(cell, str))
