"""Constraint weighting: what stays broken grows dearer, until the search mends it."""

from skyopt_local.general.landscape import Landscape
from skyopt_local.general.state import State
from skyopt_local.jit import kernel, routine

_HEAVIEST = 1e6


@routine
def raise_weights(land: Landscape, state: State, step: float, growth: float) -> None:
    """Add `step`, and the share `growth` of itself, to the weight of all that is broken."""
    links, tiers = land.links, len(state.totals)
    # Both variables of a conflict are listed, and each raises its own direction of the link.
    for variable in state.conflicted.members[: state.conflicted.size[0]]:
        literal = state.choice[variable]
        state.is_raised[literal] = True
        begin, end = links.offsets[literal * tiers : literal * tiers + 2]
        state.tally[0].effort += end - begin
        for link in range(begin, end):
            if state.taken[links.other[link]] and links.cost[link] > 0:
                cost = links.cost[link]
                rise = step * cost + growth * min(state.price[link], _HEAVIEST * cost)
                state.price[link] += rise
                state.table[0, links.other[link]] += rise
    for row in state.rows.broken.members[: state.rows.broken.size[0]]:
        state.rows.weight[row] += step + growth * min(state.rows.weight[row], _HEAVIEST)


@kernel
def relax_weights(land: Landscape, state: State, kept: float) -> None:
    """Keep only this share of what has been added to every weight."""
    links, tiers = land.links, len(state.totals)
    for literal in range(len(state.taken)):
        if state.is_raised[literal]:
            state.is_raised[literal] = kept > 0
            for link in range(links.offsets[literal * tiers], links.offsets[literal * tiers + 1]):
                price = links.cost[link] + kept * (state.price[link] - links.cost[link])
                if state.taken[literal]:
                    state.table[0, links.other[link]] += price - state.price[link]
                state.price[link] = price
    for row in range(len(state.rows.weight)):
        state.rows.weight[row] = 1 + kept * (state.rows.weight[row] - 1)
