"""Recognise a table's format and read it."""

import os
from collections.abc import Iterable
from typing import Any

import pandas as pd

from skyopt.errors import InputError
from skyopt.files.archives import is_workbook
from skyopt.files.content import read_content
from skyopt.files.decoding import check_guess, to_utf8
from skyopt.files.delimited import read_delimited
from skyopt.files.frames import read_frame, read_parquet
from skyopt.files.grid import Grid
from skyopt.files.headers import HeaderSearch, Unheaded, key
from skyopt.files.options import TableOptions
from skyopt.files.records import is_json, read_records
from skyopt.files.table import Table
from skyopt.files.workbook import read_workbook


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
    return Table(name, grid.without_idle_rows(), options)


def _read_file(name: str, search: HeaderSearch, encoding: str | None) -> Grid:
    data, source = read_content(name)
    if data.startswith(b"PAR1") and b"\0" in data:
        return read_parquet(data, source)
    if is_workbook(data):
        return read_workbook(data, source, search)
    data, guessed = to_utf8(data, name, encoding)
    if guessed:  # Odd text is refused later, and only in a column that is used.
        check_guess(data, name, strict=False)
    if is_json(data, name):
        return read_records(data, source)._replace(encoding_guessed=guessed)
    return read_delimited(data, source, search)._replace(encoding_guessed=guessed)
