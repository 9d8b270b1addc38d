"""The process that keeps one job: it starts it, holds it to its limits, and says how it ended."""

import contextlib
import math
import multiprocessing
import os
import pickle
import shutil
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing.connection import Connection, wait
from pathlib import Path
from typing import Any, BinaryIO

import psutil

from skyopt.limits import Limit
from skyopt.solving import process
from skyopt.solving.memory import SOLVE_MEGABYTES, family, take_over
from skyopt.study.jobs import Build, Ending, Record, Solve, blame, failure

BUILD_SECONDS = Limit("SKYOPT_MAX_BUILD_SECONDS", 1800, "seconds off the clock")
# A method may need a moment after the limit to lay out a large plan. Past this, it has hung.
_SILENCE_SECONDS = 10.0
_PULSE_SECONDS, _POLL_SECONDS = 0.25, 0.05
_BACKSTOP_SECONDS = 1.0


@dataclass(frozen=True)
class Order:
    """A job, its limits, and the package whose backend it will probably want."""

    job: Build | Solve
    seconds: float | None = None
    megabytes: float | None = None
    package: str | None = None


def main() -> None:
    """Keep one job, in a new interpreter."""
    keep(*process.take_pipes(), "spawn")


def keep(requests: BinaryIO, replies: BinaryIO, how: Any) -> None:
    """Take an order, and reply with its record and the modules that it imported.

    If `requests` closes meanwhile, the study has ended or was killed, and so is the job.
    """
    replies.write(b".")
    replies.flush()
    order = pickle.load(requests)
    scratch = Path(tempfile.mkdtemp(prefix="skyopt-"))
    try:
        record = _Watch(order, scratch, how).record(requests)
        imports = scratch / "imports"
        modules = imports.read_text().split() if imports.exists() else []
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
    with contextlib.suppress(OSError):
        pickle.dump((record, modules), replies)
        replies.flush()


class _Watch:
    """The job's process, from outside."""

    def __init__(self, order: Order, scratch: Path, how: Any):
        self._order, self._log = order, scratch / "log"
        context: Any = multiprocessing.get_context(how)
        self._inbox, outbox = context.Pipe(duplex=False)
        self._job = context.Process(target=_work, args=(order, scratch, outbox, how == "fork"))
        self._job.start()
        outbox.close()
        self._began = self._heard = time.monotonic()
        self._seen: set[psutil.Process] = set()

    def record(self, requests: BinaryIO) -> Record:
        is_dismissed = threading.Event()

        def listen() -> None:
            with contextlib.suppress(OSError):
                os.read(requests.fileno(), 1)
            is_dismissed.set()

        threading.Thread(target=listen, daemon=True).start()
        try:
            while not is_dismissed.is_set():
                if record := self._news() or self._breach():
                    return {"seconds": {"solve": time.monotonic() - self._began}} | record
            return failure(Ending.CRASHED, "The study was stopped.")
        finally:
            self._kill()

    def _news(self) -> Record | None:
        is_alive = self._job.is_alive()
        with contextlib.suppress(EOFError, OSError):
            if wait([self._inbox], _POLL_SECONDS if is_alive else 0):
                self._heard = time.monotonic()
                return self._inbox.recv()
            if is_alive:
                return None
        self._job.join(_BACKSTOP_SECONDS)
        status = self._job.exitcode
        cause = ", perhaps for want of memory" * (status == -9)
        words = self._log.read_text(errors="replace")[-300:] if self._log.exists() else ""
        message = f"Its process ended with exit status {status}{cause}. {words}"
        return failure(Ending.CRASHED, message.strip())

    def _breach(self) -> Record | None:
        order, now = self._order, time.monotonic()
        processes = family(self._job.pid)
        self._seen.update(processes)
        megabytes = order.megabytes or SOLVE_MEGABYTES.value
        if take_over(processes, megabytes):
            return failure(Ending.OUT_OF_MEMORY, f"It passed the limit of {megabytes:,.0f} MB.")
        limit = math.inf if order.seconds is None else 1.1 * order.seconds + _BACKSTOP_SECONDS
        if now - self._began > limit and now - self._heard > _SILENCE_SECONDS:
            return failure(Ending.HUNG, "The problem's method did not return at the time limit.")
        if now - self._began > (order.seconds or 0) + BUILD_SECONDS.value:
            advice = f"If it is only slow, set {BUILD_SECONDS.variable} higher."
            return failure(Ending.HUNG, f"It took over {BUILD_SECONDS.value:,} s. {advice}")
        return None

    def _kill(self) -> None:
        processes = self._seen.union(family(self._job.pid))
        process.kill_groups([self._job.pid])
        for each in processes:
            with contextlib.suppress(psutil.Error):
                each.kill()
        self._job.join()


def _work(order: Order, scratch: Path, outbox: Connection, is_forked: bool) -> None:
    """The job's process. It sends `None` as a sign of life, and at last its record."""
    if hasattr(os, "setsid"):
        os.setsid()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    tempfile.tempdir = str(scratch)
    log = os.open(scratch / "log", os.O_WRONLY | os.O_CREAT | os.O_APPEND)
    os.dup2(log, 1)
    os.dup2(log, 2)
    known, lock, overrun = set(sys.modules), threading.Lock(), [lambda: 0.0]

    def note_imports() -> None:
        with (scratch / "imports").open("a") as imports:
            print(*(name for name in list(sys.modules) if name not in known), file=imports)

    def pulse() -> None:
        while True:
            time.sleep(_PULSE_SECONDS)
            if overrun[-1]() <= 0:
                with lock:
                    outbox.send(None)

    watch: Callable[[Callable[[], float]], None] = overrun.append
    try:
        if is_forked and order.package:
            from skyopt.study.forked import stand_by

            stand_by(order.package, note_imports)
        threading.Thread(target=pulse, daemon=True).start()
        record = order.job(watch)
        note_imports()
    except BaseException as error:
        record = blame(error)
    with lock:
        outbox.send(record)
        time.sleep(_BACKSTOP_SECONDS)  # The keeper finds its workers through it, and ends them all.
