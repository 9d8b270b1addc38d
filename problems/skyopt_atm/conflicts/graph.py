"""The manoeuvre graph of section 3.2, whose cliques are the conflict-free plans."""

import itertools
from collections import Counter
from math import comb

import networkx as nx
import numpy as np

from skyopt.limits import Limit
from skyopt_atm.conflicts.instance import Situation
from skyopt_atm.conflicts.maneuvers import EXCLUDED, menus_of
from skyopt_atm.conflicts.options import ConflictOptions
from skyopt_atm.conflicts.tables import build_tables

__all__ = ["maneuver_graph", "relative_density"]

EDGES = Limit("SKYOPT_MAX_GRAPH_EDGES", 2_000_000, "possible edges")


def maneuver_graph(situation: Situation, options: ConflictOptions) -> nx.Graph:
    """A vertex for each manoeuvre of each aircraft, and an edge between two that go together.

    Parameters
    ----------
    situation, options
        Such as the ``instance`` and ``options`` of an answer.

    Returns
    -------
    networkx.Graph
        A vertex is ``(aircraft, maneuver, amount)``, as in a solution; exclusion has none. An edge
        has ``duration_s`` and ``cost_kg``, each a dictionary by aircraft: for how long that one
        must hold its manoeuvre for the other's sake, and what this costs.
    """
    menus = [[each for each in menu if each != EXCLUDED] for menu in menus_of(situation, options)]
    EDGES.check(_possible_edges([len(menu) for menu in menus]), "The manoeuvre graph")
    tables, names = build_tables(situation, options, menus), situation.names
    vertices = [
        [(name, kind.name.lower(), amount) for kind, amount in menu]
        for name, menu in zip(names, menus, strict=True)
    ]
    graph = nx.Graph()
    graph.add_nodes_from(itertools.chain(*vertices))
    arcs = {ends: arc for arc, ends in enumerate(zip(tables.own, tables.other, strict=True))}
    cost_kg, least_kg = tables.cost_kg(), tables.least_cost_kg()

    def asked(own: int, other: int, ours: int, theirs: int) -> tuple[int, float]:
        if (arc := arcs.get((own, other))) is None:
            return int(tables.least_hold_s[own, ours]), float(least_kg[own, ours])
        return int(tables.hold_s[arc, ours, theirs]), float(cost_kg[arc, ours, theirs])

    for a, b in itertools.combinations(range(len(menus)), 2):
        for m, n in np.ndindex(len(menus[a]), len(menus[b])):
            if (a, b) not in arcs or tables.compatible[arcs[a, b], m, n]:
                (our_s, our_kg), (their_s, their_kg) = asked(a, b, m, n), asked(b, a, n, m)
                graph.add_edge(
                    vertices[a][m],
                    vertices[b][n],
                    duration_s={names[a]: our_s, names[b]: their_s},
                    cost_kg={names[a]: our_kg, names[b]: their_kg},
                )
    return graph


def relative_density(graph: nx.Graph) -> float:
    """The share of all pairs of different aircraft's manoeuvres that are edges (37).

    It is 1 for a single aircraft.
    """
    possible = _possible_edges(list(Counter(aircraft for aircraft, _, _ in graph).values()))
    return graph.number_of_edges() / possible if possible else 1.0


def _possible_edges(sizes: list[int]) -> int:
    return comb(sum(sizes), 2) - sum(comb(size, 2) for size in sizes)
