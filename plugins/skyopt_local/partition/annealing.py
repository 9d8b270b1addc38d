"""The annealing loop, over the groups of a region."""

import math
from typing import NamedTuple

from skyopt.arrays import FloatArray, IntArray
from skyopt_local.chance import Stream, below, uniform
from skyopt_local.jit import inline, kernel, routine
from skyopt_local.partition import moves
from skyopt_local.partition.layout import Lists, Loads, Rules
from skyopt_local.partition.state import BROKEN, COST, RECORD, STEPS, State

_HOPELESS = 16.0
"""A move that costs so many temperatures would pass once in ten million tries."""
_LONGEST_WALK = 4
_MOST_DRAWS = 30


class Region(NamedTuple):
    """What may move: these groups, among these parts.

    A step tries one of the `arcs` or, as often as if there were `jumps` more, any group in any
    part. The weights of `rows` change every `period` steps, and stay above `least_weight`.
    """

    groups: IntArray
    parts: IntArray
    arcs: IntArray
    nearby: Lists
    jumps: int
    rows: IntArray
    least_weight: FloatArray
    period: int


class Heat(NamedTuple):
    """The temperature, the factors on the weights of broken and of kept rows, and their cap.

    `swaps` is the share of the moves that only loads are against, for which a partner is sought.
    """

    temperature: float
    rise: float
    fall: float
    most_weight: float
    swaps: float


@kernel
def anneal(rules: Rules, s: State, region: Region, heat: Heat, rng: Stream, steps: int) -> None:
    """Try so many moves, and keep the cheapest valid partition that is met."""
    _keep_if_best(s, region)
    while steps:
        if s.counts[STEPS] <= 0:
            _reweigh(s, region, heat)
            s.counts[STEPS] = region.period
        batch = min(steps, s.counts[STEPS])
        steps -= batch
        s.counts[STEPS] -= batch
        for _ in range(batch):
            arc = below(rng, len(region.arcs) + region.jumps)
            if arc < len(region.arcs):
                group, new = region.arcs[arc, 0], s.part[region.arcs[arc, 1]]
            else:
                group = region.groups[below(rng, len(region.groups))]
                new = region.parts[below(rng, len(region.parts))]
            if new != s.part[group] and _step(rules, s, region, group, new, heat, rng):
                _keep_if_best(s, region)


@kernel
def go_to(rules: Rules, s: State, part: IntArray) -> None:
    """Move every group into the given part, and add up the loads anew to shed rounding errors."""
    for group in range(len(part)):
        old, new = s.part[group], part[group]
        if old != new:
            moves.move(rules, s, group, new, moves.more_pieces(rules.mesh, s, group, old, new))
    _reload(rules.loads, s)


@inline
def _step(
    rules: Rules, s: State, region: Region, group: int, new: int, heat: Heat, rng: Stream
) -> bool:
    """Metropolis's test of a move, or of a swap if only the loads are against the move."""
    old = s.part[group]
    change, relief = _direct_change(rules, s, group, new), _relief(rules, s, old, new)
    load = moves.load_change(rules.loads, s, group, -1, old, new)
    if change + min(load, 0.0) - relief > _HOPELESS * heat.temperature:
        return False
    allowed = -heat.temperature * math.log(1 - uniform(rng)) - change
    if load - relief <= allowed:
        return _move_within(rules, s, group, new, allowed - load)
    if allowed < 0 or uniform(rng) >= heat.swaps:
        return False
    partner = _partner(s, region, group, new, rng)
    return partner >= 0 and _swap_within(rules, s, group, partner, allowed)


@inline
def _direct_change(rules: Rules, s: State, group: int, new: int) -> float:
    """What a move changes, but for loads and connectivity."""
    old = s.part[group]
    change = s.price[group, new] - s.price[group, old]
    change += moves.sequence_change(rules.sequences, s, group, old, new)
    return change + moves.stretch_change(rules.stretches, s, group, new)


@inline
def _relief(rules: Rules, s: State, old: int, new: int) -> float:
    """The most that connectivity could gain, which spares most moves a search of the mesh."""
    left, entered = rules.mesh.first_row + old, rules.mesh.first_row + new
    return s.weight[left] * s.excess[left] + s.weight[entered] * s.excess[entered]


@inline
def _move_within(rules: Rules, s: State, group: int, new: int, allowed: float) -> bool:
    """Make a move if what it does to connectivity costs no more than is allowed."""
    old = s.part[group]
    pieces = moves.more_pieces(rules.mesh, s, group, old, new)
    if moves.piece_change(rules.mesh, s, old, new, pieces) > allowed:
        return False
    moves.move(rules, s, group, new, pieces)
    return True


@inline
def _partner(s: State, region: Region, group: int, new: int, rng: Stream) -> int:
    """A group of the new part, nearby if the group has neighbours, or -1."""
    offsets, nearby = region.nearby
    if offsets[group] == offsets[group + 1]:
        for _ in range(_MOST_DRAWS):
            other = region.groups[below(rng, len(region.groups))]
            if s.part[other] == new:
                return other
        return -1
    other = group
    for _ in range(1 + below(rng, _LONGEST_WALK)):
        following = nearby[offsets[other] + below(rng, offsets[other + 1] - offsets[other])]
        if s.part[following] == new or s.part[following] == s.part[other] == s.part[group]:
            other = following
    return other if s.part[other] == new else -1


@routine
def _swap_within(rules: Rules, s: State, group: int, partner: int, allowed: float) -> bool:
    """Swap two groups, if all but the first one's direct change costs no more than is allowed."""
    old, new = s.part[group], s.part[partner]
    allowed -= moves.load_change(rules.loads, s, group, partner, old, new)
    if _direct_change(rules, s, partner, old) > allowed:
        return False
    pieces = moves.more_pieces(rules.mesh, s, group, old, new)
    allowed -= moves.piece_change(rules.mesh, s, old, new, pieces)
    moves.move(rules, s, group, new, pieces)
    if _move_within(rules, s, partner, old, allowed - _direct_change(rules, s, partner, old)):
        return True
    moves.move(rules, s, group, old, (-pieces[1], -pieces[0]))
    return False


@inline
def _keep_if_best(s: State, region: Region) -> None:
    if not s.counts[BROKEN] and s.sums[COST] < s.sums[RECORD]:
        s.sums[RECORD] = s.sums[COST]
        for group in region.groups:
            s.best[group] = s.part[group]


@routine
def _reweigh(s: State, region: Region, heat: Heat) -> None:
    for row in region.rows:
        weight = s.weight[row] * (heat.rise if s.excess[row] > 0 else heat.fall)
        s.weight[row] = min(max(weight, region.least_weight[row]), heat.most_weight)


@routine
def _reload(loads: Loads, s: State) -> None:
    parts = len(s.pieces)
    for block in range(len(s.load)):
        for part in range(parts):
            s.load[block, part] = 0.0
        for group in range(len(loads.weight)):
            s.load[block, s.part[group]] += loads.weight[group, block]
        for part in range(parts):
            excess = moves.overload(loads, block, part, s.load[block, part])
            moves.set_excess(s, block * parts + part, excess)
