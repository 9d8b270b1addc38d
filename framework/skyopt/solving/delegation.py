"""One backend has another solve a normal form: in a worker, or in the same process."""

import contextlib
import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from skyopt.arrays import IntArray
from skyopt.errors import InputError, PluginError
from skyopt.plugin import Ability, Outcome, Task
from skyopt.plugin.task import START, Findings, Link, precedes
from skyopt.solving import process
from skyopt.solving.job import FormJob
from skyopt.solving.memory import Gauge
from skyopt.solving.process import COMPILE_SECONDS
from skyopt.solving.referee import refutation

# Half of the supervisor's grace, so that the backend that delegates can still return in time.
_GRACE_SECONDS, _GRACE_SHARE = 0.3, 0.015
# While the caller goes on, it pays to wait as long as replacing the worker would take.
# A heuristic with no solution of its own yet may still be setting up, and gets longer.
_REPLACING_SECONDS, _SETTING_UP_SECONDS = 1.0, 3.0
_POLL_SECONDS = 0.02
# The others go on if one backend is stopped before all of them together reach the limit.
_MEMORY_SHARE = 0.6


class Delegation:
    """Supervises a job on behalf of a task, and checks what comes back against the form."""

    def __init__(
        self,
        task: Task[Any],
        job: FormJob,
        on_news: Callable[[Findings], None] | None,
        until: Callable[[], bool],
    ):
        self._task, self._job, self._on_news, self._until = task, job, on_news, until
        self._name, self._proves = job.backend.name, Ability.PROVE in job.backend.abilities
        self._found = Findings(Outcome.UNPROVED, None, None, (-math.inf,) * len(job.form.objective))
        self._clock, self._lock = Link(), threading.Lock()
        self._pause = contextlib.ExitStack()

    def run_here(self, seconds: float) -> Findings:
        """Run the job in this thread."""
        try:
            self._job.backend.prepare()
            deadline = time.monotonic() + min(seconds, self._task.time_left())
            link = Link(self._handle, deadline, is_cancelled=self._is_cancelled)
            with self._task._link.state("working"), self._pause:
                self._handle("done", self._job.run(link))
        except (InputError, PluginError):
            raise
        except Exception as error:
            raise self._fault(f"crashed: {type(error).__name__}: {error}") from error
        return self._found

    def run_apart(self, seconds: float) -> Findings:
        """Run the job in a worker, which is kept only if it ends the job by itself."""
        link = self._task._link
        # Starting the worker does not shorten its turn, nor use up a margin that the caller left.
        left = self._task.time_left()
        margin = min(left - seconds, _GRACE_SECONDS) if seconds < left else 0.0
        worker = process.hire(f"{process.package_of(self._job.backend)}, delegated")
        is_fit = False
        try:
            if not self._prepare(worker):
                is_fit = True  # It goes on starting, and so is ready for a later job.
                return self._found
            seconds = max(min(seconds, self._task.time_left() - margin), 0.0)
            with link.state("working"), self._pause:
                is_fit = self._serve(worker, seconds)
            if text := worker.printed():
                self._handle("warning", f"Backend {self._name!r} printed: {text[-300:]}")
        finally:
            if is_fit:
                process.release(worker)
            else:
                worker.kill()
        return self._found

    def _prepare(self, worker: process.Worker) -> bool:
        """Wait until the worker has loaded the backend, unless the job is cancelled first."""
        link = self._task._link
        # Starting it again after it was killed is on the clock, which bounds the wait.
        is_first, began = self._name not in link.started, time.monotonic()
        link.started.add(self._name)
        if self._name not in worker.prepared:
            worker.prepared.add(self._name)
            worker.preparing += 1
            worker.assign(self._job.backend, None, COMPILE_SECONDS.value)
        with link.state("starting", int(is_first and worker.preparing > 0)):
            while worker.preparing and not self._is_cancelled():
                worker.preparing -= self._has_returned(worker)
                if time.monotonic() - began > COMPILE_SECONDS.value / 2:
                    raise self._fault("did not start")
        return not worker.preparing

    def _serve(self, worker: process.Worker, seconds: float) -> bool:
        """Handle messages until the worker returns (true) or must be killed (false)."""
        worker.assign(self._job.backend, self._job, seconds)
        gauge = Gauge(worker.pid, _MEMORY_SHARE)
        self._clock.deadline, kill_at = time.monotonic() + seconds, math.inf
        while time.monotonic() < kill_at:
            if self._has_returned(worker):
                return True
            if excess := gauge.excess():
                raise self._fault(excess)
            is_over = self._task.should_stop()
            if kill_at == math.inf and (is_over or self._until() or not self._clock.time_left()):
                worker.send("stop")
                is_setting_up = self._found.found_by is None and not self._proves
                wait = _SETTING_UP_SECONDS if is_setting_up else _REPLACING_SECONDS
                kill_at = time.monotonic() + wait
            if is_over:
                grace = max(_GRACE_SECONDS, _GRACE_SHARE * min(seconds, 60))
                kill_at = min(kill_at, time.monotonic() + grace)
        return False

    def _has_returned(self, worker: process.Worker) -> bool:
        """Handle the next message, if one comes soon."""
        match worker.receive(_POLL_SECONDS):
            case ("died", status):
                last_words = worker.printed()[-300:]
                raise self._fault(f"crashed with exit status {status}. {last_words}".strip())
            case (kind, *content):
                self._handle(kind, *content)
                return bool(kind == "done")
        return False

    def _is_cancelled(self) -> bool:
        return self._task.should_stop() or self._until()

    def _fault(self, what: str) -> PluginError:
        return PluginError(f"Backend {self._name!r} {what.rstrip('.')}.")

    def _handle(self, kind: str, *content: Any) -> None:
        with self._lock:  # A backend in this process may report from several threads.
            self._apply(kind, *content)

    def _apply(self, kind: str, *content: Any) -> None:
        before = self._found
        match kind:
            case "pause" | "wait":
                state = "compiling" if kind == "pause" else "starting"
                self._pause.enter_context(self._clock.state("compiling"))
                self._pause.enter_context(self._task._link.state(state))
                if kind == "wait":  # This job does not count as working meanwhile.
                    self._pause.enter_context(self._task._link.state("working", -1))
            case "resume":
                self._pause.close()
            case "warning":
                self._found = replace(self._found, warnings=(*self._found.warnings, content[0]))
            case "refused":
                raise content[0]
            case "failed":
                raise self._fault(content[0])
            case "solution":
                self._solution(content[0], *content[3:])
            case "floors":
                for level, floor in enumerate(content[1], content[0]):
                    self._bound(level, floor, None)
            case "bound":
                self._bound(content[0], content[1], content[2] if content[2:] else self._name)
            case "proved" if before.cost is not None:
                self._bound(content[0], before.cost[content[0]], self._name)
            case "done" if content[0] is not None:
                self._done(content[0])
        if self._found is not before:
            self._check_bounds()
            if self._on_news:
                self._on_news(self._found)

    def _solution(self, values: IntArray, by: str = "") -> None:
        form, found = self._job.form, self._found
        if not form.is_valid(values):
            raise self._fault("returned an invalid solution")
        cost = form.cost(values)
        if found.cost is None or precedes(cost, found.cost):
            finder = None if by == START else by or self._name
            self._found = replace(found, values=values, cost=cost, found_by=finder)

    def _bound(self, level: int, bound: float, by: str | None) -> None:
        found = self._found
        if bound > found.bounds[level]:
            bounds = (*found.bounds[:level], bound, *found.bounds[level + 1 :])
            self._found = replace(found, bounds=bounds, bound_by=by or found.bound_by)

    def _done(self, outcome: Outcome) -> None:
        found = self._found
        if outcome is Outcome.INFEASIBLE and found.cost is not None:
            raise self._fault("called the model infeasible, although it has a valid solution")
        if outcome is Outcome.OPTIMAL and found.cost is None:
            raise self._fault("claimed the optimum without reporting a solution")
        if found.cost is not None and not precedes(found.bounds, found.cost):
            self._found = replace(found, outcome=Outcome.OPTIMAL, bounds=found.cost)
        elif outcome is not Outcome.UNPROVED:
            bounds = found.cost or found.bounds
            self._found = replace(found, outcome=outcome, bounds=bounds, bound_by=self._name)

    def _check_bounds(self) -> None:
        bounds, cost = self._found.bounds, self._found.cost or ()
        if (n := refutation(bounds, cost)) is not None:
            raise self._fault(f"reported the bound {bounds[n]}, but a solution costs {cost[n]}")
