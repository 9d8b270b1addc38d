"""Tabu search on the variables in conflict, with constraint weighting or without."""

import math
from typing import NamedTuple

import numpy as np

from skyopt.arrays import Array, FloatArray, IntArray
from skyopt_local.chance import below
from skyopt_local.general.landscape import Landscape
from skyopt_local.general.rows import can_mend
from skyopt_local.general.shortlist import NOTE, shortlist, tear_up_notes
from skyopt_local.general.state import State, ask, compare, copy, move, order, save_if_best
from skyopt_local.general.weights import raise_weights
from skyopt_local.jit import inline, kernel
from skyopt_local.sets import private

_SAMPLE = 24
"""How many variables a step takes from the conflicts if weighting, and from the broken rows."""
_ROAMERS = 8
_ROWS_SAMPLED = 3
_NOISE = 2_000
"""Where rows or weights can trap the search, one move in so many is random."""


class Rules(NamedTuple):
    """The settings of a tabu search.

    Attributes
    ----------
    roams
        Whether to try variables that are in no conflict, even while some are.
    floor
        The search returns as soon as tier 0 is this low.
    """

    weighting: bool
    tenure_random: int
    tenure_share: float
    roams: bool
    floor: float


class Memory(NamedTuple):
    """The step until which each literal is tabu, the steps and dead ends so far, and scratch."""

    tabu_until: IntArray
    clock: IntArray
    dead_ends: IntArray
    candidates: IntArray
    least: FloatArray
    notes: Array


def new_memory(land: Landscape) -> Memory:
    (tiers, literals), variables = land.unary.shape, len(land.offsets) - 1
    return Memory(
        tabu_until=private(literals, np.int64),
        clock=private(1, np.int64),
        dead_ends=private(1, np.int64),
        candidates=private(variables + _SAMPLE + _ROAMERS, np.int64),
        least=private(tiers),
        notes=private(variables, NOTE),
    )


@kernel
def tabu_search(land: Landscape, state: State, memory: Memory, rules: Rules, steps: int) -> int:
    """Make up to `steps` moves, and return how many were made."""
    # The plain search weighs every move in conflict, and has no noise: it is Tabucol.
    is_plain = land.is_pairwise and not (rules.weighting or rules.roams)
    for variable in range(len(memory.notes) if is_plain else 0):
        memory.notes[variable].until = -1
    for step in range(steps):
        if compare(state.totals[0], rules.floor) <= 0:
            return step
        memory.clock[0] += 1
        troubles = state.conflicted.size[0] + state.rows.broken.size[0]
        candidates = memory.candidates[: _gather(land, state, memory, rules, is_plain)]
        literal = _best_move(land, state, memory, rules, candidates)
        if rules.weighting and memory.least[0] >= 0:
            _meet_dead_end(land, state, memory, troubles)
        if literal < 0 or (not is_plain and below(state.chance, _NOISE if troubles else 4) == 0):
            literal = _any_move(land, state, candidates)
        elif rules.weighting and not rules.roams and memory.least[0] > 0:
            # The weights will open a way that does not go uphill.
            continue
        variable = land.variable[literal]
        old = state.choice[variable]
        if literal != old:
            tenure = below(state.chance, rules.tenure_random) + int(rules.tenure_share * troubles)
            memory.tabu_until[old] = memory.clock[0] + tenure
            move(land, state, variable, literal)
            save_if_best(state)
            if is_plain:
                tear_up_notes(land, memory.notes, old)
                tear_up_notes(land, memory.notes, literal)
    return steps


@inline
def _meet_dead_end(land: Landscape, state: State, memory: Memory, troubles: int) -> None:
    """Raise the weights, once the samples without a way down add up to all that is broken."""
    memory.dead_ends[0] += _SAMPLE
    if memory.dead_ends[0] >= troubles:
        memory.dead_ends[0] = 0
        raise_weights(land, state, 1.0, 0.0)


@inline
def _gather(land: Landscape, state: State, memory: Memory, rules: Rules, is_plain: bool) -> int:
    """List the variables to try, and return how many they are."""
    candidates = memory.candidates
    if is_plain:
        count = shortlist(land, state, memory.notes, memory.tabu_until, memory.clock[0], candidates)
    else:
        most = _SAMPLE if rules.weighting else len(state.choice)
        count = gather_troubled(land, state, candidates, most)
    if count == 0 or rules.roams:
        for _ in range(_ROAMERS):
            candidates[count] = land.movable[below(state.chance, len(land.movable))]
            count += 1
    return count


@inline
def gather_troubled(land: Landscape, state: State, candidates: IntArray, most: int) -> int:
    """List up to `most` variables in conflict, and some from broken rows; return how many."""
    conflicted = state.conflicted
    count = min(conflicted.size[0], most)
    for place in range(count):
        drawn = place if count == conflicted.size[0] else below(state.chance, conflicted.size[0])
        candidates[place] = conflicted.members[drawn]
    drawn_rows = min(state.rows.broken.size[0], _ROWS_SAMPLED, most)
    for _ in range(drawn_rows):
        count += _gather_from_row(land, state, candidates[count:], _SAMPLE // drawn_rows)
    return count


@inline
def _gather_from_row(land: Landscape, state: State, candidates: IntArray, wanted: int) -> int:
    rows, broken = land.rows, state.rows.broken
    row = broken.members[below(state.chance, broken.size[0])]
    members = rows.members[rows.member_offsets[row] : rows.member_offsets[row + 1]]
    start, count = below(state.chance, len(members)), 0
    for step in range(len(members)):
        # The last variable may be the auxiliary one that the row defines; it is always tried.
        variable = members[(start + step) % (len(members) - 1) if step else -1]
        state.tally[0].effort += 3
        if can_mend(rows, state.rows, row, state.choice[variable]):
            candidates[count] = variable
            count += 1
            if count == wanted:
                break
    return count


@inline
def _best_move(
    land: Landscape, state: State, memory: Memory, rules: Rules, candidates: IntArray
) -> int:
    """The literal of the best move that is allowed, ties broken at random; -1 if there is none."""
    chosen, ties = -1, 0
    memory.least[0] = math.inf
    # Weights and rows make the change in tier 0 a guide, and not the true change.
    may_aspire = not rules.weighting and len(land.rows.limits) == 0
    for variable in candidates:
        old = state.choice[variable]
        state.tally[0].effort += land.offsets[variable + 1] - land.offsets[variable]
        highest = state.table[0, old] + memory.least[0] + 1e-6 if land.is_pairwise else math.inf
        for literal in range(land.offsets[variable], land.offsets[variable + 1]):
            if state.table[0, literal] > highest or literal == old:
                continue
            ask(land, state, variable, literal)
            rank = order(state.change, memory.least) if ties else -1
            is_tabu = memory.tabu_until[literal] >= memory.clock[0]
            if rank > 0 or (is_tabu and not (may_aspire and _beats_best(state))):
                continue
            ties = ties + 1 if rank == 0 else 1
            if below(state.chance, ties) == 0:
                chosen = literal
                copy(state.change, memory.least)
    return chosen


@inline
def _beats_best(state: State) -> bool:
    for tier in range(len(state.totals)):
        sign = compare(state.totals[tier] + state.change[tier], state.best.totals[tier])
        if sign:
            return sign < 0
    return False


@inline
def _any_move(land: Landscape, state: State, candidates: IntArray) -> int:
    variable = candidates[below(state.chance, len(candidates))]
    size = land.offsets[variable + 1] - land.offsets[variable]
    return land.offsets[variable] + below(state.chance, size)
