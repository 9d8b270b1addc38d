"""Try plugins in a throw-away process first: no `except` survives a hang or a crash on import."""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from importlib.metadata import EntryPoint
from pathlib import Path

from skyopt.limits import Limit
from skyopt.plugin.hooks import GROUP
from skyopt.plugin.loading import load

LOAD_SECONDS = Limit("SKYOPT_MAX_LOAD_SECONDS", 15, "seconds to import a plugin")
_COMMAND = f"import sys, {__name__} as probe; probe._main(*sys.argv[1:])"


def fatal_faults(entries: Sequence[EntryPoint]) -> dict[str, str]:
    """Why each plugin that takes its process down does so, by the entry point's value."""
    faults: dict[str, str] = {}
    waiting = [entry.value for entry in entries]
    while waiting:
        loaded, fault = _try(waiting)
        if loaded == len(waiting):
            break
        faults[waiting[loaded]] = fault
        waiting = waiting[loaded + 1 :]
    return faults


def _try(values: list[str]) -> tuple[int, str]:
    """How many of the plugins load, and what stopped the next one."""
    with tempfile.TemporaryDirectory() as folder:
        tally = Path(folder, "tally")
        tally.touch()
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _COMMAND, str(tally), json.dumps(values)],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        # The first mark says that skyopt itself is imported, which is not the plugin's time.
        marks, deadline = 0, time.monotonic() + 60
        try:
            while process.poll() is None and time.monotonic() < deadline:
                time.sleep(0.01)
                if tally.stat().st_size > marks:
                    marks, deadline = tally.stat().st_size, time.monotonic() + LOAD_SECONDS.value
            fault = f"crashed as it loaded (exit status {process.returncode})"
            if process.returncode is None:
                fault = (
                    f"did not load within {LOAD_SECONDS.value} s. If it is only slow, set "
                    f"{LOAD_SECONDS.variable} higher"
                )
        finally:
            process.kill()
            process.wait()
        return max(tally.stat().st_size - 1, 0), fault


def _main(tally: str, values: str) -> None:
    with Path(tally).open("ab", buffering=0) as marks:
        marks.write(b".")
        for value in json.loads(values):
            load(EntryPoint("probe", value, GROUP))
            marks.write(b".")
    os._exit(0)  # A thread that a plugin started must not keep the process alive.
