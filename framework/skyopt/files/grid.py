"""Cells by column, as every format is read before any conversion."""

from typing import NamedTuple, Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from skyopt.arrays import BoolArray, IntArray
from skyopt.files.cells import as_text, is_text, mask


class Grid(NamedTuple):
    """Headers, an Arrow array for each, the rows' numbers in the source, and how it was written."""

    headers: list[str]
    columns: list[pa.Array]
    rows: IntArray
    separator: str = ""
    encoding_guessed: bool = False

    def take(self, index: IntArray) -> Self:
        """Some rows, which keep their numbers."""
        return self._replace(columns=[c.take(index) for c in self.columns], rows=self.rows[index])

    def without_idle_rows(self) -> Self:
        """Leave out empty rows, and the repeated headers of files that were joined end to end."""
        idle = self._rows_holding([""] * len(self.headers))
        if len(self.headers) > 1:
            idle |= self._rows_holding(self.headers)
        return self.take(np.flatnonzero(~idle)) if idle.any() else self

    def _rows_holding(self, texts: list[str]) -> BoolArray:
        holding = np.ones(len(self.rows), bool)
        for text, column in zip(texts, self.columns, strict=True):
            cells = column if holding.all() else column.filter(holding)
            if is_text(cells):
                holding[holding] = mask(pc.equal(as_text(cells), text))
            else:
                holding[holding] = not text and mask(cells.is_null(nan_is_null=True))
        return holding
