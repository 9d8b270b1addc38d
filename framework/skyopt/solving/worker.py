"""The process in which backends run. It serves one job after another until its pipe closes."""

import contextlib
import faulthandler
import os
import pickle
import queue
import shutil
import signal
import sys
import tempfile
import threading
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any, BinaryIO

from skyopt.errors import InputError, PluginError
from skyopt.plugin.task import Link
from skyopt.solving import process
from skyopt.solving.job import FormJob, Job


def main(after_job: Callable[[], None] = lambda: None) -> None:
    """Serve the jobs that come by standard input."""
    requests, replies = process.take_pipes()
    jobs: queue.SimpleQueue[tuple[Any, ...]] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()
    lock = threading.Lock()

    def send(*message: Any) -> None:
        with lock:
            replies.write(pickle.dumps(message))
            replies.flush()

    process.Worker.announce = lambda pids: send("staff", pids)
    while True:
        stop, *request = jobs.get()
        reply = _serve(Link(send, stop=stop), *request)
        sys.stdout.flush()
        sys.stderr.flush()
        after_job()
        send(*reply)


def _listen(requests: BinaryIO, jobs: "queue.SimpleQueue[tuple[Any, ...]]") -> None:
    stop, scratch = threading.Event(), None
    with contextlib.suppress(Exception):
        while True:
            kind, *request = pickle.load(requests)
            if kind == "stop":
                stop.set()
            else:
                stop, scratch = threading.Event(), request[2]
                jobs.put((stop, *request))
    # The supervisor is gone. Take along any solver that runs as a program of its own.
    process.kill_groups(list(process.Worker.living))
    if scratch:
        shutil.rmtree(scratch, ignore_errors=True)
    if hasattr(os, "killpg"):
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def _serve(
    link: Link,
    paths: list[str],
    environment: dict[str, str],
    scratch: Path,
    backend: bytes,
    job: bytes,
    seconds: float,
    last_resort: float,
) -> tuple[Any, ...]:
    sys.path[:] = paths
    if os.environ != environment:
        os.environ.clear()
        os.environ.update(environment)
    # An engine that holds the interpreter's lock would outlive a supervisor that was killed.
    faulthandler.dump_traceback_later(min(last_resort, 1e8), exit=True)
    try:
        # A solver that is killed cannot tidy up, so its files go where the supervisor can.
        scratch.mkdir(mode=0o700, exist_ok=True)
        tempfile.tempdir = str(scratch)
        pickle.loads(backend).prepare()
        began = time.monotonic()
        link.deadline = began + seconds
        link.send("started", began)
        work: Job | FormJob | None = pickle.loads(job)  # None only prepares the backend.
        return "done", work and work.run(link)
    except InputError as error:
        return "refused", error
    except PluginError as error:
        return "failed", str(error), traceback.format_exc()
    except BaseException as error:
        return "failed", f"crashed: {type(error).__name__}: {error}", traceback.format_exc()
    finally:
        faulthandler.cancel_dump_traceback_later()
