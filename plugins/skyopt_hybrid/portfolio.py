"""Run the turns of a schedule on one model, until the best solution meets the bound."""

import functools
import itertools
import math
import time
from dataclasses import replace
from typing import Any

from skyopt.plugin import Backend, Findings, Outcome, Task, precedes
from skyopt_hybrid import schedule
from skyopt_hybrid.backends import AutoOptions
from skyopt_hybrid.board import Board
from skyopt_hybrid.lns import improve
from skyopt_hybrid.relaxation import level_alone, relaxer
from skyopt_hybrid.roster import Roster, choose
from skyopt_hybrid.schedule import Lane, Role, Turn

_GLANCE_SECONDS, _GLANCE_SHARE = 0.5, 0.05
_GLANCE_LITERALS = 5000
# With more time than this, the schedule is run again and again, each time twice as long.
_FIRST_ROUND_SECONDS = 300
# A backend that runs to the very end has little time to hand over its last solution.
_MARGIN_SHARE, _MARGIN_SECONDS = 0.005, 0.3
_PATIENCE_SHARE, _FINDING_SHARE = 0.1, 0.4


def solve(task: Task[AutoOptions]) -> Outcome:
    """Solve a model as one part."""
    board, form = Board(task), task.form
    roster = choose(form, task.options.exact, task.options.heuristic)
    if roster.light and schedule.size(form) <= _GLANCE_LITERALS:
        glance(board, roster.light)
    if task.work_limit is None:
        seconds = min(task.time_left(), 2 * _FIRST_ROUND_SECONDS)
        opening = schedule.opening(form, seconds, task.threads)
        _Round(board, roster, seconds, 0).run(opening)
        if opening and task.time_left() < 2 * _MARGIN_SECONDS:
            return board.outcome()
    for number in itertools.count():
        left = task.time_left()
        if board.is_over():
            break
        longest = _FIRST_ROUND_SECONDS * 2.0**number
        seconds = longest if left > 2 * longest and task.work_limit is None else left
        if task.work_limit is None:
            lanes = schedule.lanes(form, seconds, task.threads)
        else:
            lanes = schedule.in_sequence(form, task.threads)
        work = _Round(board, roster, seconds, number)
        board.side_by_side([functools.partial(work.run, lane) for lane in lanes])
        if seconds == left:
            break
    return board.outcome()


def search(board: Board, roster: Roster, seconds: float) -> None:
    """Give the heuristic every core for a while."""
    _Round(board, roster, seconds, 0).run([Turn(Role.SEARCH, 1, board.task.threads)])


def glance(board: Board, light: Backend[Any]) -> None:
    """Settle an easy model here, before any process is started."""
    task = board.task
    seconds = min(_GLANCE_SECONDS, max(_GLANCE_SHARE * task.time_left(), 0.05))
    with board.forgiving(light):
        task.delegate(
            light,
            task.form,
            seconds=seconds if task.work_limit is None else math.inf,
            work_limit=None if task.work_limit is None else min(task.work_limit, 1000),
            in_process=True,
            on_news=board.post,
        )


class _Round:
    """One pass through a schedule. Its clock is the task's, which stands during compilation."""

    def __init__(self, board: Board, roster: Roster, seconds: float, number: int):
        self._board, self._task, self._roster = board, board.task, roster
        self._seconds = seconds
        self._seeds = itertools.count(board.task.seed + 100 * number)
        self._began, self._left_at_first = time.monotonic(), board.task.time_left()
        self._searches = 0
        self._settled_at: float | None = None

    def run(self, lane: Lane) -> None:
        for turn in lane:
            if self._board.is_over() or self._left(turn) <= 0:
                continue
            match turn.role:
                case Role.SEARCH:
                    self._search(turn)
                case Role.CLEAR:
                    self._clear(turn)
                case Role.PROVE:
                    self._prove(turn)
                case Role.BOUND:
                    self._bound(turn)
                case Role.POLISH:
                    self._polish(turn)

    def _left(self, turn: Turn) -> float:
        """The seconds until the turn ends."""
        if math.isinf(self._left_at_first):
            return turn.until * self._seconds - (time.monotonic() - self._began)
        passed = self._left_at_first - self._task.time_left()
        return (
            turn.until * self._seconds
            - passed
            - min(_MARGIN_SHARE * self._seconds, _MARGIN_SECONDS)
        )

    def _delegate(self, backend: Backend[Any], turn: Turn, **how: Any) -> None:
        task, board = self._task, self._board
        usual: dict[str, Any] = {
            "form": board.form(),
            "on_news": board.post,
            "until": board.is_over,
        }
        with board.forgiving(backend):
            task.delegate(
                backend,
                seconds=self._left(turn),
                work_limit=task.work_limit,
                threads=turn.threads,
                seed=next(self._seeds) % 2**31,
                **usual | how,
            )

    def _search(self, turn: Turn) -> None:
        board, heuristic = self._board, self._roster.heuristic
        if heuristic and heuristic.name not in board.failed and not self._has_stalled():
            self._delegate(heuristic, turn)
            self._find_any(heuristic, turn)
        self._searches += 1
        # It has failed, or has given up with time to spare.
        if self._task.work_limit is None and self._left(turn) > _PATIENCE_SHARE * self._seconds:
            if heuristic and heuristic.name not in board.failed and self._settled_at is None:
                self._settled_at = time.monotonic()
            self._polish(turn)

    def _find_any(self, heuristic: Backend[Any], turn: Turn) -> None:
        """A short search that ran out of time without a solution goes on until it has one."""
        board, longer = self._board, replace(turn, until=_FINDING_SHARE)
        was_cut_short = self._task.work_limit is None and self._left(
            turn
        ) < _MARGIN_SECONDS < self._left(longer)

        def until() -> bool:
            return board.is_over() or board.cost is not None

        if was_cut_short and not until() and heuristic.name not in board.failed:
            self._delegate(heuristic, longer, until=until)

    def _clear(self, turn: Turn) -> None:
        """Search until the first level is closed, unless it is by then too late to start again."""

        def until() -> bool:
            is_early = self._left(turn) > self._seconds / 2
            return self._board.is_over() or (is_early and self._open_level() > 0)

        if self._roster.heuristic and not until():
            self._delegate(self._roster.heuristic, turn, until=until)

    def _polish(self, turn: Turn) -> None:
        def until() -> bool:
            return self._left(turn) <= 0 or self._has_stalled()

        if not until():
            improve(self._board, self._roster, turn.threads, until)

    def _has_stalled(self) -> bool:
        """Whether the heuristic has given up, and nothing has beaten its solution for a while."""
        if self._settled_at is None or self._board.cost is None:
            return False
        idle = time.monotonic() - max(self._settled_at, self._board.improved_at)
        return idle > _PATIENCE_SHARE * self._seconds

    def _prove(self, turn: Turn) -> None:
        """Run a prover; again if the first search has beaten it, or the next one if it fails."""
        board = self._board
        while not board.is_over() and self._left(turn) > 0:
            provers = [each for each in self._roster.provers if each.name not in board.failed]
            if turn.rank >= len(provers):
                return
            prover = provers[turn.rank]
            if not self._attempt(prover, turn) and prover.name not in board.failed:
                return

    def _attempt(self, prover: Backend[Any], turn: Turn) -> bool:
        """Whether it was stopped because a better solution will let it prune more."""
        board, own_cost = self._board, self._board.cost
        is_early, is_behind = not self._searches, False

        def on_news(found: Findings) -> None:
            nonlocal own_cost
            own_cost = found.cost
            board.post(found)

        def until() -> bool:
            nonlocal is_early, is_behind
            if is_early and self._searches:
                is_early = False
                best = board.cost
                is_behind = best is not None and (own_cost is None or precedes(best, own_cost))
            return is_behind or board.is_over()

        is_light = prover is self._roster.light
        self._delegate(prover, turn, on_news=on_news, until=until, in_process=is_light)
        return is_behind

    def _bound(self, turn: Turn) -> None:
        """Bound the first level that is open, and move on whenever that one closes."""
        board, level = self._board, -1

        def has_moved_on() -> bool:
            return self._left(turn) <= 0 or self._open_level() > level

        while not board.is_over() and self._left(turn) > 0 and self._open_level() > level:
            level = self._open_level()
            self._relax(turn, level)
            if self._task.work_limit is None and self._may_close(level):
                improve(board, self._roster, 1, has_moved_on)

    def _may_close(self, level: int) -> bool:
        """Whether it pays to wait for the next level: this one may yet fall to its floor."""
        form = self._task.form
        is_at_floor = not precedes([form.objective[level].floor(form)], [self._task.bounds[level]])
        return is_at_floor and level + 1 < len(form.objective)

    def _relax(self, turn: Turn, level: int) -> None:
        board = self._board

        def on_news(found: Findings) -> None:
            for warning in found.warnings:
                self._task.warn(warning)
            if found.outcome is not Outcome.INFEASIBLE:
                board.raise_bounds([*[-math.inf] * level, *found.bounds], found.bound_by)

        form = level_alone(board.form(), level, board.cost)
        self._delegate(
            relaxer(form),
            turn,
            form=form,
            on_news=on_news,
            until=lambda: board.is_over() or self._open_level() > level,
        )

    def _open_level(self) -> int:
        pairs = zip(self._task.bounds, self._board.cost or (), strict=False)
        return next((n for n, (bound, cost) in enumerate(pairs) if precedes([bound], [cost])), 0)
