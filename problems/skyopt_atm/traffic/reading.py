"""Read traffic in any format."""

import difflib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from skyopt.errors import InputError
from skyopt.files import Table, read_table
from skyopt_atm.traffic import causes, columns
from skyopt_atm.traffic.cleaning import clean
from skyopt_atm.traffic.flights import FLIGHTS, Traffic
from skyopt_atm.traffic.linking import link
from skyopt_atm.traffic.options import TrafficOptions
from skyopt_atm.traffic.points import Points, concatenate
from skyopt_atm.traffic.schedule import read_schedule
from skyopt_atm.traffic.selection import select
from skyopt_atm.traffic.so6 import FIELDS, read_so6, so6_fields
from skyopt_atm.traffic.tracks import join_flights, read_tracks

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
    notes = _check_renamed(tables, options)
    formats = tuple(map(_format, tables))
    traffic = _assemble(_read_points(tables, formats, options), name)
    return select(replace(traffic, formats=formats, notes=(*traffic.notes, *notes)), options)


def read_source(source: Any, options: TrafficOptions, expect: Sequence[str] = ()) -> Table:
    """A source as a table, for a problem that takes traffic or a table of its own."""
    return read_table(source, options, expect=[*columns.ALL, *expect], unheaded=so6_fields)


def _check_renamed(tables: Sequence[Table], options: TrafficOptions) -> list[str]:
    """A slip on either side of --column would otherwise leave an optional column out in silence.

    A name that is not ours gets only a note, since it may be meant for another of the inputs.
    """
    notes = []
    for name, theirs in options.renamed.items():
        is_there = any(table.find(theirs) for table in tables)
        is_ours = _letters(name) in map(_letters, columns.ALL)
        if is_ours and not is_there:
            raise InputError(
                f"--column {name}={theirs}: {tables[0].name} has no column {theirs!r}. "
                f"Its columns are: {', '.join(map(repr, tables[0].headers[:25]))}."
            )
        if is_there and not is_ours:
            nearest = difflib.get_close_matches(name.lower(), columns.ALL, n=1, cutoff=0)[0]
            notes.append(
                f"--column {name}={theirs} does nothing to the trajectories, which have no "
                f"{name!r}. The nearest name is {nearest!r}; ours goes before the equals sign."
            )
    return notes


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower()))


def _format(table: Table) -> str:
    if table.headers == FIELDS:
        return "SO6"
    is_archive = columns.is_archive(table)
    if not table.find(*columns.LATITUDE, *columns.LONGITUDE):
        is_high = table.find(*columns.ALTITUDE)
        if table.find(*columns.DEPARTURE) or (table.find(*columns.ORIGIN) and not is_high):
            return _ARCHIVE_FLIGHTS if is_archive else "schedule"
        if not is_high and not table.find(*columns.TIME, *columns.FLIGHT_ID):
            raise InputError(
                f"{table.name} is not traffic in a known format: it starts with "
                f"{', '.join(table.headers)[:80]!r}. Give SO6; a table of flight_id, timestamp, "
                "latitude, longitude and altitude; or one of origin, destination and departure. "
                "--column OURS=THEIRS maps other headers."
            )
    if is_archive:
        return _ARCHIVE_POINTS
    is_opensky = table.find("baroaltitude") and not table.find("altitude")
    return "OpenSky state vectors" if is_opensky else "trajectory table"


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
