"""Choose what a run may move, and the weights with which it begins."""

import numpy as np

from skyopt.arrays import BoolArray, FloatArray, IntArray
from skyopt_local.partition.annealing import Region
from skyopt_local.partition.layout import Layout, Rules, pairs_of

_JUMPS_PER_GROUP = 0.1
_SWEEPS_PER_PERIOD = 2
# For loads, sequences, stretches and connectivity, in units of the cost of a usual move.
_FIRST_WEIGHTS = (0.7, 0.6, 0.6, 2.0)
_LEAST_WEIGHTS = (0.1, 0.1, 0.1, 2.0)


def usual_cost(rules: Rules) -> float:
    """The size of the costs that a move changes, which temperatures and weights are scaled to."""
    costs = rules.costs
    shared = np.abs(costs.weight).mean() if len(costs.weight) else 0
    own = np.ma.masked_invalid(costs.own).std(axis=1).filled(0).mean()
    return float(shared + own) or 1.0


def row_weights(rules: Rules) -> FloatArray:
    """The first weight of each row, above its least."""
    groups, parts = rules.costs.own.shape
    firsts = [0, rules.sequences.first_row, rules.stretches.first_row, rules.mesh.first_row]
    # Where many sequences run together, one move breaks many rows at once.
    crowds = [max(len(each.of_group.items) / groups / 2, 1) for each in rules[2:4]]
    weights = usual_cost(rules) * np.array([_FIRST_WEIGHTS, _LEAST_WEIGHTS]) / [1, *crowds, 1]
    return np.ascontiguousarray(weights.repeat(np.diff([*firsts, firsts[-1] + parts]), axis=1))


def neighbouring_parts(
    layout: Layout, part: IntArray, count: int, rng: np.random.Generator
) -> BoolArray:
    """So many parts, grown from a random one towards those that they share long borders with."""
    parts = layout.rules.costs.own.shape[1]
    chosen = np.full(parts, count >= parts)
    ours, theirs = part[layout.arcs[part[layout.arcs[:, 0]] != part[layout.arcs[:, 1]]].T]
    border = np.full(parts, 0.1)
    for _ in range(0 if chosen.all() else count):
        added = np.argmax(border * rng.uniform(0.3, 1, parts) * ~chosen)
        chosen[added] = True
        border += np.bincount(theirs[ours == added], minlength=parts)
    return chosen


def region_of(layout: Layout, part: IntArray, chosen: BoolArray, least: FloatArray) -> Region:
    """The groups of the chosen parts, free to move among those."""
    rules, free, parts = layout.rules, chosen[part], np.flatnonzero(chosen)
    rows = [np.flatnonzero(np.tile(chosen, len(rules.loads.lower))), rules.mesh.first_row + parts]
    for lines in (rules.sequences, rules.stretches):
        group, row = pairs_of(lines.of_group)
        rows.append(lines.first_row + np.unique(row[free[group]]))
    # An empty region would have nothing to draw from; any one group will do.
    groups = np.flatnonzero(free) if free.any() else np.zeros(1, np.int64)
    arcs = layout.arcs[free[layout.arcs[:, 0]] & free[layout.arcs[:, 1]]]
    # Without a graph to stay connected in, a far part is as likely a home as a near one.
    share = _JUMPS_PER_GROUP if len(rules.mesh.group) else min(len(parts), 4)
    jumps = max(int(share * len(groups)), len(parts))
    period = _SWEEPS_PER_PERIOD * (len(arcs) + jumps)
    return Region(groups, parts, arcs, layout.nearby, jumps, np.concatenate(rows), least, period)
