"""The form that every format is read into, before flights are told apart and cleaned."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from skyopt.arrays import Array
from skyopt_atm.traffic.flights import LEVEL_COLUMNS, TEXT_COLUMNS

Columns = dict[str, Array]

# Points are linked within a flight and a `piece`, in order of `sequence` and then of time.
_DEFAULTS: dict[str, Any] = {
    **dict.fromkeys((*TEXT_COLUMNS, "icao24"), ""),
    **dict.fromkeys((*LEVEL_COLUMNS, "time", "lat", "lon", "ft"), np.nan),
    **dict.fromkeys(("on_ground", "stale"), False),
    **dict.fromkeys(("piece", "sequence"), 0),
}


@dataclass(frozen=True)
class Points:
    """Columns with a row for each point, and what their reader has dropped or has to say."""

    columns: Columns
    dropped: Counter[str] = field(default_factory=Counter)
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.columns["time"])

    def __getitem__(self, name: str) -> Array:
        """A column, or its default for every point if the format has no such column."""
        if name in self.columns:
            return self.columns[name]
        default = _DEFAULTS[name]
        return np.broadcast_to(np.array(default, object if default == "" else None), len(self))


def concatenate(sources: Sequence[Points]) -> Points:
    """All the points. A flight may go on from one source to the next, but a piece may not."""
    if len(sources) == 1:
        return sources[0]
    names = {name for points in sources for name in points.columns}
    columns = {name: np.concatenate([points[name] for points in sources]) for name in names}
    if "piece" in names:
        source = np.repeat(np.arange(len(sources)), [len(points) for points in sources])
        columns["piece"] = np.where(columns["piece"] > 0, columns["piece"] + (source << 32), 0)
    dropped = sum((points.dropped for points in sources), Counter[str]())
    return Points(columns, dropped, tuple(note for points in sources for note in points.notes))
