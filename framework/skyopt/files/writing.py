"""Write tables that spreadsheets show as they are, and that `read_table` reads back."""

import gzip
import io
import json
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from skyopt.errors import InputError
from skyopt.files.atomic import write_atomic
from skyopt.files.delimited import FORMULA
from skyopt.files.workbook import SHEET_ROWS

_FORMULA = re.compile(FORMULA)


def csv_text(frame: pd.DataFrame) -> str:
    """The table as CSV, without its index.

    Times are ISO 8601 in UTC. Text that a spreadsheet would run as a formula gets an apostrophe in
    front, which `read_table` takes off again.
    """
    return _separated(frame, ",")


def write_table(path: str | os.PathLike[str], frame: pd.DataFrame) -> None:
    """Write the table atomically, as .csv, .tsv, .json, .parquet or .xlsx; .gz may follow.

    The same table always gives the same bytes, except in xlsx, which records when it was made.
    """
    name = Path(path).name.lower()
    encode = _ENCODERS.get(Path(name.removesuffix(".gz")).suffix)
    if encode is None:
        raise InputError(
            f"Cannot tell a format from the name {path}. "
            f"End it in one of {', '.join(_ENCODERS)}, with .gz after that to compress it."
        )
    data = encode(frame)
    write_atomic(path, _gzip(data) if name.endswith(".gz") else data)


def _separated(frame: pd.DataFrame, separator: str) -> str:
    frame = _with_iso_times(frame)
    for label, values in frame.items():
        if not pd.api.types.is_numeric_dtype(values):
            frame[label] = pd.Series(map(_guard, values.tolist()), frame.index, dtype=object)
    return frame.rename(columns=_guard).to_csv(index=False, sep=separator, lineterminator="\n")


def _guard(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    # A carriage return is not put in quotes, so what follows it would start a row.
    text = value.replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if _FORMULA.match(text) else text


def _with_iso_times(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.reset_index(drop=True).infer_objects()
    for label, values in frame.items():
        if pd.api.types.is_datetime64_any_dtype(values):
            times = pd.to_datetime(values, utc=True).dt.round("ms").dt.tz_localize(None).to_numpy()
            known = ~np.isnat(times)
            whole = (times[known] == times[known].astype("datetime64[s]")).all()
            text = np.datetime_as_string(times, unit="s" if whole else "ms", timezone="UTC")
            frame[label] = pd.Series(text, dtype=object).where(known, None)
    return frame


def _cells(frame: pd.DataFrame) -> pd.DataFrame:
    """Plain Python values, with None for what is missing or not finite."""
    frame = _with_iso_times(frame)
    return frame.astype(object).where(frame.notna() & ~frame.isin([np.inf, -np.inf]), None)


def _gzip(data: bytes) -> bytes:
    packed = io.BytesIO()
    with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=6, mtime=0) as stream:
        stream.write(data)
    return packed.getvalue()


def _json(frame: pd.DataFrame) -> bytes:
    records = (json.dumps(record, default=str) for record in _cells(frame).to_dict("records"))
    return ("[" + ",\n".join(records) + "]\n").encode()


def _workbook(frame: pd.DataFrame) -> bytes:
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, WriteOnlyCell

    if len(frame) >= SHEET_ROWS:
        raise InputError(f"{len(frame):,} rows do not fit in a sheet. Write .csv or .parquet.")
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value))
        text.data_type = "s"  # Or "=1+1" would be stored as a formula.
        return text

    for row in [frame.columns, *_cells(frame).itertuples(index=False, name=None)]:
        sheet.append([cell(value) for value in row])
    packed = io.BytesIO()
    book.save(packed)
    return packed.getvalue()


_ENCODERS: dict[str, Callable[[pd.DataFrame], bytes]] = {
    ".csv": lambda frame: csv_text(frame).encode(),
    ".tsv": lambda frame: _separated(frame, "\t").encode(),
    ".json": _json,
    ".parquet": lambda frame: frame.to_parquet(index=False),
    ".xlsx": _workbook,
}
