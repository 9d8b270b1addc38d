"""Worker processes: started on demand, kept for the next solve, killed when they overrun.

They are plain subprocesses. Unlike `multiprocessing`, that is safe beside threads, needs no
``__main__`` guard in the user's script, and works inside another library's workers.
"""

import atexit
import contextlib
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterable
from typing import Any, ClassVar

_MOST_IDLE = 4


class Worker:
    """A process that runs jobs for the backends of one package.

    Packages do not share a process because their solver libraries may clash. A worker
    whose backend delegates has workers of its own, its staff, which are killed with it.
    """

    living: ClassVar[set[int]] = set()
    """The ids of the workers that this process has started and not killed."""
    announce: ClassVar[Callable[[list[int]], None] | None] = None
    """In a worker, tells its supervisor of each change to those."""

    def __init__(self, package: str):
        self.package = package
        self.creator = os.getpid()
        self._log = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-c", "from skyopt.solving.worker import main; main()"],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=self._log,
            start_new_session=True,  # Ctrl-C is the supervisor's to handle.
        )
        # Bounded, so that a flood of solutions slows the backend and does not fill the memory.
        self._inbox: queue.Queue[tuple[Any, ...]] = queue.Queue(16)
        self._outbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        self._is_killed = False
        self._staff: list[int] = []
        self.prepared: set[str] = set()
        self.preparing = 0
        self._enrol(Worker.living.add)
        for loop in (self._read, self._write):
            threading.Thread(target=loop, daemon=True).start()

    def send(self, *message: Any) -> None:
        """Queue a message; this never waits for the worker."""
        self._outbox.put(pickle.dumps(message))

    def receive(self, seconds: float) -> tuple[Any, ...] | None:
        """The next message, ``("died", status)`` if there will be none, or `None` for now."""
        try:
            return self._inbox.get(timeout=max(seconds, 0))
        except queue.Empty:
            return None

    def printed(self) -> str:
        """The end of what it has printed since the last call."""
        self._log.seek(max(self._log.seek(0, os.SEEK_END) - 2000, 0))
        text = self._log.read().decode(errors="replace").strip()
        self._log.truncate(0)
        self._log.seek(0)
        return text

    def is_alive(self) -> bool:
        return self.creator == os.getpid() and self._process.poll() is None

    def kill(self) -> None:
        """End it, and the programs that it started."""
        if self.creator != os.getpid():
            return  # A fork inherited this handle; the process is its parent's.
        self._is_killed = True
        kill_groups([self._process.pid, *self._staff])
        self._process.kill()
        self._enrol(Worker.living.discard)
        self._outbox.put(None)
        self._process.wait()
        self._log.close()

    def _enrol(self, change: Callable[[int], None]) -> None:
        with _roll_lock:
            change(self._process.pid)
            if Worker.announce:
                Worker.announce(list(Worker.living))

    def _read(self) -> None:
        assert self._process.stdout
        with contextlib.suppress(Exception), self._process.stdout as pipe:
            while not self._is_killed:
                message = pickle.load(pipe)
                if message[0] == "staff":
                    self._staff = message[1]
                else:
                    self._deliver(message)
        self._deliver(("died", self._process.wait()))

    def _deliver(self, message: tuple[Any, ...]) -> None:
        while not self._is_killed:
            with contextlib.suppress(queue.Full):
                return self._inbox.put(message, timeout=0.2)
        return None

    def _write(self) -> None:
        assert self._process.stdin
        with contextlib.suppress(OSError), self._process.stdin as pipe:
            while (message := self._outbox.get()) is not None:
                pipe.write(message)
                pipe.flush()


_idle: list[Worker] = []
_lock = threading.Lock()
_roll_lock = threading.Lock()


def kill_groups(leaders: Iterable[int]) -> None:
    """End these workers and the programs that they started, where the system has groups."""
    for leader in leaders if hasattr(os, "killpg") else ():
        with contextlib.suppress(OSError):
            os.killpg(leader, signal.SIGKILL)


def hire(package: str) -> Worker:
    """An idle worker for this package's backends, or a new one."""
    with _lock:
        for worker in [each for each in _idle if each.package == package]:
            _idle.remove(worker)
            if worker.is_alive():
                return worker
            worker.kill()
    return Worker(package)


def release(worker: Worker) -> None:
    """Keep a worker that has finished its job, since starting one takes up to a few seconds."""
    with _lock:
        _idle.append(worker)
        if len(_idle) > _MOST_IDLE:
            _idle.pop(0).kill()


@atexit.register
def _dismiss() -> None:
    while _idle:
        _idle.pop().kill()
