"""The engine for using few values where pairs of variables must differ: graph coloring."""

from collections.abc import Sequence

import numpy as np

from skyopt.blocks import AllDifferent, Cost, DistinctCost, NormalForm, NotEqual
from skyopt_local.engine import Search
from skyopt_local.options import LocalOptions

_MOST_CELLS = 100_000_000


def fits(form: NormalForm, options: LocalOptions) -> bool:
    """Whether the only rules are differences, and any cost is a count of all values in use."""
    costs = [cost for level in form.objective for cost in level.costs]
    if form.objective and not (
        len(form.objective) == len(costs) == 1 and _counts_all(costs[0], form)
    ):
        return False
    if not all(isinstance(block, NotEqual | AllDifferent) for block in form.constraints):
        return False
    count, cliques = len(form.domains), form.blocks(AllDifferent)
    pairs = sum(int((np.diff(block.offsets) ** 2).sum()) for block in cliques)
    return (
        count * len(np.unique(form.domains.values)) <= _MOST_CELLS
        and min(pairs, count**2) <= _MOST_CELLS
        and not any(block.broken(block.variables).any() for block in cliques)
    )


def _counts_all(cost: Cost, form: NormalForm) -> bool:
    return isinstance(cost, DistinctCost) and len(np.unique(cost.variables)) == len(form.domains)


def searches(form: NormalForm, options: LocalOptions, seeds: Sequence[int]) -> Sequence[Search]:
    """A search for each seed. They take up the ways of moving in different orders."""
    from skyopt_local.coloring.graph import build_graph
    from skyopt_local.coloring.search import ColoringSearch

    graph = build_graph(form)
    return [ColoringSearch(form, graph, options, seed, turn) for turn, seed in enumerate(seeds)]
