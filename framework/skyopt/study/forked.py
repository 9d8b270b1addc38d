"""A backend's worker as a fork of the run, which has the libraries loaded already."""

import contextlib
import os
import signal
import stat
import threading
from collections.abc import Callable
from typing import IO

from skyopt.solving import process, worker


def stand_by(package: str, after_job: Callable[[], None]) -> None:
    """Have a worker ready for this package's backends. Call it before any thread is started."""
    process.release(process.Worker(package, lambda log: _Fork(log, after_job)))


class _Fork:
    """As much of `subprocess.Popen` as a worker needs."""

    def __init__(self, log: IO[bytes], after_job: Callable[[], None]):
        requests, replies = os.pipe(), os.pipe()
        self.pid, self.returncode = os.fork(), None
        if not self.pid:
            try:
                os.setsid()
                for number, source in enumerate((requests[0], replies[1], log.fileno())):
                    os.dup2(source, number)
                # Whoever waits for a pipe to close must not be kept waiting by this copy.
                _cut_pipes()
                worker.main(after_job)
            finally:
                os._exit(1)
        os.close(requests[0])
        os.close(replies[1])
        self.stdin, self.stdout = os.fdopen(requests[1], "wb"), os.fdopen(replies[0], "rb")
        self._lock = threading.Lock()

    def poll(self) -> int | None:
        return self._reap(os.WNOHANG)

    def wait(self) -> int | None:
        return self._reap(0)

    def kill(self) -> None:
        if self.returncode is None:
            with contextlib.suppress(OSError):
                os.kill(self.pid, signal.SIGKILL)

    def _reap(self, flags: int) -> int | None:
        if self._lock.acquire(blocking=not flags):
            try:
                if self.returncode is None and (ended := os.waitpid(self.pid, flags))[0]:
                    self.returncode = os.waitstatus_to_exitcode(ended[1])  # type: ignore[assignment]
            finally:
                self._lock.release()
        return self.returncode


def _cut_pipes() -> None:
    """Point inherited pipes at nothing. Closing them would free numbers that objects still hold."""
    nothing = os.open(os.devnull, os.O_RDWR)
    for number in map(int, os.listdir("/proc/self/fd")):  # noqa: PTH208
        with contextlib.suppress(OSError):
            if number > 2 and stat.S_ISFIFO(os.fstat(number).st_mode):
                os.dup2(nothing, number)
