"""Compound moves: change a variable, then mend the rows that this breaks.

One change at a time cannot keep an equation, a permutation or the definition of an auxiliary
variable. A chain lets the auxiliary variables follow, or another variable make up the difference.
"""

import math

from skyopt.arrays import Array, FloatArray, IntArray
from skyopt_local.chance import below
from skyopt_local.general.landscape import Landscape
from skyopt_local.general.rows import can_mend, coefficient, violation
from skyopt_local.general.state import State, ask, move
from skyopt_local.jit import inline, routine

LONGEST_CHAIN = 64
_MOST_FREE_MOVES = 3
_MOST_CANDIDATES = 24


@inline
def energy(change: FloatArray, coldness: FloatArray) -> float:
    """The change in all tiers as one number, in units of the temperature."""
    total = 0.0
    for tier in range(len(change)):
        total += coldness[tier] * change[tier]
    return total


@routine
def energy_of(land: Landscape, state: State, coldness: FloatArray, literal: int) -> float:
    """What a move to this literal would add to the energy."""
    ask(land, state, land.variable[literal], literal)
    state.tally[0].effort += 10
    return energy(state.change, coldness)


@routine
def try_chain(
    land: Landscape, state: State, coldness: FloatArray, trail: IntArray, first: int, slack: float
) -> None:
    """Make a chain that starts with literal `first`, and undo it if it costs over `slack`."""
    broken = state.rows.broken
    was_broken = broken.size[0]
    literal, length, free_moves, total = first, 0, 0, 0.0
    while literal >= 0:
        variable = land.variable[literal]
        total += energy_of(land, state, coldness, literal)
        trail[length] = state.choice[variable]
        length += 1
        move(land, state, variable, literal)
        if broken.size[0] <= was_broken or length == len(trail):
            break
        # The rows that broke last stand at the end of the set.
        row = broken.members[was_broken + below(state.chance, broken.size[0] - was_broken)]
        literal = _mend(land, state, coldness, trail[:length], row, free_moves < _MOST_FREE_MOVES)
        # In a row of two variables there is no choice of which to move.
        has_choice = land.rows.member_offsets[row + 1] - land.rows.member_offsets[row] > 2
        free_moves += has_choice and land.variable[literal] < land.declared
    if total > slack:
        for link in range(length - 1, -1, -1):
            move(land, state, land.variable[trail[link]], trail[link])


@inline
def _mend(
    land: Landscape, state: State, coldness: FloatArray, trail: IntArray, row: int, is_free: bool
) -> int:
    """The move that brings a row nearest to holding, at the least energy; -1 if none helps."""
    rows = land.rows
    members = rows.members[rows.member_offsets[row] : rows.member_offsets[row + 1]]
    # A row that defines an auxiliary variable ends with it.
    if members[-1] >= land.declared and (not is_free or below(state.chance, 4) > 0):
        members = members[-1:]
    elif not is_free:
        return -1
    chosen, least, nearest = -1, -math.inf, violation(rows.limits, row, state.rows.sums[row])
    start, candidates = below(state.chance, len(members)), 0
    for step in range(len(members)):
        variable = members[(start + step) % len(members)]
        state.tally[0].effort += 4
        if not can_mend(rows, state.rows, row, state.choice[variable]):
            continue
        if _is_in(land.variable, trail, variable):
            continue
        own = coefficient(rows, row, state.choice[variable])
        state.tally[0].effort += 2 * (land.offsets[variable + 1] - land.offsets[variable])
        for literal in range(land.offsets[variable], land.offsets[variable + 1]):
            total = state.rows.sums[row] - own + coefficient(rows, row, literal)
            distance = violation(rows.limits, row, total)
            if distance < nearest or (distance == nearest and chosen >= 0):
                cost = energy_of(land, state, coldness, literal)
                if distance < nearest or cost < least:
                    chosen, least, nearest = literal, cost, distance
        candidates += 1
        if candidates == _MOST_CANDIDATES:
            break
    return chosen


@inline
def _is_in(variable_of: Array, trail: IntArray, variable: int) -> bool:
    found = False
    for literal in trail:
        found |= variable_of[literal] == variable
    return found
