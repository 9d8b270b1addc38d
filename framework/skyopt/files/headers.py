"""Find the header among a table's first rows, and match its names loosely."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

Row = Sequence[str]
Unheaded = Callable[[Row], Sequence[str] | None]

HEAD_ROWS = 100
_IDLE_NOTE = re.compile(r"[(\[]\s*(utc|z|°|deg|degrees)\s*[)\]]")


def key(header: str) -> str:
    """What is left of a header without case, spaces, punctuation and notes such as (UTC)."""
    folded = unicodedata.normalize("NFKC", header).casefold()
    return re.sub(r"[\W_]+", "", _IDLE_NOTE.sub("", folded)) or header.strip()


def width(row: Row) -> int:
    """The number of cells up to the last that is filled."""
    return max((place + 1 for place, cell in enumerate(row) if cell.strip()), default=0)


@dataclass(frozen=True)
class Header:
    """The columns' names, the index of the first row of data, and how many names were expected."""

    names: list[str]
    start: int
    recognised: int


@dataclass(frozen=True)
class HeaderSearch:
    """What the caller knows of the header: keys that it may hold, or how to tell there is none."""

    expected: frozenset[str]
    unheaded: Unheaded | None

    def find(self, rows: Sequence[Row]) -> Header:
        """The header among the first rows, which may start with titles and empty rows."""
        rows = [[cell.strip() for cell in row] for row in rows]
        hits = [len(self.expected.intersection(map(key, row))) for row in rows]
        most = max(hits, default=0)
        if most < 2 and (header := self._absent(rows)):
            return header
        index = _first_full(rows)
        if most > 1 or (most == 1 and width(rows[hits.index(1)]) > 1):
            index = hits.index(most)
        return Header(list(rows[index]) if rows else [], index + 1, most)

    def _absent(self, rows: Sequence[Row]) -> Header | None:
        if self.unheaded is None:
            return None
        for index, row in enumerate(rows):
            if any(row) and (names := self.unheaded(row[: width(row)])):
                # A row nearly as wide as the data is damaged data, which must not pass as a title.
                wide = (i for i in range(index) if width(rows[i]) > max(2, 0.7 * len(names)))
                return Header(list(names), next(wide, index), len(names))
        return None


def _first_full(rows: Sequence[Row]) -> int:
    """The first row that is as wide as most rows are; a title is narrower."""
    widths = [width(row) for row in rows]
    counts = Counter(filter(None, widths))
    usual = max(counts, key=lambda size: (counts[size], size), default=0)
    # Rows may have a cell more than the header: a label in front, or a mistake to be reported.
    least = usual - 1 if usual > 3 else usual
    return next((index for index, size in enumerate(widths) if size >= least), 0)
