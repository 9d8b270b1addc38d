"""Read traffic in any format."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from skyopt.errors import InputError
from skyopt.files import Table, read_table
from skyopt.limits import Limit
from skyopt_atm.traffic import causes, columns
from skyopt_atm.traffic.cleaning import clean
from skyopt_atm.traffic.flights import Traffic
from skyopt_atm.traffic.linking import link
from skyopt_atm.traffic.options import TrafficOptions
from skyopt_atm.traffic.points import Points, concatenate
from skyopt_atm.traffic.schedule import read_schedule
from skyopt_atm.traffic.selection import select
from skyopt_atm.traffic.so6 import FIELDS, read_so6, so6_fields
from skyopt_atm.traffic.tracks import join_flights, read_tracks, track_format

FLIGHTS = Limit("SKYOPT_MAX_FLIGHTS", 2_000_000, "flights")

_ARCHIVE_POINTS, _ARCHIVE_FLIGHTS = "R&D Archive points", "R&D Archive flights"


def read_traffic(sources: Any, options: TrafficOptions | None = None) -> Traffic:
    """Read, clean and select traffic.

    Parameters
    ----------
    sources
        One source, or a list of them whose flights are put together. Each is the path of a file
        in a format of docs/input.md, a DataFrame, an object with one as its ``data``, or a
        `skyopt.files.Table` from `read_source`.
    options
        How to read them, and which flights to take. Flights are taken whole.

    Raises
    ------
    InputError
        If a source is unreadable or ambiguous, or no flight is left.
    """
    options = options or TrafficOptions()
    listed = sources if isinstance(sources, list | tuple) else [sources]
    if not listed:
        raise InputError("No traffic was given. Name at least one file.")
    tables = [s if isinstance(s, Table) else read_source(s, options) for s in listed]
    name = ", ".join(table.name for table in tables)
    if not any(map(len, tables)):
        raise InputError(f"{name}: there are no flights, since there is no row of data.")
    tables = [table for table in tables if len(table)]
    _check_renamed(tables, options)
    formats = tuple(map(_format, tables))
    traffic = _assemble(_read_points(tables, formats, options), name)
    return select(replace(traffic, formats=formats), options)


def read_source(source: Any, options: TrafficOptions, expect: Sequence[str] = ()) -> Table:
    """A source as a table, for a problem that takes traffic or a table of its own."""
    known = [name for names in columns.ALL for name in names]
    return read_table(source, options, expect=[*known, *expect], unheaded=so6_fields)


def _check_renamed(tables: Sequence[Table], options: TrafficOptions) -> None:
    """A mistyped header would otherwise leave an optional column out in silence."""
    ours = {name.lower() for names in columns.ALL for name in names}
    for name, theirs in options.renamed.items():
        if name.lower() in ours and not any(table.find(theirs) for table in tables):
            raise InputError(
                f"--column {name}={theirs}: {tables[0].name} has no column {theirs!r}. "
                f"Its columns are: {', '.join(map(repr, tables[0].headers[:25]))}."
            )


def _format(table: Table) -> str:
    if table.headers == FIELDS:
        return "SO6"
    placed = table.find(*columns.LATITUDE, *columns.LONGITUDE, *columns.ALTITUDE)
    if not placed and table.find(*columns.ORIGIN, *columns.DEPARTURE):
        return _ARCHIVE_FLIGHTS if columns.is_archive(table) else "schedule"
    if not placed and not table.find(*columns.TIME, *columns.FLIGHT_ID):
        raise InputError(
            f"{table.name} is not traffic in a known format: it starts with "
            f"{', '.join(table.headers)[:80]!r}. Give SO6; a table of flight_id, timestamp, "
            "latitude, longitude and altitude; or one of origin, destination and departure. "
            "--column OURS=THEIRS maps other headers."
        )
    return track_format(table)


def _read_points(tables: list[Table], formats: Sequence[str], options: TrafficOptions) -> Points:
    read, joined = [], []
    for table, kind in zip(tables, formats, strict=True):
        if kind == "SO6":
            read.append(read_so6(table))
        elif kind == _ARCHIVE_FLIGHTS and _ARCHIVE_POINTS in formats:
            joined.append(table)
        elif kind in (_ARCHIVE_FLIGHTS, "schedule"):
            read.append(read_schedule(table))
        else:
            read.append(read_tracks(table, options))
    return join_flights(concatenate(read), joined) if joined else concatenate(read)


def _assemble(points: Points, name: str) -> Traffic:
    flights, linked, bad_points = link(points)
    FLIGHTS.check(len(flights), name)
    segments, bad_segments = clean(linked)
    traffic = Traffic(flights, segments, notes=points.notes).with_segments(segments)
    dropped = points.dropped + bad_points + bad_segments
    dropped["nothing_left"] = int((flights["flight_id"] != "").sum()) - len(traffic)
    if not len(traffic):
        raise InputError(
            f"{name}: no flights are left, since cleaning dropped {causes.describe(dropped)}. "
            + " ".join([*points.notes, "Check the columns and their units."])
        )
    return replace(traffic, dropped={c: dropped[c] for c in causes.CAUSES if dropped[c]})
