"""One thread's search: anneal everything, then again and again some neighbouring parts.

Each run ends in a partition of its own. That is blended into the current one, which may get a
little worse by it, and the current one into the best.
"""

import sys
from dataclasses import dataclass

import numpy as np

from skyopt.arrays import IntArray
from skyopt.blocks import Assignment, BinLoad, NormalForm
from skyopt_local.chance import stream
from skyopt_local.engine import Found
from skyopt_local.partition.annealing import Heat, Region, anneal, go_to
from skyopt_local.partition.blend import blend, part_costs
from skyopt_local.partition.layout import Layout
from skyopt_local.partition.regions import neighbouring_parts, region_of, row_weights, usual_cost
from skyopt_local.partition.start import grown, hinted
from skyopt_local.partition.state import BROKEN, COST, RECORD, evaluate

_HOTTEST = (0.35, 0.7)
_COLD = 0.13
"""Temperatures, in usual costs. A run begins at one from the range."""
_USUAL_PART = 10
"""Parts of more groups than this take more heat to move."""
_BROKEN_SHARES = (0.3, 0.01)
"""Weights settle where a row is broken this often, at the beginning of a run and at its end."""
_WEIGHT_STEP, _CLOSING_STEP = 0.03, 0.15
_MOST_WEIGHT = 1e6
_SWAPS = 0.5
_RESTARTS = 0.5
"""Where there are few parts, this share of runs begins anew: a long border hardly ever melts."""
_MELTED, _CLOSING = 0.1, 0.9
_OVERTIME = 1.8
"""A run that has met no valid partition goes on, cold, up to so many times its length."""
_STAGES = 50
_FIRST_PERIODS, _MOST_PERIODS = 100, 10**7
_REGION_PERIODS = (150, 1500)
_REGION_PARTS = (10, 36)
_WHOLE_SHARE = 0.05
"""Runs over everything, each four times the last, begin until this much of the limit is spent."""
_SLACK = 1.0
"""A run's piece may cost about this much more than the one it replaces, early in the search."""
_ENOUGH_RETURNS = 10
"""The search ends when so many runs that began anew have all come back to the best cost."""
_STEPS_PER_CHUNK = 200_000


@dataclass
class _Run:
    """One cooling, which ends after `length` steps or when the search's progress is `latest`."""

    region: Region
    hottest: float
    length: int
    began: float
    latest: float
    done: int = 0
    is_melted: bool = False
    is_anew: bool = False

    def share(self, progress: float) -> float:
        hurried = (progress - self.began) / max(self.latest - self.began, 0.01)
        return max(self.done / self.length, hurried)


class PartitionSearch:
    """A `Search` over partitions."""

    def __init__(self, form: NormalForm, layout: Layout, seed: int) -> None:
        self._form, self._layout = form, layout
        self._choices, self._rng = np.random.default_rng(seed), stream(seed)
        rules = layout.rules
        start = grown(layout, self._choices) if form.start is None else hinted(layout, form.start)
        choices = np.isfinite(rules.costs.own).sum(axis=1)
        self._is_possible, self._can_move = bool(choices.all()), bool((choices > 1).any())
        self._state = evaluate(rules, start)
        self._scale = usual_cost(rules)
        self._first_weight, self._least_weight = row_weights(rules)
        self._periods = _FIRST_PERIODS
        self._run: _Run | None = None
        self._best: IntArray | None = None
        self._current = start
        self._found: Found | None = None
        self._cost = np.inf
        self._returns = 0
        lines = len(rules.sequences.before) + 4 * len(rules.stretches.weight)
        self.chunk = max(int(_STEPS_PER_CHUNK / (1 + lines / len(start) / 20)), 100)
        if self._is_possible and not self._state.counts[BROKEN]:
            self._adopt(start)

    def advance(self, steps: int, progress: float) -> bool:
        if not (self._is_possible and self._can_move):
            return False
        s = self._state
        # A first call for less than a chunk may be the only one, so whole runs must fit into it.
        longest = steps // 2 if not progress and steps < self.chunk else sys.maxsize
        while steps:
            end = _OVERTIME if s.sums[RECORD] == np.inf else 1
            if self._run is None or self._run.share(progress) >= end:
                self._run = self._next_run(progress, longest)
            run, share = self._run, min(self._run.share(progress), 1)
            if share >= _MELTED and not run.is_melted:
                # What the run began with would hide a worse result that has better pieces.
                self._harvest()
                s.sums[RECORD], run.is_melted = np.inf, True
            stage = max(run.length // _STAGES, min(run.length // 10, 2000), 1)
            batch = min(steps, stage)
            anneal(self._layout.rules, s, run.region, self._heat(run, share), self._rng, batch)
            run.done += batch
            steps -= batch
        self._harvest()
        return self._returns < _ENOUGH_RETURNS

    def best(self) -> Found | None:
        return self._found

    def offer(self, found: Found) -> None:
        self._adopt(hinted(self._layout, found.values))

    def audit(self) -> None:
        if not self._is_possible:
            return
        s, layout = self._state, self._layout
        full = evaluate(layout.rules, s.part[:-1])
        for name in ("price", "load", "seats", "pieces", "excess"):
            np.testing.assert_allclose(
                getattr(s, name), getattr(full, name), 1e-7, 1e-7, err_msg=name
            )
        np.testing.assert_allclose(s.sums[COST], full.sums[COST], 1e-7, 1e-6 * self._scale)
        np.testing.assert_equal(s.counts[BROKEN], np.count_nonzero(s.excess))
        values = layout.values[s.part[layout.group]]
        if self._form.is_valid(values) != (self._keeps_loads(values) and not full.counts[BROKEN]):
            raise AssertionError("The rows of a search disagree with the blocks.")

    def _heat(self, run: _Run, share: float) -> Heat:
        temperature = self._scale * run.hottest * (_COLD / run.hottest) ** share
        first, last = _BROKEN_SHARES
        broken = first * (last / first) ** share
        rise, fall = _WEIGHT_STEP * (1 - broken), -_WEIGHT_STEP * broken
        if self._state.sums[RECORD] == np.inf and (share >= _CLOSING or not self._form.objective):
            # Kept rows gain too, or what is broken would only wander from one to the next.
            rise, fall = _CLOSING_STEP, _WEIGHT_STEP * (share >= 1)
        haste = min(max(_FIRST_PERIODS * run.region.period / run.length, 1), 1 / _WEIGHT_STEP)
        rise, fall = (1 + rise) ** haste, (1 + fall) ** haste
        return Heat(temperature, rise, fall, _MOST_WEIGHT * self._scale, _SWAPS)

    def _next_run(self, progress: float, longest: int) -> _Run:
        s, layout, rng = self._state, self._layout, self._choices
        if s.sums[RECORD] < np.inf:
            slack = _SLACK * self._scale * (1 - progress) * rng.exponential()
            self._adopt(s.best.copy(), slack)
            is_level = s.sums[RECORD] <= self._cost + 1e-6 * self._scale
            self._returns += bool(is_level and self._run and self._run.is_anew)
        is_anew = False
        largeness = np.clip(np.sqrt(len(s.best) / len(s.pieces) / _USUAL_PART), 1, 2)
        hottest = _between(rng, _HOTTEST[0], _HOTTEST[1] * largeness)
        if self._best is None or (progress < _WHOLE_SHARE and self._periods < _MOST_PERIODS):
            chosen, periods = np.ones(len(s.pieces), bool), self._periods
            if longest == sys.maxsize:
                self._periods = min(periods * (2 if self._best is None else 4), _MOST_PERIODS)
            part = s.part[:-1].copy()
        else:
            count, part = round(_between(rng, *_REGION_PARTS)), self._current
            chosen = neighbouring_parts(layout, part, count, rng)
            periods = round(_between(rng, *_REGION_PERIODS))
            if is_anew := bool(chosen.all() and rng.random() < _RESTARTS):
                part = grown(layout, rng)
        go_to(layout.rules, s, part)
        s.best[:], s.weight[:], s.sums[RECORD] = part, self._first_weight, np.inf
        region = region_of(layout, part, chosen, self._least_weight)
        latest = progress + (1 - progress) * (0.5 if self._best is None else 0.9)
        length = min(periods * region.period, max(longest, 1))
        return _Run(region, hottest, length, progress, latest, is_anew=is_anew)

    def _harvest(self) -> None:
        if self._state.sums[RECORD] < self._cost - 1e-9 * self._scale:
            self._adopt(self._state.best.copy())

    def _adopt(self, part: IntArray, slack: float = 0.0) -> None:
        """Blend a valid partition into the current one, and that into the best."""
        layout = self._layout
        self._current = part if self._best is None else blend(layout, self._current, part, slack)
        part = part if self._best is None else blend(layout, self._best, self._current)
        values = layout.values[part[layout.group]]
        if self._keeps_loads(values):
            cost = float(part_costs(layout.rules.costs, part).sum())
            if cost < self._cost:
                self._found, self._returns = Found(values, self._form.cost(values)), 0
            self._best, self._cost = part, min(cost, self._cost)

    def _keeps_loads(self, values: IntArray) -> bool:
        """The blocks have the last word: running sums drift, and a bin may be in no domain."""
        assignment = Assignment(self._form.domains, values)
        return not any(block.violated(assignment).any() for block in self._form.blocks(BinLoad))


def _between(rng: np.random.Generator, low: float, high: float) -> float:
    return float(low * (high / low) ** rng.random())
