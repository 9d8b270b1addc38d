"""Adaptive large neighbourhood search."""

import functools
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skyopt.arrays import BoolArray, IntArray
from skyopt.blocks import NormalForm
from skyopt.errors import InputError
from skyopt.plugin import Backend, Findings, Outcome
from skyopt.rewrite import restrict
from skyopt_hybrid.board import Board
from skyopt_hybrid.neighbourhoods import WAYS, Neighbourhoods
from skyopt_hybrid.roster import Roster

_FIRST_SIZE, _LEAST_SIZE = 30, 3
_GROWTH, _SHRINKING = 1.25, 0.7
_FIRST_SECONDS, _FIRST_WORK = 0.4, 200
# Each fruitless step allows the next ones this much more effort, so that the search never stalls.
_PATIENCE = 1.02
_MEMORY, _LEAST_CHANCE = 0.8, 0.1
_STEPS_A_SURVEY = 10


@dataclass
class _Tactic:
    """A way to choose variables and a backend for them, with its size and its recent record."""

    way: str
    backend: Backend[Any]
    size: float = _FIRST_SIZE
    gain: float = 0.0
    spent: float = 0.0


def improve(
    board: Board, roster: Roster, threads: int, until: Callable[[], bool] = lambda: False
) -> None:
    """Improve the board's solution, or find one. A step of the work limit is one neighbourhood."""
    if not roster.provers:
        raise InputError("No exact backend is installed. See `skyopt backends`.")
    searches = [_Search(board, roster, lane, until) for lane in range(threads)]
    searches[0].run(steps=1)  # A tiny model ends here, before any process is started.
    board.side_by_side([functools.partial(each.run, board.task.work_limit) for each in searches])


class _Search:
    """One thread's steps. Only the first thread may run a backend in this process."""

    def __init__(self, board: Board, roster: Roster, lane: int, until: Callable[[], bool]):
        self._board, self._task, self._form = board, board.task, board.task.form
        self._until, self._light = until, None if lane else roster.light
        self._chance = np.random.default_rng([board.task.seed, lane])
        backends = dict.fromkeys([*filter(None, [roster.light]), roster.provers[0]])
        self._tactics = [_Tactic(way, backend) for backend in backends for way in WAYS]
        self._spares = [each for each in roster.provers if each not in backends]
        start = self._form.start
        self._draft = self._form.domains.lower if start is None else start
        self._survey: Neighbourhoods | None = None
        self._steps, self._effort = 0, 1.0

    def run(self, steps: int | None) -> None:
        limit = min(math.inf if x is None else x for x in (steps, self._task.work_limit))
        while self._steps < limit and not self._is_over() and (tactic := self._pick()):
            self._steps += 1
            with self._board.forgiving(tactic.backend):
                self._step(tactic)

    def _is_over(self) -> bool:
        return self._board.is_over() or self._until()

    def _pick(self) -> _Tactic | None:
        """Each once, and then mostly by gain for effort; slow ones less often."""
        failed = self._board.failed
        tactics = [each for each in self._tactics if each.backend.name not in failed]
        if not tactics and self._spares:
            spare = self._spares.pop(0)
            self._tactics = [_Tactic(way, spare) for way in WAYS]
            return self._pick()
        untried = [each for each in tactics if not each.spent]
        if untried or not tactics:
            return next(iter(untried), None)
        gain, spent = np.array([(each.gain, each.spent) for each in tactics]).T
        rate = gain / spent
        weights = (rate / (rate.max() or 1) + _LEAST_CHANCE) / spent
        return tactics[self._chance.choice(len(tactics), p=weights / weights.sum())]

    def _step(self, tactic: _Tactic) -> None:
        task, began, before = self._task, time.monotonic(), self._board.cost
        values = self._draft if task.best is None else task.best
        if self._survey is None or before is None or not self._steps % _STEPS_A_SURVEY:
            self._survey = Neighbourhoods(self._form, values)
        way = "costly" if before is None else tactic.way
        free = self._survey.choose(way, round(tactic.size), self._chance)
        if free.all():
            found = self._solve(tactic, self._board.form())
            self._board.post(replace(found, found_by="lns"))
            gain = float(self._board.cost != before)
        else:
            found, gain = self._solve_around(tactic, free, values, is_repair=before is None)

        is_timed = task.work_limit is None
        tactic.gain = _MEMORY * tactic.gain + gain
        tactic.spent = _MEMORY * tactic.spent + (time.monotonic() - began if is_timed else 1)
        if found.outcome is Outcome.UNPROVED:
            tactic.size = max(_SHRINKING * tactic.size, _LEAST_SIZE)
        else:
            tactic.size = min(_GROWTH * tactic.size, len(values))
        self._effort = max(self._effort / 2, 1) if gain else self._effort * _PATIENCE

    def _solve_around(
        self, tactic: _Tactic, free: BoolArray, values: IntArray, is_repair: bool
    ) -> tuple[Findings, float]:
        """Solve the free variables, and say how much that gained."""
        form, board = self._form, self._board
        smaller, variables = restrict(
            replace(form, objective=()) if is_repair else form, free, values
        )
        found = self._solve(tactic, smaller)
        if found.values is None or (found.values == values[variables]).all():
            return found, 0.0
        changed = found.values != values[variables]
        # Another thread may have improved other variables meanwhile: try to keep both gains.
        latest = self._task.best
        for base in [values] if latest is None or latest is values else [latest, values]:
            candidate = base.copy()
            candidate[variables[changed]] = found.values[changed]
            if form.is_valid(candidate):
                before, cost = board.cost, form.cost(candidate)
                if board.offer(candidate, cost, "lns"):
                    return found, _gain(before, cost)
        if is_repair:
            self._draft = candidate
        return found, float(is_repair)

    def _solve(self, tactic: _Tactic, form: NormalForm) -> Findings:
        is_timed = self._task.work_limit is None
        return self._task.delegate(
            tactic.backend,
            form,
            seconds=_FIRST_SECONDS * self._effort if is_timed else math.inf,
            work_limit=None if is_timed else int(_FIRST_WORK * min(self._effort, 10)),
            seed=int(self._chance.integers(2**31)),
            in_process=tactic.backend is self._light,
            until=self._is_over,
        )


def _gain(before: tuple[float, ...] | None, after: tuple[float, ...]) -> float:
    """The relative fall of the first level that fell; a later level counts for less."""
    for level, (old, new) in enumerate(zip(before or (), after, strict=False)):
        if new < old:
            return (old - new) / max(abs(old), abs(new)) / 10**level
    return 1.0
