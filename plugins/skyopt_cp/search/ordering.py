"""Which variable to branch on, and which of its values to try first."""

from collections.abc import Callable, Sequence
from typing import Any

from skyopt_cp.bitsets import BITS
from skyopt_cp.ledger import UNLIMITED
from skyopt_cp.network import Choice
from skyopt_cp.search.context import Context

Ordering = Callable[[Context, Sequence[int]], list[Any]]
"""Scores free variables; the lowest goes first."""

# Larger than any domain, so that the size of a domain only breaks ties.
_TIER = 1 << 21


def weighted(context: Context, free: Sequence[int]) -> list[float]:
    """The fewest values for the failures that it has had a part in (dom/wdeg)."""
    domain, weight = context.network.store.domain, context.weight
    return [domain[v].bit_count() / weight[v] for v in free]


def dom_deg(context: Context, free: Sequence[int]) -> list[float]:
    """The fewest values for its number of neighbours."""
    domain, degree = context.network.store.domain, context.network.degree
    return [domain[v].bit_count() / (1 + degree[v]) for v in free]


def brelaz(context: Context, free: Sequence[int]) -> list[float]:
    """The fewest values, and then the most neighbours."""
    domain, degree = context.network.store.domain, context.network.degree
    return [domain[v].bit_count() + 1 / (2 + degree[v]) for v in free]


def cliques(context: Context, free: Sequence[int]) -> list[float]:
    """The model's priorities, and then as `brelaz`."""
    priority = context.priority
    return [x - _TIER * priority[v] for v, x in zip(free, brelaz(context, free), strict=True)]


def earliest(context: Context, free: Sequence[int]) -> list[float]:
    """Times in order, and then whatever they leave open."""
    times = context.network.earliest
    return [times.get(v, float("inf")) for v in free]


def gain(context: Context, free: Sequence[int]) -> list[float]:
    """The most weight drawn inside one value, less the weight of its edges to free variables."""
    domain, affinity = context.network.store.domain, context.network.affinity
    scores: list[float] = []
    for variable in free:
        inside, open_weight = {0: 0}, 0
        for other, weight in affinity.get(variable, ()):
            values = domain[other]
            if values & (values - 1):
                open_weight += weight
            elif values & domain[variable]:
                inside[values] = inside.get(values, 0) + weight
        scores.append(open_weight - max(inside.values()))
    context.network.store.effort += len(free)
    return scores


def regret(context: Context, free: Sequence[int]) -> list[tuple[int, float]]:
    """The most to lose from its second cheapest value, at the last level with a limit."""
    store, ledgers = context.network.store, context.network.ledgers
    limited = [ledger for ledger in ledgers if ledger.limit != UNLIMITED] or ledgers[:1]
    rows = limited[-1].rows if limited else {}
    losses = []
    for variable in free:
        row = rows.get(variable)
        costs = sorted(map(row.__getitem__, BITS[store.domain[variable]])) if row else (0, 0)
        losses.append(costs[0] - costs[1])
    store.effort += len(free)
    return list(zip(losses, weighted(context, free), strict=True))


_NAMED: dict[str, Ordering] = {
    "weighted": weighted,
    "dom/deg": dom_deg,
    "brelaz": brelaz,
    "cliques": cliques,
    "gain": gain,
    "regret": regret,
}


def fitting(context: Context) -> list[Ordering]:
    """The orderings to take turns with; the first is the likeliest to find a solution."""
    network = context.network
    if context.ordering != "auto":
        return [_NAMED[context.ordering]]
    suits: dict[Ordering, bool] = {
        cliques: network.form.priority is not None,
        earliest: bool(network.earliest),
        gain: bool(network.affinity),
        regret: any(ledger.rows for ledger in network.ledgers),
        weighted: True,
    }
    return [ordering for ordering, is_suited in suits.items() if is_suited]


def best_value(context: Context, variable: int, guide: Choice | None, follow: bool) -> int:
    """The cheapest bit, level by level. The guide's bit wins a tie, or always if `follow`."""
    network = context.network
    bits: Sequence[int] = BITS[network.store.domain[variable]]
    wanted = None if guide is None else guide[variable]
    if not (follow and wanted in bits):
        for ledger in network.ledgers:
            if row := ledger.rows.get(variable):
                least = min(map(row.__getitem__, bits))
                bits = [bit for bit in bits if row[bit] == least]
        if used := network.paid_for.get(variable):
            bits = [bit for bit in bits if used[0] >> bit & 1] or bits
    return wanted if wanted is not None and wanted in bits else bits[0]
