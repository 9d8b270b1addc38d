"""Worker processes: started on demand, kept for the next solve, killed when they overrun.

They are plain subprocesses. Unlike `multiprocessing`, that is safe beside threads, needs no
``__main__`` guard in the user's script, and works inside another library's workers.
"""

import atexit
import contextlib
import os
import pickle
import queue
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
import uuid
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import IO, Any, BinaryIO, ClassVar

import cloudpickle

from skyopt.errors import PluginError
from skyopt.limits import Limit
from skyopt.plugin import Backend

COMPILE_SECONDS = Limit("SKYOPT_MAX_COMPILE_SECONDS", 300, "seconds to start and compile")
_MOST_IDLE = 4


def python(
    module: str, log: IO[bytes], environment: Mapping[str, str] | None = None, stdin: Any = None
) -> subprocess.Popen[bytes]:
    """Run a module's ``main`` in a new interpreter, which finds what this one can import."""
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"from {module} import main; main()"],
        env={**os.environ, **(environment or {}), "PYTHONPATH": os.pathsep.join(paths())},
        stdin=stdin or subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=log,
        start_new_session=True,  # Ctrl-C is for the process that started it to handle.
    )


def paths() -> list[str]:
    return [str(path) for path in sys.path]


def take_pipes() -> tuple[BinaryIO, BinaryIO]:
    """In such a ``main``: standard input and output. What is printed goes to the log instead."""
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    return requests, replies


class Worker:
    """A process that runs jobs for the backends of one package.

    Packages do not share a process because their solver libraries may clash. A worker
    whose backend delegates has workers of its own, its staff, which are killed with it.
    """

    living: ClassVar[set[int]] = set()
    """The ids of the workers that this process has started and not killed."""
    announce: ClassVar[Callable[[list[int]], None] | None] = None
    """In a worker, tells its supervisor of each change to those."""

    def __init__(self, package: str, start: Callable[[IO[bytes]], Any] | None = None):
        """`start` gets the log, and returns the likes of a `Popen` that runs `worker.main`."""
        self.package = package
        self.creator = os.getpid()
        self._log = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._process = start(self._log) if start else python("skyopt.solving.worker", self._log)
        self._scratch = Path(tempfile.gettempdir(), f"skyopt-{uuid.uuid4().hex}")
        self.pid = self._process.pid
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

    def assign(self, backend: Backend[Any], job: object, seconds: float) -> None:
        """Send a job, or `None` only to have the backend prepared."""
        try:
            request = cloudpickle.dumps(backend), cloudpickle.dumps(job)
        except Exception as error:
            raise PluginError(
                f"Backend {backend.name!r} cannot be sent to its process with this model: {error}."
            ) from None
        last_resort = 1.1 * seconds + COMPILE_SECONDS.value + 10
        self.send("job", paths(), dict(os.environ), self._scratch, *request, seconds, last_resort)

    def is_alive(self) -> bool:
        return self.creator == os.getpid() and self._process.poll() is None

    def kill(self) -> None:
        """End it, and the programs that it started."""
        if self.creator != os.getpid():
            return  # A fork inherited this handle; the process is its parent's.
        self._is_killed = True
        kill_groups([self.pid, *self._staff])
        self._process.kill()
        self._enrol(Worker.living.discard)
        self._outbox.put(None)
        self._process.wait()
        self._log.close()
        shutil.rmtree(self._scratch, ignore_errors=True)

    def _enrol(self, change: Callable[[int], None]) -> None:
        with _roll_lock:
            change(self.pid)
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


def package_of(backend: Backend[Any]) -> str:
    return type(backend).__module__.partition(".")[0]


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
