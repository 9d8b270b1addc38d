"""When each flight enters each sector."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from skyopt.arrays import Array, FloatArray, IntArray

DAY_S = 86_400
_LEAST_ABSENCE_S = 300


@dataclass(frozen=True, eq=False)
class Entries:
    """A row for each time that a flight enters a sector, by flight and then by time.

    Attributes
    ----------
    flight_ids, sector_names
        What `flight` and `sector` number. Every flight has an entry; a sector need not.
    time_s, exit_s
        As planned, in seconds since 1970. An unknown exit is NaN.
    """

    flight_ids: Array
    sector_names: Array
    flight: IntArray
    sector: IntArray
    time_s: FloatArray
    exit_s: FloatArray

    def __len__(self) -> int:
        return len(self.flight)

    def take(self, rows: Array) -> "Entries":
        """Some rows, and only the flights that they name."""
        used, flight = np.unique(self.flight[rows], return_inverse=True)
        columns = (self.sector[rows], self.time_s[rows], self.exit_s[rows])
        return Entries(self.flight_ids[used], self.sector_names, flight, *columns)

    def without_brief_absences(self) -> "Entries":
        """Join a flight's stays in one sector where it was out for under 5 minutes."""
        if not len(self):
            return self
        e = self.take(np.lexsort((self.time_s, self.sector, self.flight)))
        is_first = np.diff(e.flight, prepend=-1) | np.diff(e.sector, prepend=-1) != 0
        # Stays may nest, where the volumes of a sector overlap.
        left_s = pd.Series(np.fmax(e.time_s, e.exit_s)).groupby(is_first.cumsum()).cummax()
        counts = is_first | (e.time_s - left_s.shift().to_numpy() >= _LEAST_ABSENCE_S)
        begins = np.flatnonzero(counts)
        e = replace(e.take(begins), exit_s=np.maximum.reduceat(e.exit_s, begins))
        return e.take(np.lexsort((e.time_s, e.flight)))
