"""One thread's search: rounds of growing length, each of which ends in a valid solution."""

import math
from collections.abc import Iterator

import numpy as np

from skyopt.arrays import IntArray
from skyopt_local.engine import Found
from skyopt_local.windows import schedule
from skyopt_local.windows.bath import post_all, redraw
from skyopt_local.windows.layout import Layout
from skyopt_local.windows.state import (
    BEST_COST,
    BEST_TOP,
    CEILING,
    RECORDS,
    ROUNDING,
    Climate,
    audit,
    keep_as_best,
    new_state,
)
from skyopt_local.windows.structure import Structure

_FIRST_SWEEPS, _MOST_SWEEPS, _GROWTH = 60, 20_000, 5
_SLICES = 100
"""A round changes its climate this often at least."""
_FIRST_ANNEALING_SHARE, _ANNEALING_SHARE = 0.7, 0.93
"""Of the limit that is left. The rest is for the overloads that remain, many in a short round."""
_SQUEEZING_ENDS = 0.75
"""The rest of the limit is for the sum, under the least largest cost that was found."""
_LEAST_SHARE = 0.1
_POLISHING_SWEEPS = 4
_CHUNK_CELLS = 3_000_000

Stretch = tuple[Climate, int]
"""A climate, and for how many steps it holds."""


class PriceSearch:
    """A step redraws one variable."""

    def __init__(self, structure: Structure, layout: Layout, seed: int) -> None:
        self._structure, self._layout = structure, layout
        form = structure.form
        literal = self._literals(form.domains.lower if form.start is None else form.start)
        self._state = new_state(layout, literal, seed, peak_first=structure.peak_first)
        if not self._state.overloaded.size[0]:
            keep_as_best(layout, self._state, literal)
        self._least_top = int(np.minimum.reduceat(layout.peak, layout.offsets[:-1]).max())
        self._random = np.random.default_rng(seed)
        self._sweep = len(layout.free)
        self._progress = 0.0
        self._stretches = self._rounds()
        self._climate: Climate | None = None
        self._steps_left = 0
        self._found: Found | None = None
        self._records = 0
        cells = np.diff(layout.offsets)[layout.variable].sum() + len(layout.capacity)
        self.chunk = int(_CHUNK_CELLS / (cells / max(self._sweep, 1) + 50)) + 1

    def advance(self, steps: int, progress: float) -> bool:
        self._progress = progress
        while steps > 0 and self._can_improve():
            if self._climate is None or self._steps_left <= 0:
                self._climate, self._steps_left = next(self._stretches)
                post_all(self._layout, self._state, self._climate)
            taken = min(steps, self._steps_left)
            redraw(self._layout, self._state, self._climate, taken)
            steps, self._steps_left = steps - taken, self._steps_left - taken
        return self._can_improve()

    def best(self) -> Found | None:
        if self._state.counters[RECORDS] > self._records:
            self._records = int(self._state.counters[RECORDS])
            form, lists = self._structure.form, self._structure.lists
            values = form.domains.values[self._state.best]
            values[lists.ordered] = lists.ranked(values)
            self._found = Found(values, form.cost(values))
        return self._found

    def offer(self, found: Found) -> None:
        keep_as_best(self._layout, self._state, self._literals(found.values))

    def audit(self) -> None:
        audit(self._layout, self._state, self._climate)

    def _literals(self, values: IntArray) -> IntArray:
        return self._structure.form.domains.literal(np.arange(len(values)), values)

    def _can_improve(self) -> bool:
        is_at_floor = self._state.totals[BEST_COST] <= ROUNDING and not self._room()
        return bool(self._sweep) and not is_at_floor

    def _room(self) -> int:
        """By how many ranks the largest cost of the best solution might yet fall."""
        return int(self._state.counters[BEST_TOP]) - self._least_top

    def _rounds(self) -> Iterator[Stretch]:
        state, sweeps, heat = self._state, _FIRST_SWEEPS, 1.0
        peak_first = self._structure.peak_first
        while True:
            began, before = self._progress, state.totals[BEST_COST]
            state.counters[CEILING] = state.counters[BEST_TOP] if peak_first else len(state.at_peak)
            yield from self._round(sweeps, heat)
            if peak_first and state.counters[RECORDS]:
                if self._progress < _SQUEEZING_ENDS - _LEAST_SHARE:
                    yield from self._squeeze(sweeps)
            # A sum that is found twice may well be the least, and then the largest cost decides.
            elif state.totals[BEST_COST] == before < math.inf:
                yield from self._squeeze(min(sweeps, _GROWTH * _FIRST_SWEEPS))
            heat = 1.0 if sweeps < _MOST_SWEEPS else 10 ** self._random.random()
            # One long round does better than two shorter ones in the time that is left.
            is_last = not peak_first and _GROWTH**2 * (self._progress - began) > 1 - self._progress
            sweeps = _MOST_SWEEPS if is_last else min(sweeps * _GROWTH, _MOST_SWEEPS)

    def _squeeze(self, sweeps: int) -> Iterator[Stretch]:
        """Bisect on the largest cost, with rounds that may not take the values above a ceiling."""
        counters, low = self._state.counters, self._least_top
        while low < counters[BEST_TOP]:
            ceiling = counters[CEILING] = (low + counters[BEST_TOP]) // 2
            if sweeps > _FIRST_SWEEPS:  # The first bisection has come close.
                ceiling = counters[CEILING] = max(
                    ceiling, counters[BEST_TOP] - 1 - self._room() // 8
                )
            yield from self._round(sweeps, 1.0, _SQUEEZING_ENDS)
            if counters[BEST_TOP] > ceiling:
                low = ceiling + 1
            if self._structure.peak_first and self._progress > _SQUEEZING_ENDS - _LEAST_SHARE:
                return

    def _round(self, sweeps: int, heat: float, ends: float = 1.0) -> Iterator[Stretch]:
        """Anneal for so many sweeps, or faster if the limit is near; then repair and polish."""
        state, began = self._state, self._progress
        ends = ends if began < ends - _LEAST_SHARE else 1.0
        allowed = ends - began
        allowed *= _FIRST_ANNEALING_SHARE if sweeps == _FIRST_SWEEPS else _ANNEALING_SHARE
        length = sweeps * self._sweep
        steps = max(min(length // _SLICES, self.chunk), 1)
        state.fine[:] = 0
        done, phase = 0, 0.0
        while phase < 1:
            yield schedule.annealing(phase, heat), steps
            done += steps
            phase = max(phase, done / length, (self._progress - began) / max(allowed, 1e-9))
        for part in range(_SLICES):
            if not state.overloaded.size[0]:
                yield schedule.WALLS, _POLISHING_SWEEPS * self._sweep
                return
            climate = schedule.repairing(part / _SLICES, float(self._layout.cost.max()))
            for _ in range(max(done // (_SLICES * steps), 1)):
                if state.overloaded.size[0]:
                    yield climate, steps
