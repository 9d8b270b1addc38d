"""Run a job in a worker and hold it to the time limit, whatever its backend does."""

import logging
import os
import sys
import threading
import time
from typing import Any

import cloudpickle

from skyopt.limits import Limit
from skyopt.solving import process
from skyopt.solving.job import Job
from skyopt.solving.referee import Referee
from skyopt.solving.result import Result, Status, Stopped

COMPILE_SECONDS = Limit("SKYOPT_MAX_COMPILE_SECONDS", 300, "seconds to start and compile")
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
        try:
            request = cloudpickle.dumps(job.backend), cloudpickle.dumps(job)
        except Exception as error:
            raise referee.fault(f"cannot be sent to its process with this model: {error}") from None
        worker = process.hire(type(job.backend).__module__.partition(".")[0])
        returned = False
        try:
            last_resort = 1.1 * self._limit + COMPILE_SECONDS.value + 10
            paths = [str(path) for path in sys.path]
            worker.send("job", paths, dict(os.environ), *request, self._limit, last_resort)
            returned = self._watch(worker)
            seconds = max([self._elapsed(), *(step.seconds for step in referee.trace[-1:])])
            if text := worker.printed():
                self._warnings.append(f"Backend {self._name!r} printed: {text[-300:]}")
        finally:
            if returned:
                process.release(worker)
            else:
                worker.kill()
        return Result(
            backend=self._name,
            status=referee.status,
            stopped=self._reason(seconds),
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

    def _compile_seconds(self) -> float:
        paused = 0.0 if self._paused_at is None else time.monotonic() - self._paused_at
        return self._off_clock + paused

    def _elapsed(self) -> float:
        return max(time.monotonic() - self._began - self._compile_seconds(), 0.0)

    def _watch(self, worker: process.Worker) -> bool:
        """Handle messages until the backend returns (true) or must be killed (false)."""
        overrun = self._limit + max(_GRACE_SECONDS, _GRACE_SHARE * self._limit)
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
