"""Recognise a table's format and read it."""

import os
import re
from collections.abc import Iterable
from typing import Any

import pandas as pd

from skyopt.errors import InputError
from skyopt.files.archives import is_workbook
from skyopt.files.content import read_bytes
from skyopt.files.decoding import to_utf8
from skyopt.files.delimited import read_delimited
from skyopt.files.grid import Grid, without_idle_rows
from skyopt.files.headers import HeaderSearch, Unheaded, key
from skyopt.files.options import TableOptions
from skyopt.files.structured import read_frame, read_parquet, read_records, read_workbook
from skyopt.files.table import Table

_JSON = re.compile(rb"""^\s*(\[\s*([{\[\]]|$)|\{\s*["}'])""", re.MULTILINE)


def read_table(
    source: Any,
    options: TableOptions | None = None,
    *,
    expect: Iterable[str] = (),
    unheaded: Unheaded | None = None,
) -> Table:
    """Read a table, leaving its cells to be converted on request.

    Parameters
    ----------
    source
        A DataFrame, an object with one as its ``data``, or the path of a file that may be
        compressed: separated text, Parquet, xlsx, JSON records, or a ``result.json``.
    options
        The user's names for columns, order of day and month, and encoding.
    expect
        Names that the header may hold. They help to tell it from a title, and to choose a sheet.
    unheaded
        For formats without a header: takes the cells of a row, and returns the columns' names
        if that row is data, or else None.

    Raises
    ------
    InputError
        If the source is no table, or is past a limit. A table without rows is not an error.
    """
    options = options or TableOptions()
    if isinstance(source, str | os.PathLike):
        name = str(source)
        search = HeaderSearch(frozenset(map(key, [*expect, *options.renamed.values()])), unheaded)
        grid = _read_file(name, search, options.encoding)
    else:
        frame = source if isinstance(source, pd.DataFrame) else getattr(source, "data", None)
        if not isinstance(frame, pd.DataFrame):
            raise InputError(f"Expected a file's path or a DataFrame, not {type(source).__name__}.")
        name, grid = "The DataFrame", read_frame(frame)
    return Table(name, without_idle_rows(grid), options)


def _read_file(name: str, search: HeaderSearch, encoding: str | None) -> Grid:
    data = read_bytes(name)
    if data.startswith(b"PAR1") and b"\0" in data:
        return read_parquet(data, name)
    if is_workbook(data):
        return read_workbook(data, name, search)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{name} is an old or locked Excel workbook. Save it as xlsx or CSV.")
    text, guessed = to_utf8(data, name, encoding)
    # Under a name that says JSON, what precedes the bracket is a fault for the parser to report.
    is_json = _JSON.search(text, 0, 4096) if ".json" in name.lower() else _JSON.match(text)
    grid = read_records(text, name) if is_json else read_delimited(text, name, search)
    return grid._replace(encoding_guessed=guessed)
