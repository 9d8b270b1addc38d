"""One thread's assignment: asking what a move would cost, and making it."""

from typing import NamedTuple

import numpy as np

from skyopt.arrays import Array, FloatArray
from skyopt_local.chance import Stream, stream
from skyopt_local.general.landscape import Landscape
from skyopt_local.general.peaks import PeakState, ask_peaks, load_peaks, move_peaks, new_peak_state
from skyopt_local.general.rows import RowState, ask_rows, load_rows, move_rows, new_row_state
from skyopt_local.general.uses import ask_uses, count_use
from skyopt_local.jit import inline, kernel, routine
from skyopt_local.sets import IndexedSet, empty_set, exclude, include, private

_TALLY = np.dtype([("effort", np.int64), ("saves", np.int64), ("herding", np.float64)])


class Best(NamedTuple):
    """The best assignment so far, and the variables that have moved since it was saved."""

    choice: Array
    totals: FloatArray
    stale: IndexedSet


class State(NamedTuple):
    """Everything that follows from the current assignment.

    Attributes
    ----------
    choice, taken
        The literal of each variable, and whether each literal is true.
    table
        By tier and literal, its unary cost plus the prices of its links to true literals.
    price, is_raised
        The weighted cost of each link, and the literals that have one above its true cost.
    conflicts, conflicted
        The number of conflicts of each variable, and the variables that have any.
    users
        For each fee, how many true literals incur it.
    totals
        The true cost of each tier.
    change
        The answer of `ask`.
    tally
        One record: the work done, how often `best` has changed, and the herding of `ask_uses`.
    """

    choice: Array
    taken: Array
    table: FloatArray
    price: FloatArray
    is_raised: Array
    conflicts: Array
    conflicted: IndexedSet
    rows: RowState
    peaks: PeakState
    users: Array
    totals: FloatArray
    change: FloatArray
    best: Best
    tally: Array
    chance: Stream


def new_state(land: Landscape, choice: Array, seed: int) -> State:
    """The state in which each variable has its literal of `choice`, and every weight is 1."""
    (tiers, literals), count = land.unary.shape, len(choice)
    state = State(
        choice=private(count, np.int32),
        taken=private(literals, np.bool_),
        table=land.unary.copy(),
        price=land.links.cost.copy(),
        is_raised=private(literals, np.bool_),
        conflicts=private(count, np.int32),
        conflicted=empty_set(count),
        rows=new_row_state(land.rows),
        peaks=new_peak_state(land.peaks),
        users=private(len(land.uses.fees), np.int64),
        totals=private(tiers),
        change=private(tiers),
        best=Best(private(count, np.int32), private(tiers), empty_set(count)),
        tally=private(1, _TALLY),
        chance=stream(seed),
    )
    load(land, state, choice)
    state.best.choice[:], state.best.totals[:] = choice, state.totals
    return state


def load(land: Landscape, state: State, choice: Array) -> None:
    """Jump to an assignment. All is computed afresh, which also sheds rounding errors."""
    state.choice[:] = choice
    state.table[:] = land.unary
    for cleared in (state.taken, state.conflicts, state.users, state.totals):
        cleared.fill(0)
    _load(land, state)


@kernel
def _load(land: Landscape, state: State) -> None:
    for variable, literal in enumerate(state.choice):
        exclude(state.conflicted, variable)
        include(state.best.stale, variable)
        _count_links(land, state, variable, literal, 1)
        count_use(land.uses, state.users, literal, 1, state.totals)
    state.totals[0] += load_rows(land.rows, state.rows, state.choice)
    load_peaks(land.peaks, state.peaks, state.choice, state.totals)


@inline
def ask(land: Landscape, state: State, variable: int, new: int) -> None:
    """Put in `state.change` what moving to literal `new` would add to each tier, as weighted."""
    ask_but_peaks(land, state, variable, new)
    if not land.is_pairwise:
        roles = ask_peaks(land.peaks, state.peaks, state.choice, variable, new, state.change)
        state.tally[0].effort += 4 * roles


@inline
def ask_but_peaks(land: Landscape, state: State, variable: int, new: int) -> None:
    """As `ask`, without the maxima."""
    old = state.choice[variable]
    for tier in range(len(state.change)):
        state.change[tier] = state.table[tier, new] - state.table[tier, old]
    if not land.is_pairwise:
        state.change[0] += ask_rows(land.rows, state.rows, old, new)
        ask_uses(land.uses, state.users, old, new, state.tally[0].herding, state.change)
        state.tally[0].effort += 8 + 4 * (land.rows.offsets[new + 1] - land.rows.offsets[new])


@inline
def move_inline(land: Landscape, state: State, variable: int, new: int) -> None:
    """Give the variable literal `new`, which is not the one it has."""
    old = state.choice[variable]
    _count_links(land, state, variable, old, -1)
    _count_links(land, state, variable, new, 1)
    if not land.is_pairwise:
        state.totals[0] += move_rows(land.rows, state.rows, old, new)
        move_peaks(land.peaks, state.peaks, state.choice, variable, new, state.totals)
        count_use(land.uses, state.users, old, -1, state.totals)
        count_use(land.uses, state.users, new, 1, state.totals)
    state.choice[variable] = new
    include(state.best.stale, variable)


@routine
def move(land: Landscape, state: State, variable: int, new: int) -> None:
    """As `move_inline`, for where the cost of a call matters less than the time to compile."""
    move_inline(land, state, variable, new)
    state.tally[0].effort += 30


@inline
def _count_links(land: Landscape, state: State, variable: int, literal: int, sign: int) -> None:
    """Make a literal true (`sign` 1) or false (-1), for its unary cost and its links."""
    links, tiers = land.links, len(state.totals)
    state.taken[literal] = sign > 0
    for tier in range(tiers):
        begin, end = links.offsets[literal * tiers + tier : literal * tiers + tier + 2]
        state.totals[tier] += sign * land.unary[tier, literal]
        state.tally[0].effort += 2 + end - begin
        for link in range(np.uint64(begin), np.uint64(end)):
            other = np.uint32(links.other[link])
            state.table[tier, other] += sign * state.price[link]
            if state.taken[other]:
                state.totals[tier] += sign * links.cost[link]
                if tier == 0 and links.cost[link] > 0:
                    _count_conflict(state.conflicts, state.conflicted, variable, sign)
                    _count_conflict(state.conflicts, state.conflicted, land.variable[other], sign)


@inline
def _count_conflict(conflicts: Array, conflicted: IndexedSet, variable: int, sign: int) -> None:
    conflicts[variable] += sign
    if conflicts[variable]:
        include(conflicted, variable)
    else:
        exclude(conflicted, variable)


@inline
def compare(ours: float, theirs: float) -> int:
    """-1, 0 or 1 as `ours` is below, within rounding error of, or above `theirs`."""
    margin = 1e-9 + 1e-12 * min(abs(theirs), 1e11)
    return -1 if ours < theirs - margin else int(ours > theirs + margin)


@inline
def order(ours: FloatArray, theirs: FloatArray) -> int:
    """As `compare`, for costs by tier, lexicographically."""
    for tier in range(len(ours)):
        sign = compare(ours[tier], theirs[tier])
        if sign:
            return sign
    return 0


@inline
def copy(source: FloatArray, target: FloatArray) -> None:
    for tier in range(len(source)):
        target[tier] = source[tier]


@inline
def save_if_best(state: State) -> None:
    """Keep the assignment if it beats the best so far."""
    best = state.best
    if order(state.totals, best.totals) < 0:
        copy(state.totals, best.totals)
        for variable in best.stale.members[: best.stale.size[0]]:
            best.choice[variable] = state.choice[variable]
            best.stale.place[variable] = -1
        best.stale.size[0] = 0
        state.tally[0].saves += 1
