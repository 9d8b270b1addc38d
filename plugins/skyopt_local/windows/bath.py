"""The kernels: redraw variables from a heat bath, and adjust the prices of windows."""

import math

from skyopt_local.chance import below, uniform
from skyopt_local.jit import inline, kernel, routine
from skyopt_local.sets import exclude, include
from skyopt_local.windows.layout import Layout
from skyopt_local.windows.state import (
    BEST_COST,
    BEST_TOP,
    CEILING,
    COST,
    CURSOR,
    PEAK_FIRST,
    RECORDS,
    ROUNDING,
    TOP,
    Climate,
    State,
)

_UNLIKELY = 9.0
"""A value that costs this many temperatures more than another is never drawn."""


@kernel
def redraw(layout: Layout, state: State, climate: Climate, steps: int) -> None:
    """Redraw the variables in turn, adjusting the prices before each sweep through them all.

    A share of the steps goes instead to the variables in an overloaded window.
    """
    counters, credit = state.counters, 0.0
    while steps > 0:
        if credit > 0 and state.overloaded.size[0]:
            taken = _relieve(layout, state, climate)
            steps, credit = steps - taken, credit - taken
            continue
        if counters[CURSOR] == 0:
            _adjust(layout, state, climate)
        _redraw_one(layout, state, climate, layout.free[counters[CURSOR]])
        counters[CURSOR] = (counters[CURSOR] + 1) % len(layout.free)
        steps, credit = steps - 1, min(credit, 0.0) + climate.focus


@kernel
def post_all(layout: Layout, state: State, climate: Climate) -> None:
    """Work out every window's charges, as a new climate requires."""
    for window in range(len(state.load)):
        _post(layout, state, climate, window)


@routine
def _relieve(layout: Layout, state: State, climate: Climate) -> int:
    """Fine an overloaded window and redraw what it holds. Return the number of steps."""
    window = state.overloaded.members[below(state.rng, state.overloaded.size[0])]
    state.fine[window] += climate.pressure * layout.share[window]
    _post(layout, state, climate, window)
    low, count = layout.near[window, 0], layout.near[window, 1] - layout.near[window, 0]
    turn, steps = below(state.rng, count), 1
    for place in range(count):
        event = layout.by_cell[low + (turn + place) % count]
        variable = layout.variable[event]
        if _held(layout, window, event, event + 1, layout.value[state.literal[variable]]):
            _redraw_one(layout, state, climate, variable)
            steps += 1
            if state.load[window] <= layout.capacity[window]:
                break
    return steps


@routine
def _redraw_one(layout: Layout, state: State, climate: Climate, variable: int) -> None:
    literal = _draw(layout, state, climate, variable)
    if literal != state.literal[variable]:
        _move(layout, state, climate, variable, literal)
        if not state.overloaded.size[0]:
            _record(state)


@inline
def _charge(layout: Layout, state: State, climate: Climate, window: int, load: int) -> float:
    """What the event pays that brings a window to this load."""
    excess = load - layout.capacity[window]
    charge = state.price[window] + climate.stiffness * layout.share[window] * (excess - 0.5)
    return charge + state.fine[window] if excess > 0 else max(charge, 0.0)


@inline
def _post(layout: Layout, state: State, climate: Climate, window: int) -> None:
    state.to_stay[window] = _charge(layout, state, climate, window, state.load[window])
    state.to_join[window] = _charge(layout, state, climate, window, state.load[window] + 1)


@routine
def _adjust(layout: Layout, state: State, climate: Climate) -> None:
    for window in range(len(state.load)):
        excess, share = state.load[window] - layout.capacity[window], layout.share[window]
        state.price[window] = max(state.price[window] + climate.learning * share * excess, 0.0)
        fine = state.fine[window]
        if excess > 0:
            state.fine[window] = fine + climate.pressure * share
        else:
            state.fine[window] = fine * (1 - climate.relief) if fine > ROUNDING else 0.0
        _post(layout, state, climate, window)


@inline
def _draw(layout: Layout, state: State, climate: Climate, variable: int) -> int:
    """A literal of the variable, each with a chance that falls exponentially with its energy."""
    begin, now = layout.offsets[variable], state.literal[variable]
    count = _within_reach(layout, state, climate, variable)
    if count == 1 and now == begin:
        return now
    _weigh(layout, state, climate, variable, count)
    energy, least = state.energy, math.inf
    for place in range(count):
        if layout.peak[begin + place] > state.counters[CEILING]:
            energy[place] = math.inf
        least = min(least, energy[place])
    total = 0.0
    for place in range(count):
        above = (energy[place] - least) / climate.temperature
        if above < _UNLIKELY:
            total += math.exp(-above)
        energy[place] = total
    drawn = total * uniform(state.rng)
    for place in range(count):
        if drawn < energy[place]:
            return begin + place
    return now


@inline
def _within_reach(layout: Layout, state: State, climate: Climate, variable: int) -> int:
    """How many literals stand a chance. No charge is negative, so dear values need no look."""
    begin, end, now = (
        layout.offsets[variable],
        layout.offsets[variable + 1],
        state.literal[variable],
    )
    if layout.peak[now] > state.counters[CEILING]:
        return end - begin
    paid = layout.cost[now] + _UNLIKELY * climate.temperature
    for event in range(layout.events[variable], layout.events[variable + 1]):
        cell = layout.cell[event] + layout.value[now]
        for window in range(layout.first[cell], layout.last[cell]):
            paid += state.to_stay[window]
    literal = now + 1
    while literal < end and layout.floor[literal] <= paid:
        literal += 1
    return literal - begin


@inline
def _weigh(layout: Layout, state: State, climate: Climate, variable: int, count: int) -> None:
    """Put in `energy` the cost and the charges of each of the variable's first literals."""
    begin = layout.offsets[variable]
    for place in range(count):
        state.energy[place] = layout.cost[begin + place]
    for event in range(layout.events[variable], layout.events[variable + 1]):
        if layout.twins[event, 1] - layout.twins[event, 0] > 1:
            _charge_twin(layout, state, climate, variable, event, count)
        else:
            _charge_single(layout, state, variable, event, count)


@inline
def _charge_single(layout: Layout, state: State, variable: int, event: int, count: int) -> None:
    """Sum the posted charges once along the lane; each value then takes a difference."""
    begin, cell, running = layout.offsets[variable], layout.cell[event], state.running
    here = cell + layout.value[state.literal[variable]]
    low, high = layout.first[cell], layout.last[cell + layout.value[begin + count - 1]]
    own_low, own_high = layout.first[here], layout.last[here]
    total = running[0] = 0.0
    for window in range(low, high):
        total += state.to_stay[window] if own_low <= window < own_high else state.to_join[window]
        running[window - low + 1] = total
    if total > 0:
        for place in range(count):
            there = cell + layout.value[begin + place]
            state.energy[place] += (
                running[layout.last[there] - low] - running[layout.first[there] - low]
            )


@routine
def _charge_twin(
    layout: Layout, state: State, climate: Climate, variable: int, event: int, count: int
) -> None:
    """The charges of an event that may share a window with another of its variable."""
    begin, now = layout.offsets[variable], layout.value[state.literal[variable]]
    first, last = layout.twins[event, 0], layout.twins[event, 1]
    for place in range(count):
        value = layout.value[begin + place]
        cell = layout.cell[event] + value
        for window in range(layout.first[cell], layout.last[cell]):
            load = state.load[window] - _held(layout, window, first, last, now)
            load += _held(layout, window, first, event + 1, value)
            state.energy[place] += _charge(layout, state, climate, window, load)


@inline
def _held(layout: Layout, window: int, first: int, last: int, value: int) -> int:
    """How many of these events a window holds when their variable has this value."""
    held = 0
    for event in range(first, last):
        cell = layout.cell[event] + value
        held += layout.first[cell] <= window < layout.last[cell]
    return held


@routine
def _move(layout: Layout, state: State, climate: Climate, variable: int, literal: int) -> None:
    old = state.literal[variable]
    for event in range(layout.events[variable], layout.events[variable + 1]):
        left, entered = (
            layout.cell[event] + layout.value[old],
            layout.cell[event] + layout.value[literal],
        )
        a, b, c, d = (
            layout.first[left],
            layout.last[left],
            layout.first[entered],
            layout.last[entered],
        )
        # Windows that hold both times keep their load.
        if entered > left:
            _shift(layout, state, climate, a, min(b, c), -1)
            _shift(layout, state, climate, max(b, c), d, 1)
        else:
            _shift(layout, state, climate, max(a, d), b, -1)
            _shift(layout, state, climate, c, min(a, d), 1)
    state.literal[variable] = literal
    state.totals[COST] += layout.cost[literal] - layout.cost[old]
    state.at_peak[layout.peak[old]] -= 1
    state.at_peak[layout.peak[literal]] += 1
    top = max(state.counters[TOP], layout.peak[literal])
    while not state.at_peak[top]:
        top -= 1
    state.counters[TOP] = top
    include(state.changed, variable)


@inline
def _shift(layout: Layout, state: State, climate: Climate, low: int, high: int, by: int) -> None:
    for window in range(low, high):
        state.load[window] += by
        if state.load[window] > layout.capacity[window]:
            include(state.overloaded, window)
        else:
            exclude(state.overloaded, window)
        _post(layout, state, climate, window)


@routine
def _record(state: State) -> None:
    """Keep a solution that beats the best, copying only what changed since that one."""
    counters, changed = state.counters, state.changed
    saving, drop = state.totals[BEST_COST] - state.totals[COST], counters[BEST_TOP] - counters[TOP]
    by_peak = drop != 0 if counters[PEAK_FIRST] else abs(saving) <= ROUNDING
    if drop > 0 if by_peak else saving > ROUNDING:
        for place in range(changed.size[0]):
            variable = changed.members[place]
            state.best[variable] = state.literal[variable]
            changed.place[variable] = -1
        changed.size[0] = 0
        state.totals[BEST_COST], counters[BEST_TOP] = state.totals[COST], counters[TOP]
        counters[RECORDS] += 1
