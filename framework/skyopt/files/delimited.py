"""Text with a row on each line, and commas, semicolons, tabs, bars or blanks between cells."""

import csv
import io
import itertools
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from skyopt.errors import InputError
from skyopt.files.cells import transpose
from skyopt.files.grid import Grid
from skyopt.files.headers import HEAD_ROWS, Header, HeaderSearch, width
from skyopt.files.sizes import Source

# A spreadsheet runs a cell that starts like this, unless an apostrophe comes first.
FORMULA = r"['\s]*[=+\-@]"

_HEAD_BYTES = 1 << 18
_BATCH_CELLS = 1 << 18


def read_delimited(data: bytes, source: Source, search: HeaderSearch) -> Grid:
    """Cut UTF-8 text into cells, all of them text."""
    blank = re.match(rb"\s*\n", data)
    skipped = blank[0].count(b"\n") if blank else 0
    data = data[blank.end() :] if blank else data
    lines = data[:_HEAD_BYTES].decode(errors="ignore").split("\n")[:HEAD_ROWS]
    if re.fullmatch(r'"?sep=.?"?\W*', lines[0], re.IGNORECASE):  # Excel's note of the separator.
        lines[0] = ""
    separator, header = _layout(lines, search)
    source.check_shape(data.count(b"\n") - header.start, len(header.names))
    body = data[sum(len(line) + 1 for line in data[:_HEAD_BYTES].split(b"\n")[: header.start]) :]
    if separator == " ":
        body = _single_blanks(body)
    first, count = skipped + header.start + 1, len(header.names)
    columns = _split_regular(body, separator, count) or _split_ragged(
        body, separator, count, source.name, first
    )
    if b"'" in body:
        columns = [pc.replace_substring_regex(c, f"^'({FORMULA})", r"\1") for c in columns]
    names = [re.sub(f"^'(?={FORMULA})", "", text) for text in header.names]
    return Grid(names, columns, first + np.arange(len(columns[0]) if columns else 0), separator)


def _layout(lines: list[str], search: HeaderSearch) -> tuple[str, Header]:
    """The separator that shows the most expected names, then the most rows of equal length."""
    filled = sum(bool(line.strip()) for line in lines)
    choices: list[tuple[tuple[int, int], str, Header]] = []
    for separator in "\t;,| ":
        rows = [_cells(line, separator) for line in lines]
        header = search.find(rows)
        lengths = Counter(len(row) for row in rows if len(row) > 1 and width(row))
        regular = max(lengths.values(), default=0)
        recognised = header.recognised if len(header.names) > 1 else 0
        if separator == " ":
            # Blanks are common inside cells and titles, so they must make a better case.
            rival = max(score[1] for score, _, _ in choices)
            if not lengths[len(header.names)] > filled / 2 >= rival:
                regular, recognised = -1, recognised if recognised > 2 else 0
        choices.append(((recognised, regular), separator, header))
    _, separator, header = max(choices, key=lambda choice: choice[0])
    return separator, header


def _cells(line: str, separator: str) -> list[str]:
    if separator == " ":
        return line.split()
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:  # A cell of enormous length.
        return [line[:80]]


def _single_blanks(body: bytes) -> bytes:
    body = body.replace(b"\t", b" ").replace("\u00a0".encode(), b" ")
    while b"  " in body:
        body = body.replace(b"  ", b" ")
    return body.replace(b" \n", b"\n").replace(b"\n ", b"\n").strip(b" ")


def _split_regular(body: bytes, separator: str, count: int) -> list[pa.Array] | None:
    """The quick way, for rows of equal length and quotes in their proper places."""
    quotes = body.count(b'"')
    if quotes % 2 or (quotes and f'{separator} "'.encode() in body):
        return None
    names = [str(place) for place in range(count)]
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(body),
            # Threads would make it unsafe to fork a solver's process afterwards.
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.large_string())),
        )
    except pa.ArrowInvalid:
        return None
    # Fewer rows than lines means quotes that span lines, which may be two stray ones.
    if len(table) != body.count(b"\n") + (not body.endswith(b"\n")):
        return None
    return [column.combine_chunks() for column in table.columns]


def _split_ragged(body: bytes, separator: str, count: int, name: str, first: int) -> list[pa.Array]:
    """The slow way. It goes in batches, since a row as a Python list is many times its size."""
    rows = _rows(body, separator, count, name, first)
    pieces: list[list[pa.Array]] = [[] for _ in range(count)]
    while batch := list(itertools.islice(rows, _BATCH_CELLS // (count + 1) + 1)):
        for column, cells in zip(pieces, transpose(batch, count), strict=True):
            column.append(pa.array(cells, pa.large_string()))
    return [pa.chunked_array(column, pa.large_string()).combine_chunks() for column in pieces]


def _rows(body: bytes, separator: str, count: int, name: str, first: int) -> Iterator[list[str]]:
    if b'" ' in body and separator != " ":
        body = re.sub(f'" ++(?=[{separator}\n]|$)'.encode(), b'"', body)
    lines = io.TextIOWrapper(io.BytesIO(body), "utf-8", newline="\n")
    number = first
    try:
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            if len(row) > count and width(row) > count:
                raise InputError(
                    f"{name}, row {number}: there are {width(row)} cells, but the table is "
                    f"only {count} wide. Remove the extra ones, or put quotes around a cell that "
                    "holds the separator."
                )
            yield row
            number += 1
    except csv.Error:
        raise InputError(
            f"{name}, row {number}: a cell's quotation mark is not closed where the cell ends, "
            'or the cell is enormous. Close it, and write a mark inside a cell as "".'
        ) from None
