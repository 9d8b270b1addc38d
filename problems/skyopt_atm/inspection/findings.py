"""What the problems' own readers find in files, as plain values."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from skyopt.errors import InputError
from skyopt.files import Table
from skyopt_atm.coloring.instance import read_instance as read_graph
from skyopt_atm.conflicts.options import ConflictOptions
from skyopt_atm.conflicts.reading import read_situation
from skyopt_atm.inspection.kinds import Kind, recognise, solved_problem
from skyopt_atm.sectors.reader import read_network
from skyopt_atm.slots.airspace import read_airspace
from skyopt_atm.slots.options import SlotsOptions
from skyopt_atm.slots.periods import read_periods
from skyopt_atm.slots.reading import SECTOR, read_entries
from skyopt_atm.traffic import airports
from skyopt_atm.traffic.options import TrafficOptions
from skyopt_atm.traffic.reading import read_traffic
from skyopt_atm.traffic.summary import box, iso, scope

Facts = dict[str, Any]

_UNSELECTED = {"since": None, "until": None, "area": None}


def inspect_files(paths: Sequence[Path], options: SlotsOptions) -> list[Facts]:
    """A finding for each file, but one for all the traffic and one for all the entries.

    Each has ``files`` and ``kind``, and then either an ``error`` or what was read.
    """
    findings: list[Facts] = []
    gathered: dict[Kind, list[Table]] = {}
    for path in paths:
        try:
            kind, content = recognise(path, options)
        except InputError as error:
            findings.append({"files": [str(path)], "kind": None, "error": str(error)})
            continue
        if kind in _TOGETHER and isinstance(content, Table):
            gathered.setdefault(kind, []).append(content)
        else:
            findings.append(_finding(kind, [str(path)], _alone, kind, path, content, options))
    return findings + [
        _finding(kind, [table.name for table in tables], _TOGETHER[kind], tables, options)
        for kind, tables in gathered.items()
    ]


def _finding(kind: Kind, files: list[str], read: Callable[..., Facts], *arguments: Any) -> Facts:
    try:
        return {"files": files, "kind": str(kind)} | read(*arguments)
    except InputError as error:
        return {"files": files, "kind": str(kind), "error": str(error)}


def _traffic(tables: list[Table], options: SlotsOptions) -> Facts:
    traffic = read_traffic(tables, options)
    s, flights = traffic.segments, traffic.flights
    return {
        "formats": list(traffic.formats),
        "rows": sum(map(len, tables)),
        "flights": len(traffic),
        "segments": len(s),
        **scope(s),
        "highest_fl": round(max(s.begin_ft.max(), s.end_ft.max()) / 100),
        "unknown_airports": airports.unknown([*flights["origin"], *flights["destination"]]),
        "dropped": dict(traffic.dropped),
        "warnings": list(traffic.notes),
        "use": "skyopt solve levels, flows, sectors, slots --airspace FILE, or conflicts --at TIME",
    }


def _entries(tables: list[Table], options: SlotsOptions) -> Facts:
    entries, warnings = read_entries(tables, options)
    return {
        "formats": ["R&D Archive" if table.find("ECTRL ID") else "table" for table in tables],
        "rows": sum(map(len, tables)),
        "flights": len(entries.flight_ids),
        "sectors": len(np.unique(entries.sector)),
        "entries": len(entries),
        "from": iso(entries.time_s.min()),
        "until": iso(np.fmax(entries.time_s, entries.exit_s).max()),
        "warnings": warnings,
        "use": "skyopt solve slots, with --capacities FILE or --capacity-ratio R",
    }


def _alone(kind: Kind, path: Path, content: str | Table, options: SlotsOptions) -> Facts:
    facts = _ALONE[kind](path, content, options.model_copy(update=_UNSELECTED))
    warnings = list(facts.get("warnings", ()))
    if options.since or options.until or options.area:
        warnings.append(f"{path} holds no flights for --from, --until and --area to select.")
    format_name = content if isinstance(content, str) else "table"
    return {"formats": [format_name]} | facts | {"warnings": warnings}


def _capacities(path: Path, table: Table, options: SlotsOptions) -> Facts:
    names = np.unique(table.text(*SECTOR))
    periods = read_periods(names, {}, options.model_copy(update={"capacities": path}))
    since, until = periods.start_s.min(), periods.end_s.max()
    return {
        "sectors": len(names),
        "periods": len(periods),
        "from": iso(since) if np.isfinite(since) else None,
        "until": iso(until) if np.isfinite(until) else None,
        "least_capacity": float(periods.capacity.min()),
        "most_capacity": float(periods.capacity.max()),
        "use": "skyopt solve slots, as --capacities",
    }


def _airspace(path: Path, _: str, options: SlotsOptions) -> Facts:
    airspace = read_airspace(path, options)
    lon, lat = shapely.get_coordinates(airspace.polygon).T
    return {
        "sectors": len(airspace.names),
        "polygons": len(airspace.polygon),
        "area": box(lat, lon),
        "lowest_fl": round(max(airspace.floor_ft.min() / 100, 0)),
        "highest_fl": round(min(airspace.ceiling_ft.max() / 100, 999)),
        "warnings": airspace.warnings,
        "use": "skyopt solve slots, as --airspace",
    }


def _network(path: Path, _: str, options: SlotsOptions) -> Facts:
    network = read_network(path, options)
    return {
        "points": len(network),
        "routes": len(network.routes),
        "flights": sum(route.flights for route in network.routes),
        "area": box(*network.chart.to_degrees(network.xy).T[::-1]) if network.chart else None,
        "use": "skyopt solve sectors",
    }


def _situation(path: Path, _: str | Table, options: SlotsOptions) -> Facts:
    shared = {name: getattr(options, name) for name in TrafficOptions.model_fields}
    situation = read_situation([path], ConflictOptions(**shared))
    return {
        "aircraft": len(situation),
        "fixed": int(situation.fixed.sum()),
        "area": box(situation.north, situation.east) if situation.geographic else None,
        "lowest_fl": round(situation.altitude_ft.min() / 100),
        "highest_fl": round(situation.altitude_ft.max() / 100),
        "separation_nm": situation.separation_nm,
        "warnings": situation.warnings,
        "use": "skyopt solve conflicts",
    }


def _graph(path: Path, _: str | Table, options: SlotsOptions) -> Facts:
    instance = read_graph([path], options)
    return {
        "vertices": int(instance.graph.size),
        "edges": len(instance.graph.first),
        "warnings": instance.warnings,
        "use": "skyopt solve coloring",
    }


def _bands(path: Path, table: Table, options: SlotsOptions) -> Facts:
    return {"rows": len(table), "use": "skyopt solve flows, as --bands"}


def _solution(path: Path, table: Table, options: SlotsOptions) -> Facts:
    return {"rows": len(table), "use": f"skyopt check {solved_problem(table)}, as --solution"}


_TOGETHER = {Kind.TRAFFIC: _traffic, Kind.ENTRIES: _entries}
_ALONE: dict[Kind, Callable[[Path, Any, SlotsOptions], Facts]] = {
    Kind.CAPACITIES: _capacities,
    Kind.AIRSPACE: _airspace,
    Kind.NETWORK: _network,
    Kind.SITUATION: _situation,
    Kind.GRAPH: _graph,
    Kind.BANDS: _bands,
    Kind.SOLUTION: _solution,
}
