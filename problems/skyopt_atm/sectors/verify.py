"""Check a sectorization against the network, route by route and without the model."""

import itertools
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import networkx as nx
import pandas as pd

from skyopt.arrays import IntArray
from skyopt.files import Table
from skyopt.plugin import Verdict
from skyopt_atm.sectors.geometry import outlines
from skyopt_atm.sectors.instance import Instance
from skyopt_atm.sectors.network import Network, Route
from skyopt_atm.sectors.options import SectorOptions
from skyopt_atm.wording import plain, some_of

_ROUNDING = 1e-8


@dataclass(frozen=True, eq=False)
class Evidence:
    """Each point's sector as a row of `sectors`, and the table of those."""

    sector: IntArray
    sectors: pd.DataFrame


def verify(instance: Instance, options: SectorOptions, solution: Table) -> Verdict:
    """The rules that a table of `point` and `sector` breaks, and what it is worth."""
    network = instance.network
    sector, faults = _assignment(network, solution)
    if faults:
        return Verdict(violations=faults, warnings=network.notes)
    table = _tally(network, sector)
    mean = math.fsum(network.workload) / options.sectors
    if len(table) != options.sectors:
        faults.append(f"There are {len(table):,} sectors, not {options.sectors:,}.")
    if options.keeps("balance"):
        faults += _unbalanced(table, mean, options.balance)
    for route in network.routes:
        faults += _route_faults(network, route, sector, options)
    if options.keeps("connectivity"):
        faults += _fragments(instance, sector)

    cut = plain(math.fsum(table["handovers"]) / 2)
    metrics = {
        "cut": cut,
        "imbalance": float((table["workload"] - mean).abs().max() / mean) if mean else 0.0,
        "sectors": len(table),
        "points": len(network.rows),
        "routes": len(network.routes),
    }
    number = pd.Index(table["sector"]).get_indexer(sector)
    if instance.tracks:
        metrics |= instance.tracks.measure(outlines(instance, number))
    return Verdict(
        violations=faults,
        objective=(cut,),
        metrics=metrics,
        warnings=network.notes,
        details={"sectors": table},
        evidence=Evidence(number, table),
    )


def _assignment(network: Network, solution: Table) -> tuple[list[str], list[str]]:
    """The name of each point's sector, unless there are faults that leave it in doubt."""
    rows, faults = network.rows, []
    names = solution.text("point").tolist()
    given = dict(zip(names, solution.text("sector").tolist(), strict=True))
    for wrong, what in (
        ([name for name, count in Counter(names).items() if count > 1], "are listed twice"),
        ([name for name in given if name not in rows], "are not in the network"),
        ([name for name in rows if name not in given], "have no sector"),
    ):
        if wrong:
            faults.append(f"Some points {what}: {some_of(wrong)}.")
    if faults:
        return [], faults
    sector = [given[name] for name in network.ids]
    return sector, [
        f"{name} and {network.ids[row]} are at one place, but in two sectors."
        for name, row in network.twins.items()
        if given[name] != sector[row]
    ]


def _tally(network: Network, sector: list[str]) -> pd.DataFrame:
    loads: dict[str, list[float]] = {
        name: [] for name in sorted(set(sector), key=lambda name: (len(name), name))
    }
    for name, load in zip(sector, network.workload, strict=True):
        loads[name].append(load)
    handovers = dict.fromkeys(loads, 0.0)
    for route in network.routes:
        for left, entered in itertools.pairwise(sector[point] for point in route.points):
            if left != entered:
                handovers[left] += route.flights
                handovers[entered] += route.flights
    return pd.DataFrame(
        [(name, len(own), math.fsum(own), plain(handovers[name])) for name, own in loads.items()],
        columns=["sector", "points", "workload", "handovers"],
    )


def _unbalanced(table: pd.DataFrame, mean: float, balance: float) -> Iterator[str]:
    for name, load in zip(table["sector"], table["workload"], strict=True):
        if abs(load - mean) > balance * mean + _ROUNDING * (1 + mean / 1e4):
            yield (
                f"Balance: sector {name} has a workload of {load:,.6g}, outside "
                f"{(1 - balance) * mean:,.6g} to {(1 + balance) * mean:,.6g}."
            )


def _route_faults(
    network: Network, route: Route, sector: list[str], options: SectorOptions
) -> Iterator[str]:
    points = route.points.tolist()
    legs = network.lengths_nm(route.points[:-1], route.points[1:]).tolist()
    visited, stays = [sector[points[0]]], [network.overhang_nm]
    for (a, b), length in zip(itertools.pairwise(points), legs, strict=True):
        stays[-1] += length / 2
        if sector[a] != sector[b]:
            visited.append(sector[b])
            stays.append(0.0)
            if options.keeps("distance") and length <= 2 * options.min_distance:
                yield (
                    f"Distance: {network.ids[a]} and {network.ids[b]} on route {route.id} are "
                    f"{length:.4g} NM apart, but in two sectors."
                )
        stays[-1] += length / 2
    stays[-1] += network.overhang_nm
    if options.keeps("convexity"):
        for name, entries in Counter(visited).items():
            if entries > 1:
                yield f"Convexity: route {route.id} is in sector {name} {entries} separate times."
    if options.keeps("crossing") and len(stays) > 1:
        for name, length in zip(visited, stays, strict=True):
            if length < options.min_crossing - _ROUNDING:
                yield (
                    f"Crossing time: route {route.id} stays {length:.4g} NM in sector {name}, "
                    f"less than {options.min_crossing:g}."
                )


def _fragments(instance: Instance, sector: list[str]) -> Iterator[str]:
    edges = instance.triangulation.edges.tolist()
    graph = nx.empty_graph(len(sector))
    graph.add_edges_from((a, b) for a, b in edges if sector[a] == sector[b])
    pieces = Counter(sector[min(piece)] for piece in nx.connected_components(graph))
    for name, count in pieces.items():
        if count > 1:
            yield f"Connectivity: sector {name} is in {count} pieces."
