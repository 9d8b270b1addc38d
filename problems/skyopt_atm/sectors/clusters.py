"""The points that the rules hold together, and what that says of whether any plan can exist."""

from collections.abc import Iterator

import numpy as np

from skyopt.arrays import IntArray, components
from skyopt_atm.sectors.graphs import Graph
from skyopt_atm.sectors.instance import Instance
from skyopt_atm.sectors.model import workload_band
from skyopt_atm.sectors.network import legs_of
from skyopt_atm.sectors.options import Rule, SectorOptions
from skyopt_atm.wording import some_of

_ROUNDING = 1e-8
_MOST_NAMED = 3
_REMEDIES: dict[Rule, str] = {
    "distance": "lower --min-distance",
    "crossing": "lower --min-crossing",
    "convexity": "add --without convexity",
}


def clusters(graph: Graph, options: SectorOptions) -> IntArray:
    """For each point, its cluster. The points of one share a sector in every valid plan."""
    tied = [np.zeros((0, 2), np.int64)]
    if options.keeps("distance"):
        tied.append(graph.edges[graph.length_nm <= 2 * options.min_distance])
    if options.keeps("crossing"):
        for plan, lengths in zip(graph.plans, graph.pseudo_lengths, strict=True):
            # A border on such a leg would leave too short a stay before or after it.
            before = np.cumsum(lengths[:-1])
            short = np.minimum(before, lengths.sum() - before) < options.min_crossing - _ROUNDING
            if short.any():
                tied.append(legs_of([plan])[short])
    while True:
        cluster = components(len(graph), *np.concatenate(tied).T)
        loops = list(_loops(graph, cluster)) if options.keeps("convexity") else []
        if not loops:
            return cluster
        tied.append(legs_of(loops))


def _loops(graph: Graph, cluster: IntArray) -> Iterator[IntArray]:
    """The stretches on which a route leaves a cluster and comes back to it."""
    for plan in graph.plans:
        last: dict[int, int] = {}
        for place, own in enumerate(cluster[plan].tolist()):
            if last.get(own, place) < place - 1:
                yield plan[last[own] : place + 1]
            last[own] = place


def diagnose(instance: Instance, options: SectorOptions) -> list[str]:
    """Why no plan can exist, and what to change; nothing if the clusters do not show it."""
    graph, ids = instance.graph, np.array(instance.network.ids, object)
    cluster = clusters(graph, options)
    finer = ["lower --spacing", "choose a smaller --area"] if instance.tracks else []
    count = int(cluster.max()) + 1
    if count < options.sectors:
        largest = ids[cluster == np.bincount(cluster).argmax()].tolist()
        held = f"; the largest holds {some_of(largest)}" if len(largest) > 1 else ""
        remedies = [f"set --sectors to {count:,} or less", *_loosening(graph, options, None)]
        return [
            f"{options.sectors:,} sectors are more than the {count:,} clusters of points that "
            f"must stay together{held}. {_advice([*remedies, *finer[:1]])}"
        ]
    load = np.bincount(cluster, graph.workload)
    most = workload_band(graph, options)[1]
    heavy = np.flatnonzero(load > most * (1 + _ROUNDING) + _ROUNDING)
    if not options.keeps("balance"):
        return []
    reasons = []
    for each in heavy[np.argsort(-load[heavy])][:_MOST_NAMED]:
        members = np.flatnonzero(cluster == each)
        who = f"Point {ids[members[0]]} alone has"
        if len(members) > 1:
            who = f"The points {some_of(ids[members].tolist(), 20)} must stay together, and have"
        remedies = [f"set --sectors to {int(options.sectors * most / load[each]):,} or less"]
        needed = np.ceil(100 * (load[each] * options.sectors / load.sum() - 1)) / 100
        remedies.append(f"raise --balance to {needed:g}" if needed < 1 else "add --without balance")
        reasons.append(
            f"{who} a workload of {load[each]:,.6g}, but a sector may have {most:,.6g} at most. "
            + _advice([*remedies, *_loosening(graph, options, members), *finer])
        )
    if len(heavy) > _MOST_NAMED:
        reasons.append(f"In all, {len(heavy):,} clusters are too heavy.")
    return reasons


def _loosening(graph: Graph, options: SectorOptions, points: IntArray | None) -> list[str]:
    """The remedies for the rules that hold these points together, or any points."""
    which = slice(None) if points is None else points

    def pieces(*off: Rule) -> int:
        changed = options.model_copy(update={"without": (*options.without, *off)})
        return len(np.unique(clusters(graph, changed)[which]))

    now = pieces()
    alone = [remedy for rule, remedy in _REMEDIES.items() if pieces(rule) > now]
    if not alone and pieces("distance", "crossing") > now:
        return ["lower both --min-distance and --min-crossing"]
    return alone


def _advice(remedies: list[str]) -> str:
    text = ", or ".join(remedies)
    return f"{text[0].upper()}{text[1:]}."
