"""Traffic as every problem receives it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from skyopt.arrays import Array
from skyopt.limits import Limit
from skyopt_atm.traffic import causes
from skyopt_atm.traffic.segments import Segments

FLIGHTS = Limit("SKYOPT_MAX_FLIGHTS", 2_000_000, "flights")
SEGMENTS = Limit("SKYOPT_MAX_SEGMENTS", 50_000_000, "segments")

TEXT_COLUMNS = ("flight_id", "callsign", "origin", "destination", "typecode")
LEVEL_COLUMNS = ("requested_fl", "ceiling_fl")


@dataclass(frozen=True, eq=False)
class Traffic:
    """Flights and their cleaned trajectories.

    Attributes
    ----------
    flights
        A row for each flight, sorted by ``flight_id``, with ``callsign``, ``origin``,
        ``destination``, ``typecode``, ``requested_fl`` and ``ceiling_fl``, missing where unknown.
    segments
        Sorted by flight and time. Each has a positive duration, those of a flight do not overlap,
        and each flight has at least one. Nothing is known of a flight in a gap between two.
    dropped
        How much of the input cleaning dropped, by the causes of `causes.CAUSES`.
    formats
        The format recognised in each source.
    notes
        Anything else that the user should be told, in sentences.
    """

    flights: pd.DataFrame
    segments: Segments
    dropped: Mapping[str, int] = field(default_factory=dict)
    formats: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.flights)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences for the user: what was dropped, then the notes."""
        dropped = causes.describe(self.dropped)
        return (f"Cleaning dropped {dropped}.", *self.notes) if dropped else self.notes

    def with_segments(self, segments: Segments) -> "Traffic":
        """This traffic with a part of its segments, and without the flights that then have none."""
        kept = np.bincount(segments.flight, minlength=len(self)) > 0
        return replace(
            self,
            flights=self.flights[kept].reset_index(drop=True),
            segments=replace(segments, flight=(np.cumsum(kept) - 1)[segments.flight]),
        )

    def take(self, flights: ArrayLike) -> "Traffic":
        """Some flights, by mask or index. They stay in their order."""
        wanted = np.zeros(len(self), bool)
        wanted[np.asarray(flights) if np.size(flights) else []] = True
        return self.with_segments(self.segments.take(wanted[self.segments.flight]))

    def to_table(self) -> pd.DataFrame:
        """A trajectory table that reads back as these segments, to the millisecond.

        A row without a position marks each gap, so that no reader flies across it.
        """
        s = self.segments
        starts = ~s.joined
        previous_end = np.roll(s.end_s, 1)
        gaps = starts & (s.flight == np.roll(s.flight, 1)) & (s.begin_s > previous_end)
        written = np.column_stack([gaps, starts, np.ones(len(s), bool)])

        def rows(gap: ArrayLike, begin: ArrayLike, end: ArrayLike) -> Array:
            return np.column_stack(np.broadcast_arrays(gap, begin, end))[written]

        seconds = rows((previous_end + s.begin_s) / 2, s.begin_s, s.end_s)
        milliseconds = np.round(1000 * seconds).astype(np.int64)
        points = {
            "timestamp": pd.to_datetime(milliseconds, unit="ms", utc=True),
            "latitude": rows(np.nan, s.begin_lat, s.end_lat),
            "longitude": rows(np.nan, s.begin_lon, s.end_lon),
            "altitude": rows(np.nan, s.begin_ft, s.end_ft),
        }
        about = self.flights.dropna(axis="columns", how="all")
        table = about.iloc[rows(s.flight, s.flight, s.flight)].reset_index(drop=True)
        for place, (name, values) in enumerate(points.items(), 1):
            table.insert(place, name, values)
        return table
