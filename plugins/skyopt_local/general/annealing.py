"""Simulated annealing by slice sampling.

A step visits one variable. It draws how much energy may be spent, and takes at random one of the
values within that. This samples the Boltzmann distribution without an exponential for each value.
"""

from typing import NamedTuple

import numpy as np

from skyopt.arrays import FloatArray, IntArray
from skyopt_local.chance import below
from skyopt_local.general.chains import LONGEST_CHAIN, energy, try_chain
from skyopt_local.general.landscape import Landscape
from skyopt_local.general.peaks import ask_peaks, most_saved
from skyopt_local.general.state import State, ask_but_peaks, move, move_inline, save_if_best
from skyopt_local.general.weights import raise_weights
from skyopt_local.jit import inline, kernel
from skyopt_local.sets import private

_SLACKS = -np.log((np.arange(2**14) + 0.5) / 2**14)
"""The quantiles of the exponential distribution."""
_MOST_VALUES = 24
"""Of a larger domain a step tries this many values, half of them near the present one."""


class Furnace(NamedTuple):
    """The inverse temperature of each tier, the place in the sweep, and room for a chain."""

    coldness: FloatArray
    cursor: IntArray
    trail: IntArray


def new_furnace(tiers: int) -> Furnace:
    return Furnace(private(tiers), private(1, np.int64), private(LONGEST_CHAIN, np.int64))


@kernel
def anneal_pairs(
    land: Landscape, state: State, furnace: Furnace, steps: int, raised: float
) -> None:
    """Take steps in a pairwise landscape, raising broken weights by this share each sweep."""
    place = furnace.cursor[0]
    for _ in range(steps):
        variable = land.movable[place]
        literal = _draw_from_table(land, state, furnace.coldness, variable)
        if literal != state.choice[variable]:
            move_inline(land, state, variable, literal)
            save_if_best(state)
        place += 1
        if place == len(land.movable):
            place = 0
            if raised > 0:
                raise_weights(land, state, 0.0, raised)
    furnace.cursor[0] = place
    state.tally[0].effort += steps * len(land.variable) // len(state.choice)


@inline
def _draw_from_table(land: Landscape, state: State, coldness: FloatArray, variable: int) -> int:
    old = np.uint32(state.choice[variable])
    slack = _SLACKS[below(state.chance, len(_SLACKS))]
    chosen, options = state.choice[variable], 1
    for literal in range(np.uint32(land.offsets[variable]), np.uint32(land.offsets[variable + 1])):
        cost = 0.0
        for tier in range(len(coldness)):
            cost += coldness[tier] * (state.table[tier, literal] - state.table[tier, old])
        if (cost < slack) & (literal != old):
            options += 1
            if below(state.chance, options) == 0:
                chosen = np.int64(literal)
    return chosen


@kernel
def anneal(
    land: Landscape, state: State, furnace: Furnace, steps: int, raised: float, chain_every: int
) -> None:
    """As `anneal_pairs`, in any landscape. One step in `chain_every` is a chain; 0 for none."""
    for _ in range(steps):
        variable = land.movable[furnace.cursor[0]]
        slack = _SLACKS[below(state.chance, len(_SLACKS))]
        if chain_every and variable < land.declared and below(state.chance, chain_every) == 0:
            first = other_literal(land, state, variable)
            try_chain(land, state, furnace.coldness, furnace.trail, first, slack)
        else:
            literal = _draw(land, state, furnace.coldness, variable, slack)
            if literal != state.choice[variable]:
                move(land, state, variable, literal)
        save_if_best(state)
        furnace.cursor[0] += 1
        if furnace.cursor[0] == len(land.movable):
            furnace.cursor[0] = 0
            if raised > 0:
                raise_weights(land, state, 0.0, raised)


@inline
def _draw(land: Landscape, state: State, coldness: FloatArray, variable: int, slack: float) -> int:
    begin, end = land.offsets[variable], land.offsets[variable + 1]
    chosen, options = state.choice[variable], 1
    hope = most_saved(land.peaks, state.peaks, variable, coldness)
    for place in range(min(end - begin, _MOST_VALUES)):
        is_small = end - begin <= _MOST_VALUES
        literal = begin + place if is_small else other_literal(land, state, variable)
        if literal == state.choice[variable]:
            continue
        ask_but_peaks(land, state, variable, literal)
        # The peaks take long to ask, and most values are ruled out without them.
        if energy(state.change, coldness) - hope >= slack:
            continue
        roles = ask_peaks(land.peaks, state.peaks, state.choice, variable, literal, state.change)
        state.tally[0].effort += 4 * roles
        if energy(state.change, coldness) < slack:
            options += 1
            if below(state.chance, options) == 0:
                chosen = literal
    return chosen


@inline
def other_literal(land: Landscape, state: State, variable: int) -> int:
    """Another literal of the variable; in a large domain, as often a near one as any."""
    begin, size = land.offsets[variable], land.offsets[variable + 1] - land.offsets[variable]
    reach = size - 1
    if size > _MOST_VALUES and below(state.chance, 2):
        reach = max(reach >> (1 + below(state.chance, int(np.log2(size)))), 1)
    distance = 1 + below(state.chance, reach)
    if below(state.chance, 2):
        distance = size - distance
    return begin + (state.choice[variable] - begin + distance) % size
