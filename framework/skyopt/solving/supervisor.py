"""Run a job in a worker and hold it to the time limit, whatever its backend does."""

import logging
import threading
import time
from typing import Any

from skyopt.plugin.task import START
from skyopt.solving import oversize, process
from skyopt.solving.job import Job
from skyopt.solving.memory import Gauge
from skyopt.solving.process import COMPILE_SECONDS
from skyopt.solving.referee import Referee
from skyopt.solving.result import Result, Status, Stopped

# How long a backend may take to return once it should; well inside the promised 1 s or 10%.
_GRACE_SECONDS, _GRACE_SHARE = 0.6, 0.03
_POLL_SECONDS = 0.05

log = logging.getLogger("skyopt")


class Supervisor:
    """One solve, from the side of the process that asked for it."""

    def __init__(self, job: Job, seconds: float, referee: Referee, stop: threading.Event):
        self._job, self._limit, self._referee, self._stop = job, seconds, referee, stop
        self._name = job.backend.name
        self._warnings: list[str] = []
        self._began = time.monotonic()
        self._off_clock = 0.0
        self._paused_at: float | None = self._began
        self._told_to_stop: float | None = None

    def run(self) -> Result:
        """Solve. The worker is kept for another job only if it ended this one by itself."""
        job, referee = self._job, self._referee
        log.info("Starting %s", self._name)
        worker = process.hire(process.package_of(job.backend))
        returned = False
        try:
            worker.assign(job.backend, job, self._limit)
            returned = self._watch(worker)
            seconds = max([self._elapsed(), *(step.seconds for step in referee.trace[-1:])])
            if text := worker.printed():
                self._warnings.append(f"Backend {self._name!r} printed: {text[-300:]}")
        finally:
            if returned:
                process.release(worker)
            else:
                worker.kill()
        if not returned and referee.values is None:
            self._keep_start(seconds)
        stopped = self._reason(seconds)
        if stopped is Stopped.TIME_LIMIT:
            self._warnings += oversize.overtime(job.backend, job.model, referee.found_by)
        return Result(
            backend=self._name,
            status=referee.status,
            stopped=stopped,
            objective=referee.objective,
            bound=referee.bounds,
            values=referee.values,
            found_by=referee.found_by,
            bound_by=referee.bound_by,
            seconds=seconds,
            compile_seconds=self._compile_seconds(),
            trace=tuple(referee.trace),
            warnings=tuple(dict.fromkeys(self._warnings)),
            _model=job.model._identity,
        )

    def _keep_start(self, seconds: float) -> None:
        """A worker that is killed while it translates has not yet reported a valid start."""
        model = self._job.model
        start = model._start(model.domains) if model.domains.sizes.all() else None
        if start is not None and not model.violations(start):
            self._referee.solution(start, None, 0, START)
            self._referee.record(seconds)

    def _compile_seconds(self) -> float:
        paused = 0.0 if self._paused_at is None else time.monotonic() - self._paused_at
        return self._off_clock + paused

    def _elapsed(self) -> float:
        return max(time.monotonic() - self._began - self._compile_seconds(), 0.0)

    def _watch(self, worker: process.Worker) -> bool:
        """Handle messages until the backend returns (true) or must be killed (false)."""
        overrun = self._limit + max(_GRACE_SECONDS, _GRACE_SHARE * self._limit)
        gauge = Gauge(worker.pid)
        while True:
            message = worker.receive(_POLL_SECONDS)
            if message:
                self._handle(worker, *message)
                self._referee.record(self._elapsed())
                if message[0] == "done":
                    return True
            now = time.monotonic()
            if self._stop.is_set() or self._referee.status is Status.OPTIMAL:
                if self._told_to_stop is None:
                    self._told_to_stop = now
                    worker.send("stop")
                elif now - self._told_to_stop > _GRACE_SECONDS:
                    return False
            if self._elapsed() > overrun:
                self._warnings.append(
                    f"Backend {self._name!r} did not return at the time limit, and was stopped."
                )
                return False
            if excess := gauge.excess():
                self._warnings.append(f"Backend {self._name!r} {excess}.")
                return False
            if self._compile_seconds() > COMPILE_SECONDS.value:
                raise self._referee.fault(
                    f"took over {COMPILE_SECONDS.value} s to start and compile. If it is only "
                    f"slow, set {COMPILE_SECONDS.variable} higher"
                )

    def _handle(self, worker: process.Worker, kind: str, *content: Any) -> None:
        match kind:
            case "started" | "resume":
                self._off_clock += content[0] - (self._began if kind == "started" else 0)
                self._paused_at = None
                log.info("Solving with %s", self._name)
            case "pause":
                self._paused_at = content[0]
                log.info("Compiling %s (cached for later runs)", self._name)
            case "wait":
                self._paused_at = content[0]
            case "warning":
                self._warnings.append(content[0])
            case "refused":
                raise content[0]
            case "failed":
                error = self._referee.fault(content[0])
                error.add_note(content[1])
                raise error
            case "died":
                last_words = worker.printed()[-300:]
                cause = ", perhaps for want of memory" if content[0] == -9 else ""
                raise self._referee.fault(
                    f"crashed with exit status {content[0]}{cause}. {last_words}".strip()
                )
            case _:
                getattr(self._referee, kind)(*content)

    def _reason(self, seconds: float) -> Stopped:
        if self._referee.status in (Status.OPTIMAL, Status.INFEASIBLE):
            return Stopped.FINISHED
        if self._stop.is_set():
            return Stopped.INTERRUPTED
        # An engine with a clock of its own may come back a moment early.
        is_late = seconds >= self._limit - min(0.02 * self._limit, 0.5)
        return Stopped.TIME_LIMIT if is_late else Stopped.FINISHED
