"""Find the variables that are equal in every solution, so that they can move as one."""

from collections.abc import Iterator

import numpy as np

from skyopt.arrays import IntArray, components
from skyopt.blocks import Contiguous, Equal, MinRunWeight, NormalForm, tolerance


def group_variables(form: NormalForm) -> IntArray:
    """The group of each variable, from 0. No contiguous sequence returns to a group."""
    tied = [np.zeros((2, 0), np.int64)]
    tied += [np.stack([block.first, block.second]) for block in form.blocks(Equal)]
    tied += map(_light_ends, form.blocks(MinRunWeight))
    while True:
        group = components(len(form.domains), *np.concatenate(tied, axis=1))
        loops = [loop for block in form.blocks(Contiguous) for loop in _loops(block, group)]
        if not loops:
            return group
        tied += loops


def _light_ends(block: MinRunWeight) -> IntArray:
    """Neighbours between which a change would leave too little on one side for a run."""
    row, x = block.row, block.variables
    before = np.concatenate([[], *map(np.cumsum, np.split(block.weight, block.offsets[1:-1]))])
    room = np.minimum(before, before[block.offsets[row + 1] - 1] - before)
    light = block.least[row] > room + tolerance(before)
    place = np.flatnonzero(light[:-1] & (row[:-1] == row[1:]))
    return np.stack([x[place], x[place + 1]])


def _loops(block: Contiguous, group: IntArray) -> Iterator[IntArray]:
    """The neighbours along the stretches on which a sequence leaves a group and returns to it."""
    x = block.variables
    key = block.row * len(group) + group[x]
    order = np.argsort(key, kind="stable")
    returns = np.flatnonzero((np.diff(key[order]) == 0) & (np.diff(order) > 1))
    if len(returns):
        begun, ended = (np.bincount(order[at], minlength=len(x)) for at in (returns, returns + 1))
        place = np.flatnonzero(np.cumsum(begun - ended) > 0)
        yield np.stack([x[place], x[place + 1]])
