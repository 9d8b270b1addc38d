"""Search among the assignments that are cheaper than the best, for one that breaks nothing.

This suits a form with constraints whose first level is a sum of unary costs. While that sum is too
high, a step sheds cost where it does least harm; otherwise it mends, where that is cheapest.
"""

import math

from skyopt.arrays import FloatArray, IntArray
from skyopt_local.chance import below
from skyopt_local.general.landscape import Landscape
from skyopt_local.general.state import State, ask_but_peaks, compare, move, save_if_best
from skyopt_local.general.tabu import Memory, gather_troubled
from skyopt_local.general.weights import raise_weights
from skyopt_local.jit import inline, kernel

_SHEDDERS = 40
_MENDERS = 2
_TENURE = 3


@kernel
def squeeze(
    land: Landscape, state: State, memory: Memory, cheapest: FloatArray, goal: float, steps: int
) -> int:
    """Take steps until nothing is broken and tier 1 is at most `goal`, and return how many.

    `cheapest` holds the least that each variable can cost in that tier.
    """
    for step in range(steps):
        is_cheap = compare(state.totals[1], goal) <= 0
        if is_cheap and state.totals[0] == 0:
            return step
        memory.clock[0] += 1
        is_shedding = not is_cheap and compare(state.totals[1], state.best.totals[1]) >= 0
        if is_shedding:
            count = _gather_costly(land, state, memory.candidates, cheapest)
        else:
            raise_weights(land, state, 1.0, 0.0)
            count = gather_troubled(land, state, memory.candidates, _MENDERS)
        literal = _best_bargain(land, state, memory, memory.candidates[:count], is_shedding)
        if literal >= 0:
            variable = land.variable[literal]
            tenure = 1 + below(state.chance, _TENURE)
            memory.tabu_until[state.choice[variable]] = memory.clock[0] + tenure
            move(land, state, variable, literal)
            save_if_best(state)
    return steps


@inline
def _gather_costly(
    land: Landscape, state: State, candidates: IntArray, cheapest: FloatArray
) -> int:
    variable, count = below(state.chance, len(cheapest)), 0
    for _ in range(len(cheapest)):
        variable = variable + 1 if variable + 1 < len(cheapest) else 0
        state.tally[0].effort += 1
        if land.unary[1, state.choice[variable]] > cheapest[variable]:
            candidates[count] = variable
            count += 1
            if count == min(_SHEDDERS, len(candidates)):
                break
    return count


@inline
def _best_bargain(
    land: Landscape, state: State, memory: Memory, candidates: IntArray, is_shedding: bool
) -> int:
    """The move with the best rate between tiers 0 and 1; of equals, the one left longest ago."""
    chosen, least = -1, math.inf
    for variable in candidates:
        old = state.choice[variable]
        state.tally[0].effort += 2 * (land.offsets[variable + 1] - land.offsets[variable])
        for literal in range(land.offsets[variable], land.offsets[variable + 1]):
            cost = land.unary[1, literal] - land.unary[1, old]
            if literal == old or memory.tabu_until[literal] >= memory.clock[0]:
                continue
            if is_shedding and cost >= 0:
                continue
            ask_but_peaks(land, state, variable, literal)
            harm = state.change[0]
            rate = harm / -cost if is_shedding else harm if harm >= 0 else harm / max(cost, 1e-9)
            if rate < least or (
                rate == least and memory.tabu_until[literal] < memory.tabu_until[chosen]
            ):
                chosen, least = literal, rate
    return chosen
