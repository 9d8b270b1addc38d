"""What one search changes as it goes, and its evaluation from scratch."""

from typing import NamedTuple

import numpy as np

from skyopt.arrays import Array, FloatArray, IntArray
from skyopt_local.chance import Stream, stream
from skyopt_local.sets import IndexedSet, empty_set, fill, listed, private
from skyopt_local.windows.layout import Layout

ROUNDING = 1e-7

TOP, BEST_TOP, CEILING, PEAK_FIRST, CURSOR, RECORDS = range(6)
"""Counters. The first three are ranks of the largest cost: now, at best, and the most allowed."""
COST, BEST_COST = range(2)


class Climate(NamedTuple):
    """The settings of a stretch of search. Charges are in the units of `Layout.cost`.

    Attributes
    ----------
    stiffness
        How much more each further event pays to be in a window.
    learning
        How far a sweep moves a window's price, for each event above or below its capacity.
    pressure, relief
        What an overloaded window adds to its fine, and the share that any other loses in a sweep.
    focus
        The steps that go to overloaded windows, for each step of the sweep.
    """

    temperature: float
    stiffness: float
    learning: float = 0.0
    pressure: float = 0.0
    relief: float = 0.0
    focus: float = 0.0


class State(NamedTuple):
    """An assignment, which may overload windows, and the best valid one so far.

    Attributes
    ----------
    literal, best, changed
        Each variable's literal now and in the best solution, and those where the two may differ.
    price, fine
        For each window: what events pay near its capacity, and on top of that above it.
    to_stay, to_join
        What a window charges the last of its events, and one more.
    at_peak
        How many variables have each rank of the largest cost.
    energy, running
        Room to work in, by literal and by window.
    """

    literal: IntArray
    best: IntArray
    changed: IndexedSet
    load: Array
    overloaded: IndexedSet
    price: FloatArray
    fine: FloatArray
    to_stay: FloatArray
    to_join: FloatArray
    at_peak: IntArray
    counters: IntArray
    totals: FloatArray
    energy: FloatArray
    running: FloatArray
    rng: Stream


def new_state(layout: Layout, literal: IntArray, seed: int, *, peak_first: bool) -> State:
    """The state at these literals, with no prices and no best solution."""
    variables, windows = len(literal), len(layout.capacity)
    state = State(
        literal=private(variables, np.int64),
        best=private(variables, np.int64),
        changed=empty_set(variables),
        load=private(windows, np.int32),
        overloaded=empty_set(windows),
        price=private(windows),
        fine=private(windows),
        to_stay=private(windows),
        to_join=private(windows),
        at_peak=private(layout.peak.max() + 1, np.int64),
        counters=private(6, np.int64),
        totals=private(2),
        energy=private(np.diff(layout.offsets).max()),
        running=private(windows + 1),
        rng=stream(seed),
    )
    state.literal[:] = state.best[:] = literal
    state.load[:] = loads(layout, literal)
    fill(state.overloaded, np.flatnonzero(state.load > layout.capacity))
    np.add.at(state.at_peak, layout.peak[literal], 1)
    state.counters[[BEST_TOP, CEILING]] = len(state.at_peak)
    state.counters[[TOP, PEAK_FIRST]] = layout.peak[literal].max(), peak_first
    state.totals[:] = layout.cost[literal].sum(), np.inf
    return state


def keep_as_best(layout: Layout, state: State, literal: IntArray) -> None:
    """Make a valid assignment the one to beat."""
    state.best[:] = literal
    state.totals[BEST_COST] = layout.cost[literal].sum()
    state.counters[BEST_TOP] = layout.peak[literal].max()
    state.counters[RECORDS] += 1
    fill(state.changed, np.flatnonzero(literal != state.literal))


def loads(layout: Layout, literal: IntArray) -> IntArray:
    """The number of events in each window."""
    cell, edges = layout.cell + layout.value[literal[layout.variable]], len(layout.capacity) + 1
    opened, closed = (np.bincount(e[cell], minlength=edges) for e in (layout.first, layout.last))
    return np.cumsum(opened - closed)[:-1]


def audit(layout: Layout, state: State, climate: Climate | None) -> None:
    """Compare all that is kept incrementally with a full evaluation, under the last climate."""
    equal, close = np.testing.assert_array_equal, np.testing.assert_allclose
    equal(state.load, loads(layout, state.literal))
    equal(listed(state.overloaded), np.flatnonzero(state.load > layout.capacity))
    equal(state.at_peak, np.bincount(layout.peak[state.literal], minlength=len(state.at_peak)))
    equal(state.counters[TOP], layout.peak[state.literal].max())
    close(state.totals[COST], layout.cost[state.literal].sum(), 1e-7, 1e-6)
    equal(np.setdiff1d(np.flatnonzero(state.best != state.literal), listed(state.changed)), [])
    if state.counters[RECORDS]:
        close(state.totals[BEST_COST], layout.cost[state.best].sum(), 1e-7, 1e-6)
    if climate is not None:
        for posted, more in ((state.to_stay, 0), (state.to_join, 1)):
            excess = state.load + more - layout.capacity
            charge = state.price + climate.stiffness * layout.share * (excess - 0.5)
            close(posted, np.where(excess > 0, charge + state.fine, np.maximum(charge, 0)))
