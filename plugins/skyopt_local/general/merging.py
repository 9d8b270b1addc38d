"""Take the better half of two assignments, part by part.

The variables on which two assignments differ fall into parts that do not act on each other. Each
part can be taken from either, so the result is as good as both, and in a large model better.
"""

import numpy as np

from skyopt.arrays import Array, FloatArray, IntArray
from skyopt_local.general.landscape import Landscape
from skyopt_local.general.state import State, copy, move, order, save_if_best
from skyopt_local.jit import inline, kernel


def merge(land: Landscape, state: State, rival: Array, is_exact: bool = True) -> None:
    """Take from `rival`, a literal for each variable, the parts where it is strictly better.

    Unless `is_exact`, only conflicts and rows hold a part together. Such parts are smaller, but
    they act on each other, so the result may be worse than `rival`.
    """
    differing = np.flatnonzero(state.choice != rival)
    sizes = len(rival), len(land.rows.limits), len(land.peaks.groups), len(land.uses.fees)
    parent = np.arange(sum(sizes))
    _join_parts(land, state.choice, rival.astype(np.int32), differing, parent, is_exact)
    members = differing[np.argsort(parent[differing], kind="stable")]
    ends = np.flatnonzero(np.diff(parent[members], append=-1)) + 1
    ours, theirs = state.choice[members], rival[members].astype(np.int32)
    _take_better_parts(land, state, ours, theirs, ends, state.totals.copy())


@inline
def _root(parent: IntArray, node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


@inline
def _join(parent: IntArray, first: int, second: int) -> None:
    root = _root(parent, second)
    parent[_root(parent, first)] = root


@kernel
def _join_parts(
    land: Landscape,
    ours: Array,
    theirs: Array,
    differing: IntArray,
    parent: IntArray,
    is_exact: bool,
) -> None:
    """Point each differing variable at its part. Rows, groups and fees are nodes as well."""
    links, rows, tiers = land.links, land.rows, len(land.unary)
    for variable in differing:
        for literal in (ours[variable], theirs[variable]):
            end = links.offsets[literal * tiers + (tiers if is_exact else 1)]
            for other in links.other[links.offsets[literal * tiers] : end]:
                owner = land.variable[other]
                if (ours[owner] == other) != (theirs[owner] == other):
                    _join(parent, variable, owner)
            for term in range(rows.offsets[literal], rows.offsets[literal + 1]):
                _join(parent, variable, len(ours) + rows.terms[term].row)
            if is_exact:
                _join_costs(land, parent, variable, literal)
    for variable in differing:
        parent[variable] = _root(parent, variable)


@inline
def _join_costs(land: Landscape, parent: IntArray, variable: int, literal: int) -> None:
    peaks, uses = land.peaks, land.uses
    first_fee = len(parent) - len(uses.fees)
    for use in range(uses.offsets[literal], uses.offsets[literal + 1]):
        _join(parent, variable, first_fee + uses.incurred[use])
    for role in range(peaks.offsets[variable], peaks.offsets[variable + 1]):
        _join(parent, variable, first_fee - len(peaks.groups) + peaks.roles[role].group)


@kernel
def _take_better_parts(
    land: Landscape, state: State, ours: Array, theirs: Array, ends: IntArray, before: FloatArray
) -> None:
    begin = 0
    for end in ends:
        copy(state.totals, before)
        for literal in theirs[begin:end]:
            move(land, state, land.variable[literal], literal)
        if order(state.totals, before) >= 0:
            for literal in ours[begin:end]:
                move(land, state, land.variable[literal], literal)
        begin = end
    save_if_best(state)
