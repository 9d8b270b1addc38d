"""Carry out a study's jobs on this machine, each in a process of its own."""

import contextlib
import datetime
import os
import pickle
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from typing import IO, Any

from skyopt.errors import SkyoptError
from skyopt.plugin import installed
from skyopt.solving import process
from skyopt.solving.settings import Settings
from skyopt.study.jobs import Build, Ending, Record, Solve, failure
from skyopt.study.keeper import Order
from skyopt.study.provenance import machine
from skyopt.study.template import MOST_BYTES

CAN_FORK = sys.platform == "linux"
_THREAD_VARIABLES = ("OMP", "OPENBLAS", "MKL", "NUMBA")
Pipes = tuple[IO[bytes], IO[bytes]]


class Launcher:
    """Threads may call it side by side. `close` ends whatever still runs."""

    def __init__(self) -> None:
        self._templates: dict[tuple[str | None, int], _Template] = {}
        self._open: set[IO[bytes]] = set()
        self._lock, self._is_closed = threading.Lock(), False

    def build(self, job: Build) -> Record:
        return self._carry_out(Order(job), None, 1)

    def solve(self, built: Record, settings: Settings, megabytes: float | None) -> Record:
        """One run. If its instance could not be built, that is its outcome."""
        where = {"machine": machine(), "started": datetime.datetime.now(datetime.UTC)}
        if built["outcome"] != Ending.OK:
            return built | where | {"seconds": {}}
        package = process.package_of(installed().backend(settings.backend))
        order = Order(Solve(built["built"], settings), settings.time_limit, megabytes, package)
        record = self._carry_out(order, package, settings.cores)
        seconds = built["seconds"] | record.get("seconds", {})
        # A method may build models of its own besides.
        seconds["build"] = built["seconds"]["build"] + record.get("seconds", {}).get("build", 0)
        return record | where | {"seconds": seconds}

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            for requests in self._open:
                with contextlib.suppress(OSError):
                    requests.close()
        for template in self._templates.values():
            template.close()

    def _carry_out(self, order: Order, package: str | None, threads: int) -> Record:
        with self._lock:
            if (package, threads) not in self._templates:
                self._templates[package, threads] = _Template(threads)
            template = self._templates[package, threads]
        with template.keeper() as (requests, replies):
            try:
                with self._lock:
                    if self._is_closed:
                        raise EOFError
                    self._open.add(requests)
                pickle.dump(order, requests)
                requests.flush()
                record, modules = pickle.load(replies)
            except (EOFError, OSError, ValueError, pickle.UnpicklingError):
                record, modules = failure(Ending.CRASHED, "The process that kept it died."), []
            finally:
                with self._lock:
                    self._open.discard(requests)
        if self._is_closed:
            raise SkyoptError("The study was stopped.")
        template.learn(modules)
        return record  # type: ignore[no-any-return]


class _Template:
    """Where the keepers for one package's backends come from: forks, or else new interpreters."""

    def __init__(self, threads: int):
        self._environment = {f"{name}_NUM_THREADS": str(threads) for name in _THREAD_VARIABLES}
        self._log = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
        self._lock = threading.Lock()
        self._process: subprocess.Popen[bytes] | None = None
        self._line: socket.socket | None = None
        self._learnt: set[str] = set()
        self._unsent: list[str] = []
        self._is_closed = False

    def learn(self, modules: list[str]) -> None:
        """Have these imported before later keepers are forked."""
        with self._lock:
            self._unsent += [name for name in dict.fromkeys(modules) if name not in self._learnt]
            self._learnt.update(modules)

    @contextlib.contextmanager
    def keeper(self) -> Iterator[Pipes]:
        """The pipes to a keeper that is ready. A template that has gone is started again."""
        for _ in range(3):
            with contextlib.ExitStack() as stack:
                line = self._line
                requests, replies = self._forked() if CAN_FORK else self._spawned(stack)
                stack.callback(replies.close)
                stack.callback(_close, requests)
                if replies.read(1):
                    yield requests, replies
                    return
            with self._lock:
                if line is self._line:
                    self._stop()
        self._log.seek(0)
        words = self._log.read().decode(errors="replace")[-500:]
        raise SkyoptError(f"The process for a run does not start. {words}".strip())

    def close(self) -> None:
        with self._lock:
            self._is_closed = True
            self._stop()
            self._log.close()

    def _spawned(self, stack: contextlib.ExitStack) -> Any:
        keeper = process.python("skyopt.study.keeper", self._log, self._environment)
        stack.callback(keeper.wait)
        return keeper.stdin, keeper.stdout

    def _forked(self) -> Pipes:
        with self._lock:
            if self._is_closed:
                raise SkyoptError("The study was stopped.")
            if self._line is None:
                self._line, theirs = socket.socketpair(type=socket.SOCK_SEQPACKET)
                with theirs:
                    module = "skyopt.study.template"
                    self._process = process.python(module, self._log, self._environment, theirs)
            names = f"{' '.join(self._unsent)} ".encode()[:MOST_BYTES].rpartition(b" ")[0]
            del self._unsent[: len(names.split())]
            requests, replies = os.pipe(), os.pipe()
            with contextlib.suppress(OSError):
                socket.send_fds(self._line, [names + b" "], [requests[0], replies[1]])
        os.close(requests[0])
        os.close(replies[1])
        return os.fdopen(requests[1], "wb"), os.fdopen(replies[0], "rb")

    def _stop(self) -> None:
        """The template ends once its keepers have, and they once their pipes are closed."""
        if self._line and self._process:
            self._line.close()
            try:
                self._process.communicate(timeout=5)
            except subprocess.TimeoutExpired:
                self._process.kill()
        self._line = self._process = None


def _close(pipe: IO[bytes]) -> None:
    with contextlib.suppress(OSError):
        pipe.close()
