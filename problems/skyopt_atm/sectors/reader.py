"""Read a route network from JSON, from the same as a dictionary, or from a networkx graph."""

import math
import os
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from skyopt.errors import InputError
from skyopt.files import TableOptions, read_bytes, read_json
from skyopt_atm.names import json_name
from skyopt_atm.sectors.network import PASSAGES, POINTS, Network, Route
from skyopt_atm.sectors.plane import Chart

_FARTHEST_NM = 50_000
_LARGEST_AMOUNT = 1e9
_ALIASES = {"lat": "latitude", "lon": "longitude", "lng": "longitude", "long": "longitude"}


@dataclass(frozen=True)
class _Record:
    """An object of the document, with keys in any letter case, and where it stands."""

    fields: Mapping[str, Any]
    where: str
    renamed: Mapping[str, str]

    @classmethod
    def of(cls, given: Any, where: str, renamed: Mapping[str, str]) -> "_Record":
        if not isinstance(given, Mapping):
            raise InputError(f'{where}: expected a record such as {{"id": ...}}: {given!r:.40}.')
        fields = {_key(key): v for key, v in given.items() if v is not None and v != ""}
        fields |= {ours: fields[theirs] for ours, theirs in renamed.items() if theirs in fields}
        return cls(fields, where, renamed)

    def get(self, key: str) -> Any:
        if key not in self.fields:
            raise InputError(
                f"{self.where} has no {self.renamed.get(key, key)!r}. "
                f"Add it, or name the key to use with --column {key}=KEY."
            )
        return self.fields[key]

    def listed(self, key: str) -> list[Any]:
        if not isinstance(items := self.get(key), list | tuple) or not items:
            raise InputError(f"{self.where}: {key!r} must be a list with at least one entry.")
        return list(items)

    def records(self, key: str) -> Iterator["_Record"]:
        for number, item in enumerate(self.listed(key), 1):
            yield _Record.of(item, f"{self.where}, {key[:-1]} {number}", self.renamed)

    def number(self, key: str, least: float, most: float, default: float | None = None) -> float:
        if default is not None and key not in self.fields:
            return default
        given = self.get(key)
        try:
            value = math.nan if isinstance(given, bool) else float(given)
        except (TypeError, ValueError, OverflowError):
            value = math.nan
        if not least <= value <= most:
            unit = " (in NM)" if key in ("x", "y") else ""
            raise InputError(
                f"{self.where}: {key!r} is {given!r:.40}. "
                f"Write a number from {least:,.0f} to {most:,.0f}{unit}, with a decimal point."
            )
        return value


def _key(name: Any) -> str:
    key = str(name).strip().lower()
    return _ALIASES.get(key, key)


def is_network(source: Any) -> bool:
    """Whether a source is meant as a route network, and not as traffic."""
    if not isinstance(source, str | os.PathLike):
        return isinstance(source, Mapping) or hasattr(source, "adjacency")
    data = read_bytes(source)
    if not re.match(rb"[\x00\xef\xbb\xbf\xfe\xff\s]*\{", data):
        return False
    text = data.replace(b"\0", b"").lower()  # Enough of a decoding to find two keys.
    has_points = re.search(rb'"\s*points\s*"\s*:', text) and b"altitude" not in text
    return bool(has_points or re.search(rb'"\s*routes\s*"\s*:', text))


def read_network(source: Any, options: TableOptions) -> Network:
    """The network as it is given: routes may still cross anywhere, and points may coincide."""
    renamed = {_key(ours): _key(theirs) for ours, theirs in options.renamed.items()}
    if isinstance(source, str | os.PathLike):
        _check_size(read_bytes(source), str(source))
        document = _Record.of(read_json(source, options.encoding), str(source), renamed)
    else:
        given = source if isinstance(source, Mapping) else _from_graph(source)
        document = _Record.of(given, "The network", renamed)
    POINTS.check(len(document.listed("points")), document.where)
    points = list(document.records("points"))
    rows: dict[str, int] = {}
    for row, point in enumerate(points):
        name = json_name(point.get("id"), point.where)
        if rows.setdefault(name, row) != row:
            raise InputError(
                f"{point.where}: the id {name!r} is that of point {rows[name] + 1} too. "
                "Give each point its own."
            )
    xy, chart = _places(points)
    return Network(
        ids=tuple(rows),
        xy=xy,
        workload=np.array([p.number("workload", 0, _LARGEST_AMOUNT, math.nan) for p in points]),
        routes=tuple(_routes(document, rows)),
        chart=chart,
        overhang_nm=document.number("overhang", 0, _FARTHEST_NM, 0.0),
    )


def _check_size(data: bytes, name: str) -> None:
    """Count in the text, since parsing it takes ten times its size."""
    for north in (rb'"(?i:y)"\s*:', rb'"(?i:lat|latitude)"\s*:'):
        POINTS.check(sum(1 for _ in islice(re.finditer(north, data), POINTS.value + 1)), name)
    passages = 0
    for route in re.finditer(rb'"(?i:points)"\s*:\s*\[[^\[\]{]*\]', data):
        passages += data.count(b",", *route.span()) + 1
        PASSAGES.check(passages, name)


def _places(points: list[_Record]) -> tuple[np.ndarray, Chart | None]:
    first = points[0]
    if not first.fields.keys() & {"x", "y", "latitude", "longitude"}:
        raise InputError(
            f"{first.where} has no place. Give x and y, or latitude and longitude. "
            "--column x=KEY,y=KEY names other keys."
        )
    if not first.fields.keys() & {"latitude", "longitude"}:
        xy = [[p.number(axis, -_FARTHEST_NM, _FARTHEST_NM) for axis in "xy"] for p in points]
        return np.array(xy), None
    east = np.array([point.number("longitude", -180, 360) for point in points])
    try:
        degrees = np.column_stack([east, [p.number("latitude", -90, 90) for p in points]])
    except InputError as error:
        if np.abs(east).max() > 90:
            raise
        advice = "If the two are swapped, give --column latitude=longitude,longitude=latitude."
        raise InputError(f"{error} {advice}") from None
    chart = Chart.around(degrees)
    return chart.to_plane(degrees), chart


def _routes(document: _Record, rows: Mapping[str, int]) -> Iterator[Route]:
    passages = 0
    for number, route in enumerate(document.records("routes"), 1):
        passages += len(listed := route.listed("points"))
        PASSAGES.check(passages, document.where)
        names = [json_name(each, route.where) for each in listed]
        if unknown := [name for name in names if name not in rows]:
            raise InputError(
                f"{route.where} passes {unknown[0]!r}, which is not among the points. "
                "Add it there, or correct the name."
            )
        yield Route(
            json_name(route.fields.get("id", number), route.where),
            route.number("flights", 0, _LARGEST_AMOUNT),
            np.array([rows[name] for name in names], np.int64),
        )


def _from_graph(graph: Any) -> dict[str, Any]:
    """Each edge is a route of one leg."""
    return {
        "points": [{**about, "id": str(node)} for node, about in graph.nodes(data=True)],
        "routes": [{**about, "points": [str(a), str(b)]} for a, b, about in graph.edges(data=True)],
    }
