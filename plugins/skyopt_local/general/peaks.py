"""`MaxCost`: groups of terms, each of which costs as much as its highest term."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from skyopt.arrays import Array, FloatArray, IntArray, offsets_of
from skyopt.blocks import Block, Domains, MaxCost, Tables
from skyopt_local.jit import inline
from skyopt_local.sets import private

_ROLE = np.dtype(
    [(name, np.int64) for name in ("term", "group", "other", "origin", "stride", "other_stride")]
)
_GROUP = np.dtype([("tier", np.int64), ("begin", np.int64), ("end", np.int64), ("base", float)])


class Peaks(NamedTuple):
    """The roles of each variable in terms, by rising term; and each group's range of terms.

    A role reads ``cells[origin + stride * own literal + other_stride * the other's literal]``.
    """

    offsets: IntArray
    roles: Array
    groups: Array
    cells: FloatArray


class PeakState(NamedTuple):
    """The height of each term, and the cost of each group."""

    height: FloatArray
    peak: FloatArray


def build_peaks(domains: Domains, tiers: Sequence[Sequence[Block]]) -> Peaks:
    """Index the terms by variable."""
    found = [(n, b) for n, blocks in enumerate(tiers) for b in blocks if isinstance(b, MaxCost)]
    none = np.zeros(0, dtype=np.int64)
    nothing = MaxCost(Tables(none, none, offsets_of(none), np.zeros(0)), none, np.zeros(0))
    block = MaxCost.joined([nothing, *(block for _, block in found)])
    groups = np.empty(len(block), _GROUP)
    groups["tier"] = np.concatenate([none, *(np.full(len(each), n) for n, each in found)])
    bounds = offsets_of(np.bincount(block.group, minlength=len(block)))
    groups["begin"], groups["end"], groups["base"] = bounds[:-1], bounds[1:], block.base
    variable, roles = _roles(domains, block)
    return Peaks(
        offsets_of(np.bincount(variable, minlength=len(domains))),
        roles[np.lexsort((roles["term"], variable))],
        groups,
        block.terms.cells.astype(float),
    )


def _roles(domains: Domains, block: MaxCost) -> tuple[IntArray, Array]:
    first, paired = block.terms.first, block.terms.second >= 0
    second = np.where(paired, block.terms.second, first)
    width = np.where(paired, domains.sizes[second], 1)
    ours = np.empty(len(first), _ROLE)
    ours["term"][np.argsort(block.group, kind="stable")] = np.arange(len(first))
    ours["group"], ours["other"] = block.group, second
    ours["stride"], ours["other_stride"] = width, paired
    shift = width * domains.offsets[first] + paired * domains.offsets[second]
    ours["origin"] = block.terms.offsets[:-1] - shift
    theirs = ours[paired]
    theirs["other"], theirs["stride"], theirs["other_stride"] = first[paired], 1, width[paired]
    return np.concatenate([first, second[paired]]), np.concatenate([ours, theirs])


def new_peak_state(peaks: Peaks) -> PeakState:
    return PeakState(private(peaks.groups["end"].max(initial=0)), private(len(peaks.groups)))


@inline
def _height(peaks: Peaks, choice: Array, index: int, literal: int) -> float:
    role = peaks.roles[index]
    return peaks.cells[role.origin + role.stride * literal + role.other_stride * choice[role.other]]


@inline
def _peak_after(
    peaks: Peaks, state: PeakState, choice: Array, begin: int, last: int, new: int
) -> tuple[float, int]:
    """The cost after a move of the group of role `begin`, and where its roles end."""
    group = peaks.roles[begin].group
    highest, held_it, end = peaks.groups[group].base, False, begin
    while end < last and peaks.roles[end].group == group:
        highest = max(highest, _height(peaks, choice, end, new))
        held_it |= state.height[peaks.roles[end].term] == state.peak[group]
        end += 1
    if highest >= state.peak[group] or not held_it:
        return max(highest, state.peak[group]), end
    own = begin
    for term in range(peaks.groups[group].begin, peaks.groups[group].end):
        if own < end and peaks.roles[own].term == term:
            own += 1
        elif state.height[term] > highest:
            highest = state.height[term]
            if highest == state.peak[group]:
                break
    return highest, end


@inline
def ask_peaks(
    peaks: Peaks, state: PeakState, choice: Array, variable: int, new: int, change: FloatArray
) -> int:
    """Add to `change` what it would cost to give the variable literal `new`; count its roles."""
    role, last = peaks.offsets[variable], peaks.offsets[variable + 1]
    while role < last:
        group = peaks.roles[role].group
        peak, role = _peak_after(peaks, state, choice, role, last, new)
        change[peaks.groups[group].tier] += peak - state.peak[group]
    return last - peaks.offsets[variable]


@inline
def most_saved(peaks: Peaks, state: PeakState, variable: int, coldness: FloatArray) -> float:
    """A bound on the energy that a move of this variable can save in the maxima."""
    saved, counted = 0.0, -1
    for role in peaks.roles[peaks.offsets[variable] : peaks.offsets[variable + 1]]:
        if role.group != counted and state.height[role.term] == state.peak[role.group]:
            counted, group = role.group, peaks.groups[role.group]
            saved += coldness[group.tier] * (state.peak[counted] - group.base)
    return saved


@inline
def move_peaks(
    peaks: Peaks, state: PeakState, choice: Array, variable: int, new: int, totals: FloatArray
) -> None:
    """Give the variable literal `new`."""
    begin, last = peaks.offsets[variable], peaks.offsets[variable + 1]
    while begin < last:
        group = peaks.roles[begin].group
        peak, end = _peak_after(peaks, state, choice, begin, last, new)
        totals[peaks.groups[group].tier] += peak - state.peak[group]
        state.peak[group] = peak
        for role in range(begin, end):
            state.height[peaks.roles[role].term] = _height(peaks, choice, role, new)
        begin = end


@inline
def load_peaks(peaks: Peaks, state: PeakState, choice: Array, totals: FloatArray) -> None:
    """Compute every height afresh, and add the groups' costs to `totals`."""
    for variable in range(len(choice)):
        for role in range(peaks.offsets[variable], peaks.offsets[variable + 1]):
            state.height[peaks.roles[role].term] = _height(peaks, choice, role, choice[variable])
    for group in range(len(state.peak)):
        state.peak[group] = peaks.groups[group].base
        for term in range(peaks.groups[group].begin, peaks.groups[group].end):
            state.peak[group] = max(state.peak[group], state.height[term])
        totals[peaks.groups[group].tier] += state.peak[group]
