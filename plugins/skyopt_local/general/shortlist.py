"""Find the best of all moves in conflict without weighing each again at every step.

Each variable has a note of its best move in the first two tiers. In a pairwise landscape without
weights, the note holds until a neighbour moves or one of the variable's own moves stops being tabu.
"""

import math

import numpy as np

from skyopt.arrays import Array, IntArray
from skyopt_local.general.landscape import Landscape
from skyopt_local.general.state import State
from skyopt_local.jit import inline

NOTE = np.dtype(
    [("until", np.int64)] + [(name, float) for name in ("free", "free_next", "tabu", "tabu_next")]
)
"""The last step at which it holds; and the change of the best free move, and the best tabu one."""
_MARGIN = 1e-9


@inline
def shortlist(
    land: Landscape, state: State, notes: Array, tabu_until: IntArray, clock: int, listed: IntArray
) -> int:
    """List the variables whose move may be the best or may aspire, and return how many."""
    following = min(1, len(state.totals) - 1)
    gap = state.best.totals[0] - state.totals[0]
    gap_next = state.best.totals[following] - state.totals[following]
    least = least_next = math.inf
    count = aspirants = 0
    for variable in state.conflicted.members[: state.conflicted.size[0]]:
        note = notes[np.uint32(variable)]
        if note.until < clock:
            _write_note(land, state, notes, tabu_until, clock, variable)
        if _is_within(note.tabu, note.tabu_next, gap, gap_next):
            listed[count] = listed[aspirants]
            listed[aspirants] = variable
            count, aspirants = count + 1, aspirants + 1
        elif _is_within(note.free, note.free_next, least, least_next):
            if not _is_within(least, least_next, note.free, note.free_next):
                least, least_next, count = note.free, note.free_next, aspirants
            listed[count] = variable
            count += 1
    state.tally[0].effort += state.conflicted.size[0]
    return count


@inline
def _is_within(first: float, second: float, limit: float, second_limit: float) -> bool:
    """Whether a pair of changes is lexicographically no worse than another."""
    is_tied = (first <= limit + _MARGIN) & (second <= second_limit + _MARGIN)
    return (first < limit - _MARGIN) | is_tied


@inline
def _write_note(
    land: Landscape, state: State, notes: Array, tabu_until: IntArray, clock: int, variable: int
) -> None:
    note, old, following = notes[variable], state.choice[variable], min(1, len(state.totals) - 1)
    note.free = note.free_next = note.tabu = note.tabu_next = math.inf
    note.until = 2**62
    for literal in range(land.offsets[variable], land.offsets[variable + 1]):
        if literal == old:
            continue
        first = state.table[0, literal] - state.table[0, old]
        second = state.table[following, literal] - state.table[following, old]
        if tabu_until[literal] >= clock:
            note.until = min(note.until, tabu_until[literal])
            if _is_within(first, second, note.tabu, note.tabu_next):
                note.tabu, note.tabu_next = first, second
        elif _is_within(first, second, note.free, note.free_next):
            note.free, note.free_next = first, second
    state.tally[0].effort += 3 * (land.offsets[variable + 1] - land.offsets[variable])


@inline
def tear_up_notes(land: Landscape, notes: Array, literal: int) -> None:
    """Void the notes that depend on whether this literal is true."""
    links, tiers = land.links, len(land.unary)
    notes[land.variable[literal]].until = -1
    begin, end = links.offsets[literal * tiers], links.offsets[(literal + 1) * tiers]
    for other in links.other[begin:end]:
        notes[land.variable[other]].until = -1
