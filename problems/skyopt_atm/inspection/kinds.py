"""Tell which kind of input a file is, without being told the problem."""

import contextlib
import enum
import re
from pathlib import Path

import pandas as pd

from skyopt.errors import InputError
from skyopt.files import Table, read_bytes
from skyopt_atm.coloring import dimacs
from skyopt_atm.conflicts import acrp
from skyopt_atm.sectors.reader import is_network
from skyopt_atm.slots import reading as entries
from skyopt_atm.traffic import columns
from skyopt_atm.traffic.options import TrafficOptions
from skyopt_atm.traffic.reading import read_source

SOLUTIONS = {
    "coloring": ("vertex", "color"),
    "flows": ("origin", "destination", "flights", "level"),
    "levels": ("flight_id", "assigned_fl"),
    "slots": ("flight_id", "delay_min"),
    "sectors": ("point", "sector"),
    "conflicts": ("aircraft", "maneuver"),
}
_HEADERS = (
    *(*entries.SECTOR, *entries.TIME, "capacity", "aircraft", "x", "y", "source", "target"),
    *(name for names in SOLUTIONS.values() for name in names),
)
_HEAD_BYTES = 1 << 18
_GEOJSON = r'"type"\s*:\s*"(Feature|FeatureCollection|Polygon|MultiPolygon)"'


class Kind(enum.StrEnum):
    """What a file may hold."""

    TRAFFIC = "traffic"
    ENTRIES = "sector entries"
    CAPACITIES = "capacities"
    AIRSPACE = "airspace"
    NETWORK = "route network"
    SITUATION = "situation"
    GRAPH = "graph"
    BANDS = "level bands"
    SOLUTION = "solution"


def recognise(path: Path, options: TrafficOptions) -> tuple[Kind, str | Table]:
    """The file's kind, with its table or, if it is none, the name of its format."""
    if found := _other_than_table(path):
        return found
    table = read_source(path, options, _HEADERS)
    return _kind_of(table), table


def solved_problem(table: Table) -> str | None:
    """The problem whose solutions have this table's columns."""
    return next((name for name, own in SOLUTIONS.items() if all(map(table.find, own))), None)


def _other_than_table(path: Path) -> tuple[Kind, str] | None:
    head = read_bytes(path)[:_HEAD_BYTES]
    if dimacs.is_binary(head):
        return Kind.GRAPH, "binary DIMACS"
    # Enough of a decoding to find keywords, in any encoding.
    text = head.replace(b"\0", b"").replace(b"\r", b"\n").decode("ascii", "ignore").lstrip()
    if head.startswith((b"PAR1", b"PK\x03\x04")):
        return None
    if text.startswith(("{", "[")) and re.search(_GEOJSON, text):
        return Kind.AIRSPACE, "GeoJSON"
    if text.startswith("{") and is_network(path):
        return Kind.NETWORK, "JSON"
    if "param" in text.lower() and acrp.text_of(path):
        return Kind.SITUATION, "AMPL data of acrp-lib"
    if dimacs.is_text(text) or ".col" in map(str.lower, path.suffixes):
        return Kind.GRAPH, "DIMACS"
    return None


def _kind_of(table: Table) -> Kind:
    find = table.find
    if solved_problem(table):
        return Kind.SOLUTION
    if (
        find("capacity", "capacity_per_hour")
        and find(*entries.SECTOR)
        and not find(*entries.FLIGHT)
    ):
        return Kind.CAPACITIES
    if entries.holds_entries(table):
        return Kind.ENTRIES
    if _is_situation(table):
        return Kind.SITUATION
    if find("min_fl", "max_fl") and find(*columns.ORIGIN) and not find(*columns.DEPARTURE):
        return Kind.BANDS
    if find(*columns.FLIGHT_ID, *columns.TIME, *columns.LATITUDE, *columns.DEPARTURE):
        return Kind.TRAFFIC
    if len(table.headers) == 2 or (find("source") and find("target")):
        return Kind.GRAPH
    if find(*columns.ALL):
        return Kind.TRAFFIC
    raise InputError(
        f"{table.name} is in no known format. As a table, it has {len(table):,} rows under "
        f"{', '.join(table.headers)[:120]!r}. If it is one, say what its columns are, as in "
        "--column timestamp=HEADER,latitude=HEADER. docs/input.md lists the formats."
    )


def _is_situation(table: Table) -> bool:
    """Whether the table has a row for each aircraft, and not one for each point of its path."""
    if not table.find("x", "x_nm", *columns.LATITUDE):
        return False
    if not table.find(*columns.TIME) and table.find("aircraft"):
        return True
    with contextlib.suppress(InputError):  # The reader of traffic has the better message.
        names = table.text("aircraft", *columns.FLIGHT_ID, *columns.CALLSIGN, "id", *columns.ICAO24)
        return bool(table.find(*columns.TRACK)) and pd.Index(names).is_unique
    return False
