"""Tables whose cells have types: JSON, Parquet, xlsx and DataFrames."""

import contextlib
import io
import itertools
import re
import warnings
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from skyopt.errors import InputError
from skyopt.files.archives import BYTES, check_size
from skyopt.files.content import parse_json
from skyopt.files.grid import Grid, check_shape, spell, to_column, transpose
from skyopt.files.headers import HEAD_ROWS, Header, HeaderSearch


def read_frame(frame: pd.DataFrame) -> Grid:
    """A DataFrame's columns, and its index where that has a name."""
    series = [(label, frame.iloc[:, place]) for place, label in enumerate(frame.columns)]
    for level, label in enumerate(frame.index.names):
        if label is not None and label not in frame.columns:
            series.append((label, frame.index.get_level_values(level).to_series()))
    columns = []
    for _, values in series:
        try:
            columns.append(_plain(pa.array(values, from_pandas=True)))
        except (pa.ArrowException, OverflowError, UnicodeError):
            columns.append(to_column(values.astype(object).where(values.notna(), None).tolist()))
    return Grid([str(label) for label, _ in series], columns, np.arange(len(frame)) + 1)


def read_parquet(data: bytes, name: str) -> Grid:
    """A Parquet file, whose size is checked from its own description first."""
    import pyarrow.parquet

    try:
        about = pyarrow.parquet.read_metadata(pa.BufferReader(data))
        check_shape(about.num_rows, about.num_columns, name)
        groups = map(about.row_group, range(about.num_row_groups))
        unpacked = sum(group.total_byte_size for group in groups)
        check_size(max(unpacked, about.num_rows * about.num_columns), len(data), name)
        # Text is read as a dictionary first, since one long word may stand in every row.
        leaves = list(range(about.num_columns))
        file = pyarrow.parquet.ParquetFile(pa.BufferReader(data), read_dictionary=leaves)
        table = file.read(use_threads=False)
        BYTES.check(
            sum(_spelt_size(chunk) for cells in table.columns for chunk in cells.chunks), name
        )
        table.validate(full=True)
        columns = [_plain(column) for column in table.columns]
    except (pa.ArrowException, OSError, UnicodeError):
        raise InputError(f"{name} is a damaged Parquet file. Export it again.") from None
    return Grid(table.column_names, columns, np.arange(len(table)) + 1)


def _spelt_size(chunk: pa.Array) -> int:
    if pa.types.is_dictionary(chunk.type) and chunk.type.value_type in (pa.string(), pa.binary()):
        return pc.sum(pc.binary_length(chunk.dictionary).take(chunk.indices)).as_py() or 0
    return chunk.nbytes


def _plain(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        words = column.type.value_type
        if words == pa.string():  # Plain strings hold 2 GB in all.
            words = pa.large_string()
        column = column.cast(pa.dictionary(column.type.index_type, words)).cast(words)
    if pa.types.is_binary(column.type) or pa.types.is_string_view(column.type):
        with contextlib.suppress(pa.ArrowInvalid):  # Truly binary, as a column of shapes is.
            column = column.cast(pa.large_string())
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column


def read_records(data: bytes, name: str) -> Grid:
    """JSON records: a list, one on each line, or a list inside an object such as a result."""
    if re.match(rb"\s*\{[^\n]*\}\s*\n\s*\{", data):
        data = b"[" + re.sub(rb"\}(?=\s*\n\s*\{)", b"},", data) + b"]"
    records = _records(parse_json(data, name), name)
    for number, record in enumerate(records, 1):
        if not isinstance(record, dict):
            raise InputError(f'{name}, row {number}: expected a record such as {{"name": 1}}.')
    headers = list(dict.fromkeys(itertools.chain.from_iterable(records)))
    check_shape(len(records), len(headers), name)
    columns = [to_column([record.get(header) for record in records]) for header in headers]
    return Grid(list(map(spell, headers)), columns, np.arange(len(records)) + 1)


def _records(document: Any, name: str) -> list[Any]:
    if isinstance(document, list):
        return document
    if "solution" in document:
        if isinstance(document["solution"], list):
            return document["solution"]
        raise InputError(f"{name} is a result without a solution.")
    lists = [
        value
        for value in document.values()
        if isinstance(value, list) and value and isinstance(value[0], dict)
    ]
    if len(lists) == 1:
        return lists[0]
    raise InputError(
        f'{name} is JSON, but not a table. Write a list of records, [{{"name": 1}}, ...]; '
        'in pandas, that is to_json(orient="records").'
    )


def read_workbook(data: bytes, name: str, search: HeaderSearch) -> Grid:
    """The visible sheet with the most expected headers; of equals, the first that is filled."""
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # About styles, which do not matter here.
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            sheet, header = max(
                ((sheet, _sheet_header(sheet, search)) for sheet in sheets),
                key=lambda pair: (pair[1].recognised, any(pair[1].names)),
            )
            count = len(header.names)
            check_shape(0, count, name)
            cells = sheet.iter_rows(header.start + 1, max_col=max(count, 1), values_only=True)
            rows = list(itertools.islice(cells, 1 << 20))  # No sheet has more.
    except (InputError, MemoryError):
        raise
    except Exception:  # openpyxl lets the errors of zipfile and of its XML parser through.
        raise InputError(f"{name} is a damaged workbook. Save it again, or as CSV.") from None
    check_shape(len(rows), count, name)
    columns = [to_column(values) for values in transpose(rows, count)]
    return Grid(header.names, columns, header.start + 1 + np.arange(len(rows)))


def _sheet_header(sheet: Any, search: HeaderSearch) -> Header:
    sheet.reset_dimensions()  # Some programs record them wrongly.
    rows = sheet.iter_rows(max_row=HEAD_ROWS, values_only=True)
    return search.find([list(map(spell, row)) for row in rows])
