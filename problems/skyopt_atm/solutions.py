"""Find the row of a solution's table for each item of the input."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from skyopt.arrays import Array, IntArray
from skyopt.files import Table


def match_rows(
    expected: Array,
    given: Array,
    table: Table,
    named: Callable[[str], str],
    stranger: str = "is not in the input",
) -> tuple[IntArray, list[str]]:
    """The row that gives each expected name or -1, and the names missing, unknown or repeated."""
    place = pd.Index(expected).get_indexer(given)
    counts = (place >= 0) & ~pd.Index(given).duplicated()
    row = np.full(len(expected), -1)
    row[place[counts]] = np.flatnonzero(counts)
    faults = [f"{named(name)} is missing." for name in expected[row < 0]]
    for index in np.flatnonzero(~counts):
        fault = stranger if place[index] < 0 else "is given twice"
        faults.append(f"{named(given[index])} {fault} (row {table.rows[index]}).")
    return row, faults
