"""A made-up day of sector entries: straight routes between airports, through a grid of sectors."""

import json
import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from skyopt.arrays import FloatArray, IntArray, spread
from skyopt.files import write_atomic, write_table
from skyopt.limits import Limit
from skyopt_atm.slots.entries import DAY_S, Entries
from skyopt_atm.slots.options import EntriesOptions
from skyopt_atm.slots.output import entries_table

ENTRIES = Limit("SKYOPT_MAX_GENERATED_ENTRIES", 3_000_000, "entries")

_MIDNIGHT_S = pd.Timestamp("2024-06-28T00:00Z").timestamp()
_WEST, _SOUTH, _WIDTH_DEG, _HEIGHT_DEG = -4.0, 43.0, 12.0, 8.0
_SIDE_NM = 480.0
_AIRPORTS = 60
_FLOORS_FL = (0, 305, 345, 375, 999)
_SECTORS_PER_LAYER = 12
# Departures by hour of the day: a quiet night, then banks in the morning, at noon and at dusk.
_HOURLY = (1, 1, 1, 2, 8, 22, 29, 28, 27, 30, 32, 30, 27, 26, 27, 28, 30, 28, 25, 21, 14, 7, 3, 2)


@dataclass(frozen=True)
class _Grid:
    """A unit square in rows of cells, stacked in layers. The last cell of a layer fills its row."""

    sectors: int

    @property
    def layers(self) -> int:
        return min(len(_FLOORS_FL) - 1, max(self.sectors // _SECTORS_PER_LAYER, 1))

    def shape(self, layer: int) -> tuple[int, int, int]:
        """The cells, rows and columns of a layer."""
        cells = len(range(layer, self.sectors, self.layers))
        columns = math.ceil(math.sqrt(cells))
        return cells, math.ceil(cells / columns), columns

    def name(self, sector: int) -> str:
        cell, layer = divmod(sector, self.layers)
        return f"S{cell + 1:02d}" + ("ABCD"[layer] if self.layers > 1 else "")

    def feature(self, sector: int) -> dict[str, object]:
        cell, layer = divmod(sector, self.layers)
        cells, rows, columns = self.shape(layer)
        row, column = divmod(cell, columns)
        east = columns if cell == cells - 1 else column + 1
        corners = [(column, row), (east, row), (east, row + 1), (column, row + 1), (column, row)]
        ring = [
            [round(_WEST + _WIDTH_DEG * x / columns, 5), round(_SOUTH + _HEIGHT_DEG * y / rows, 5)]
            for x, y in corners
        ]
        ceiling = _FLOORS_FL[layer + 1 if layer + 1 < self.layers else -1]
        levels = {"level_min": _FLOORS_FL[layer], "level_max": ceiling}
        return {
            "type": "Feature",
            "properties": {"sector": self.name(sector), **levels},
            "geometry": {"type": "Polygon", "coordinates": [ring]},
        }

    def stays(
        self, layer: int, tail: FloatArray, head: FloatArray
    ) -> tuple[IntArray, FloatArray, FloatArray]:
        """The sectors along a route, and the fractions of it at which each is entered and left."""
        cells, rows, columns = self.shape(layer)
        tail, move = tail * (columns, rows), (head - tail) * (columns, rows)
        lines = [
            (np.arange(n + 1) - tail[axis]) / move[axis] for axis, n in ((0, columns), (1, rows))
        ]
        cuts = np.unique(np.clip(np.concatenate([[0, 1], *lines]), 0, 1))
        x, y = np.floor(tail + move * (cuts[1:] + cuts[:-1])[:, None] / 2).astype(np.int64).T
        inside = (x >= 0) & (x < columns) & (y >= 0) & (y < rows)
        sector = np.minimum(y * columns + x, cells - 1) * self.layers + layer
        return sector[inside], cuts[:-1][inside], cuts[1:][inside]


def write_entries(options: EntriesOptions, seed: int, path: Path) -> None:
    """Write the table of entries and, if it is asked for, the airspace."""
    write_table(path, entries_table(generate_entries(options, seed)))
    if options.airspace:
        features = list(map(_Grid(options.sectors).feature, range(options.sectors)))
        collection = {"type": "FeatureCollection", "features": features}
        write_atomic(options.airspace, json.dumps(collection).encode() + b"\n")


def generate_entries(options: EntriesOptions, seed: int) -> Entries:
    """Flights between airports of unequal size, in and around the grid, each on one layer."""
    random, grid = np.random.default_rng(seed), _Grid(options.sectors)
    airports = random.uniform(-0.3, 1.3, (_AIRPORTS, 2))
    airports[:4] = random.uniform(0.1, 0.9, (4, 2))
    size = random.permutation(np.arange(1, _AIRPORTS + 1) ** -0.8)
    routes = [
        (a, b, stays)
        for layer in range(grid.layers)
        for a, b in np.argwhere(~np.eye(_AIRPORTS, dtype=bool))
        if len((stays := grid.stays(layer, airports[a], airports[b]))[0])
    ]
    origin, destination = np.array([each[:2] for each in routes]).T
    share = size[origin] * size[destination] * random.lognormal(0, 0.8, len(routes))
    route = random.choice(len(routes), options.flights, p=share / share.sum())
    hour = random.choice(24, options.flights, p=np.divide(_HOURLY, sum(_HOURLY)))
    day = np.arange(options.flights) % options.days
    first_s = np.sort(_MIDNIGHT_S + DAY_S * day + 3600 * (hour + random.random(options.flights)))
    length_nm = _SIDE_NM * np.hypot(*(airports[origin] - airports[destination]).T)
    duration_s = 3600 * length_nm[route] / random.uniform(400, 480, options.flights)

    sector, begin, end = (np.concatenate([each[2][n] for each in routes]) for n in range(3))
    counts = np.array([len(each[2][0]) for each in routes])
    ENTRIES.check(
        counts[route].sum(), f"--flights {options.flights} with --sectors {options.sectors}"
    )
    flight, place = spread(counts[route])
    first = (np.cumsum(counts) - counts)[route][flight]
    in_s, out_s = (
        np.round(first_s[flight] + (at[first + place] - begin[first]) * duration_s[flight])
        for at in (begin, end)
    )
    digits = len(str(options.flights))
    ids = np.array([f"F{number + 1:0{digits}d}" for number in range(options.flights)], object)
    names = np.array(list(map(grid.name, range(options.sectors))), object)
    return Entries(ids, names, flight, sector[first + place], in_s, out_s).without_brief_absences()
