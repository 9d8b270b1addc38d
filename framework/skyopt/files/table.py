"""A table whose columns are found by loose names and converted on request."""

import unicodedata
from collections.abc import Callable
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike

from skyopt.arrays import Array, BoolArray, FloatArray, IntArray
from skyopt.errors import InputError
from skyopt.files.cells import CellError, absent_as_null, as_text, mask, matches, refuse
from skyopt.files.decoding import NAME_THE_ENCODING, NOT_WESTERN
from skyopt.files.grid import Grid
from skyopt.files.headers import key
from skyopt.files.numbers import to_numbers
from skyopt.files.options import DateOrder, TableOptions
from skyopt.files.times import to_times

_TRUE = ["true", "t", "yes", "y", "x", "1", "1.0", "1,0", "vrai", "wahr", "oui", "ja"]
_FALSE = ["false", "f", "no", "n", "0", "0.0", "0,0", "faux", "falsch", "non", "nein"]


class Table:
    """What `read_table` returns.

    A column is asked for by its name and any aliases, the first that matches being taken, whatever
    its case, spaces and punctuation. Each conversion returns a numpy array. Its `default` stands
    for empty cells and for an absent column; without one, these are errors. Every error is an
    `InputError` that names the file, row and column.

    Attributes
    ----------
    name
        The source, for messages.
    headers
        The headers as the source spells them.
    rows
        The number in the source of each row: as a spreadsheet shows it, or counting records from 1.
    """

    def __init__(self, name: str, grid: Grid, options: TableOptions) -> None:
        self.name = name
        self.headers = tuple(grid.headers)
        self.rows = grid.rows
        self._grid = grid
        self._options = options
        self._places: dict[str, list[int]] = {}
        for place, header in enumerate(self.headers):
            self._places.setdefault(key(header), []).append(place)
        self._renamed = {key(ours): key(theirs) for ours, theirs in options.renamed.items()}

    def __len__(self) -> int:
        return len(self.rows)

    def find(self, *names: str) -> str | None:
        """The header that one of these names matches, or None."""
        places = self._locate(names)
        return self.headers[places[0]] if places else None

    def require(self, *names: str) -> str:
        """As `find`, but an absent column is an error."""
        header = self.find(*names)
        if header is None:
            shown = ", ".join(repr(text[:30]) for text in self.headers[:25]) or "none"
            theirs = self._options.renamed.get(names[0])
            raise InputError(
                f"{self.name} has no column {theirs or names[0]!r}. Its columns are: {shown}. "
                f"Add it, or name the one to use with --column {names[0]}=HEADER."
            )
        return header

    def take(self, rows: ArrayLike) -> "Table":
        """Some rows, by mask or index. They keep their numbers."""
        index = np.arange(len(self))[np.asarray(rows) if np.size(rows) else []]
        return Table(self.name, self._grid.take(index), self._options)

    def error(self, index: int, reason: str, *names: str) -> InputError:
        """An error to raise about the row at `index`, or about its cell in the named column.

        For a cell, `reason` follows the cell's text: "is negative. Write 0 or more."
        """
        where = f"{self.name}, row {self.rows[index]}"
        places = self._locate(names)
        if not places:
            return InputError(f"{where}: {reason}")
        cell = as_text(self._grid.columns[places[0]][index : index + 1])[0].as_py()
        shown = repr(cell[:60]) if cell else "the cell"
        return InputError(f"{where}, column {self.headers[places[0]]!r}: {shown} {reason}")

    def refuse(self, faulty: ArrayLike, reason: str, *names: str) -> None:
        """Raise `error` for the first row that is marked as faulty, if any is."""
        if np.any(faulty):
            raise self.error(int(np.argmax(faulty)), reason, *names)

    def text(self, *names: str, default: str | None = None) -> Array:
        """Strings without their outer blanks. ``007`` and ``NA`` stay as they are."""

        def convert(column: pa.Array) -> tuple[Array, BoolArray]:
            coded = as_text(column).dictionary_encode()
            codes = coded.indices.to_numpy()
            if self._grid.encoding_guessed:
                refuse(matches(coded.dictionary, NOT_WESTERN)[codes], NAME_THE_ENCODING)
            words = _tidy(coded.dictionary)
            return words[codes], (words == "")[codes]

        return self._convert(names, default, object, convert)

    def numbers(self, *names: str, default: float | None = None) -> FloatArray:
        """Finite floats. With NaN as the default, infinities are NaN too."""

        def convert(column: pa.Array) -> tuple[Array, BoolArray]:
            values = to_numbers(column, self._grid)
            if default is None or np.isfinite(default):
                refuse(np.isinf(values), "is not finite. Correct it.")
            return values, ~np.isfinite(values)

        return self._convert(names, default, np.float64, convert)

    def integers(self, *names: str, default: int | None = None) -> IntArray:
        """Whole numbers, which may be written as ``12.0``."""
        values = self.numbers(*names, default=default)
        self.refuse(values % 1 != 0, "is not a whole number. Correct it.", *names)
        self.refuse(np.abs(values) >= 2**53, "is too large. Correct it.", *names)
        return values.astype(np.int64)

    def booleans(self, *names: str, default: bool | None = None) -> BoolArray:
        """Truth values, from true and false, yes and no, or 1 and 0."""

        def convert(column: pa.Array) -> tuple[Array, BoolArray]:
            if pa.types.is_boolean(column.type):
                return mask(column), mask(column.is_null())
            text = pc.ascii_lower(absent_as_null(as_text(column)))
            true, false = (mask(pc.is_in(text, pa.array(words))) for words in (_TRUE, _FALSE))
            empty = mask(text.is_null())
            refuse(~(true | false | empty), "is neither true nor false. Write one of these.")
            return true, empty

        return self._convert(names, default, np.bool_, convert)

    def times(
        self, *names: str, default: float | None = None, order: DateOrder | None = None
    ) -> FloatArray:
        """Seconds since 1970 in UTC, from dates with times or from epoch numbers.

        `order` is for a format that fixes the order of day and month. The user's option beats it.
        """

        def convert(column: pa.Array) -> tuple[Array, BoolArray]:
            seconds = to_times(column, self._grid, self._options.date_order or order)
            return seconds, np.isnan(seconds)

        return self._convert(names, default, np.float64, convert)

    def _locate(self, names: tuple[str, ...]) -> list[int]:
        keys = [key(name) for name in names]
        chosen = [self._renamed[ours] for ours in keys if ours in self._renamed]
        return next((self._places[name] for name in chosen + keys if name in self._places), [])

    def _convert(
        self,
        names: tuple[str, ...],
        default: Any,
        dtype: type,
        convert: Callable[[pa.Array], tuple[Array, BoolArray]],
    ) -> Array:
        columns = [self._grid.columns[place] for place in self._locate(names)]
        if not columns:
            if default is None and (self.headers or len(self)):  # JSON's [] has no headers.
                self.require(*names)
            return np.full(len(self), 0 if default is None else default, dtype)
        if not all(other.equals(columns[0]) for other in columns[1:]):
            raise InputError(
                f"{self.name} has {len(columns)} different columns called {self.find(*names)!r}. "
                "Rename or remove those that are not meant."
            )
        try:
            values, empty = convert(columns[0])
            if default is None:
                refuse(empty, "has no value. Fill it in, or remove the row.")
        except CellError as error:
            raise self.error(error.index, str(error), *names) from None
        return np.where(empty, default, values) if empty.any() else values


def _tidy(words: pa.Array) -> Array:
    """One spelling on every system: accents are composed, and only what CSV can hold is kept."""
    words = pc.replace_substring_regex(words, r"\r\n?", "\n")
    words = as_text(pc.replace_substring_regex(words, r"[\x00-\x08\x0b-\x1f\x{feff}]", ""))
    return np.array([unicodedata.normalize("NFC", word) for word in words.to_pylist()], object)
