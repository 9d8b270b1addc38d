"""Tables that come with typed columns: DataFrames and Parquet."""

import contextlib
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from skyopt.errors import InputError
from skyopt.files.cells import to_column
from skyopt.files.grid import Grid
from skyopt.files.sizes import Source

Pieces = Iterator[pa.Array]

_BATCH_BYTES, _LEAST_BATCH_ROWS = 200_000_000, 16
_TEXTS = (pa.string(), pa.large_string(), pa.string_view(), pa.binary(), pa.large_binary())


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


def read_parquet(data: bytes, source: Source) -> Grid:
    """The columns of a Parquet file, but for lists and records, which no cell can hold."""
    headers, columns, size = [], [], 0
    try:
        for name, coded, spelt_out in _parquet_columns(data, source):
            try:
                pieces, size = _measured(coded, size, source)
            except (pa.ArrowException, OSError):  # Arrow reads no delta encoding as a dictionary.
                pieces, size = _measured(spelt_out, size, source)
            headers.append(name)
            columns.append(_plain(pa.chunked_array(pieces or [pa.nulls(0)])))
        rows = len(pa.table(columns, headers))
    except (pa.ArrowException, OSError, ValueError):
        raise InputError(f"{source.name} is a damaged Parquet file. Export it again.") from None
    return Grid(headers, columns, np.arange(rows) + 1)


def _measured(pieces: Pieces, size: int, source: Source) -> tuple[list[pa.Array], int]:
    """The pieces, and `size` with their text added."""
    kept = []
    for piece in pieces:
        piece.validate(full=True)
        size += _text_size(piece)
        source.check_size(size)
        kept.append(piece)
    return kept, size


def _parquet_columns(data: bytes, source: Source) -> Iterator[tuple[str, Pieces, Pieces]]:
    """Each column in two ways, in pieces that are small even if a long word is in every row."""
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(pa.BufferReader(data))
    about, leaves = file.metadata, list(file.schema)
    # Never ask a group for a column's metadata: Arrow aborts the process if that is damaged.
    groups = [about.row_group(number) for number in range(about.num_row_groups)]
    rows = sum(group.num_rows for group in groups)
    source.check_shape(rows, len(leaves))
    source.check_size(sum(group.total_byte_size for group in groups))
    source.check_size(rows * sum(max(leaf.length, 0) for leaf in leaves))
    coded = ParquetFile(pa.BufferReader(data), metadata=about, read_dictionary=range(len(leaves)))
    longest_word = max([1, *(group.total_byte_size for group in groups)])
    few = max(_BATCH_BYTES // longest_word, _LEAST_BATCH_ROWS)

    def pieces(reader: ParquetFile, number: int, batch: int) -> Pieces:
        leaf = leaves[number]
        namesakes = sum(earlier.path == leaf.path for earlier in leaves[:number])
        for each in reader.iter_batches(max(batch, 1), columns=[leaf.name], use_threads=False):
            yield each.column(namesakes)

    for number, leaf in enumerate(leaves):
        if leaf.path == leaf.name and not leaf.max_repetition_level:
            yield leaf.name, pieces(coded, number, rows), pieces(file, number, few)


def _text_size(piece: pa.Array) -> int:
    """The bytes of its text once every word is spelt out."""
    is_coded = pa.types.is_dictionary(piece.type)
    words = piece.dictionary if is_coded else piece
    if words.type not in _TEXTS:
        return 0
    lengths = pc.binary_length(words.cast(pa.large_binary()))
    return pc.sum(lengths.take(piece.indices) if is_coded else lengths).as_py() or 0


def _plain(column: pa.Array | pa.ChunkedArray) -> pa.Array:
    if pa.types.is_dictionary(column.type):
        words = column.type.value_type
        if words == pa.string():  # Plain strings hold 2 GB in all.
            words = pa.large_string()
        column = column.cast(pa.dictionary(column.type.index_type, words)).cast(words)
    if column.type in _TEXTS:
        with contextlib.suppress(pa.ArrowInvalid):  # Truly binary, as a column of shapes is.
            column = column.cast(pa.large_string())
    return column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
