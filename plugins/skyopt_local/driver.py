"""Run an engine's searches on threads: the limits, the shared incumbent, and reporting."""

import math
import threading
import time
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from skyopt.blocks import NormalForm, tolerance
from skyopt.plugin import Task, precedes
from skyopt_local.engine import Engine, Found, Search
from skyopt_local.jit import CompilerWatch
from skyopt_local.options import LocalOptions

_POLL_SECONDS = 0.02
_REPORTING_SHARE = 0.02
"""Every report is evaluated in full, twice over; this much of the time may go on that."""
_FIRST_RUN_CHUNKS = 100
_CHECKED_STEPS = 50


def drive(engine: Engine, form: NormalForm, task: Task[LocalOptions]) -> None:
    """Search `form`, which is the task's own or a lowering of it, until the task must stop."""
    seeds = np.random.SeedSequence(task.seed).generate_state(task.threads) >> 1
    watch = CompilerWatch(task.compiling)
    with watch.installed():
        searches = engine.searches(form, task.options, seeds.tolist())
        _Race(form, task, watch).run(searches)


def beats(ours: Found | None, theirs: Found | None) -> bool:
    """Whether one solution is lexicographically cheaper than another, by more than rounding."""
    if ours is None or theirs is None:
        return ours is not None
    return precedes(ours.cost, theirs.cost)


class _Race:
    """The searches of one task. Only the calling thread watches the clock and reports."""

    def __init__(self, form: NormalForm, task: Task[LocalOptions], watch: CompilerWatch) -> None:
        self._form, self._task, self._watch = form, task, watch
        self._incumbent: Found | None = None
        self._reported: Found | None = None
        self._lock = threading.Lock()
        self._over = threading.Event()
        self._news = threading.Event()
        self._seconds = self._seconds_left = task.time_left()
        at_floor = task.options.stop_at_floor and form.objective
        self._enough = form.objective[0].floor(form) if at_floor else None

    def run(self, searches: Sequence[Search]) -> None:
        with ThreadPoolExecutor(len(searches)) as pool:
            try:
                runs = [pool.submit(self._run_one, search) for search in searches]
                for run in runs:
                    run.add_done_callback(lambda _: self._news.set())
                next_report = 0.0
                while not all(run.done() for run in runs) and not self._must_stop():
                    self._news.wait(_POLL_SECONDS)
                    self._news.clear()
                    if time.monotonic() >= next_report:
                        next_report = time.monotonic() + self._report() / _REPORTING_SHARE
            finally:
                self._over.set()
            self._report()
        self._report()
        for run in runs:
            run.result()

    def _must_stop(self) -> bool:
        # The deadline moves only once a compilation has ended.
        with self._watch.idle() as is_idle:
            if is_idle:
                self._seconds_left = self._task.time_left()
            return is_idle and self._task.should_stop()

    def _report(self) -> float:
        """Report the incumbent if it is new, and return the seconds that this took."""
        found, began = self._incumbent, time.thread_time()
        if found is not None and found is not self._reported:
            self._reported = found
            self._task.report_solution(found.values[: len(self._task.form.domains)])
        return time.thread_time() - began

    def _run_one(self, search: Search) -> None:
        try:
            self._search(search)
        except BaseException:
            self._over.set()
            raise

    def _search(self, search: Search) -> None:
        options, limit = self._task.options, self._task.work_limit
        done, improved_at, is_alive = 0, 0, True
        best = offered = None
        first_run = _FIRST_RUN_CHUNKS * search.chunk
        while True:
            if options.checked:
                self._audit(search)
            if beats(found := search.best(), best) and found is not None:
                best, improved_at = found, done
                self._share(found)
            incumbent = self._incumbent
            if incumbent is not None and incumbent is not offered and beats(incumbent, best):
                search.offer(offered := incumbent)
            steps = min(
                max(search.chunk, 1),
                _CHECKED_STEPS if options.checked else math.inf,
                math.inf if limit is None else limit - done,
                math.inf if options.patience is None else improved_at + options.patience - done,
            )
            if steps <= 0 or not is_alive or self._over.is_set():
                return
            is_alive = search.advance(int(steps), self._progress(done, first_run))
            done += int(steps)

    def _progress(self, done: int, first_run: int) -> float:
        if self._task.work_limit is not None:
            return done / self._task.work_limit
        if math.isfinite(self._seconds):
            return min(max(1 - self._seconds_left / max(self._seconds, 1e-9), 0.0), 1.0)
        runs = 1 + done / max(first_run, 1)
        return runs / 2 ** math.floor(math.log2(runs)) - 1

    def _share(self, found: Found) -> None:
        with self._lock:
            if not beats(found, self._incumbent):
                return
            self._incumbent = found
        self._news.set()
        if self._enough is not None and found.cost[0] <= self._enough + tolerance(self._enough):
            self._over.set()

    def _audit(self, search: Search) -> None:
        search.audit()
        if (found := search.best()) is not None:
            if not self._form.is_valid(found.values):
                raise AssertionError("The best solution of a search is not valid.")
            np.testing.assert_allclose(found.cost, self._form.cost(found.values), 1e-7, 1e-7)
