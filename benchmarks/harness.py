"""What the benchmark scripts share: their command line, measured commands, and their table."""

import argparse
import contextlib
import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import psutil

Case = Callable[[argparse.Namespace], None]
_missed: list[str] = []


def record(what: str, figure: object, target: str = "", met: bool | None = None) -> None:
    """Print a measured figure, beside its target if it has one."""
    verdict = "" if met is None else "met" if met else "MISSED"
    text = f"{figure:,.2f}" if isinstance(figure, float) else f"{figure}"
    print(f"{what:<62} {text:>16}  {target:<22} {verdict}".rstrip(), flush=True)
    if met is not None and not met:
        _missed.append(what)


def at_most(what: str, figure: float, most: float) -> None:
    record(what, figure, f"at most {most:,}", figure <= most)


@dataclass(frozen=True)
class Measured:
    """A command that has ended. The memory is the peak of all its processes together."""

    status: int
    output: str
    seconds: float
    gigabytes: float

    @property
    def result(self) -> dict:
        return json.loads(self.output)


def measure(*command: object, allowed: tuple[int, ...] = (0,), **environment: str) -> Measured:
    """Run a command, which must end with one of the `allowed` statuses."""
    words, peak = list(map(str, command)), 0
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.monotonic()
        process = psutil.Popen(words, stdout=output, stderr=errors, env=os.environ | environment)
        while process.poll() is None:
            peak = max(peak, _resident_bytes(process))
            with contextlib.suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                process.wait(0.05)
        seconds = time.monotonic() - began
        output.seek(0)
        errors.seek(0)
        if process.returncode not in allowed:
            sys.exit(f"{' '.join(words)} failed:\n{errors.read()}")
        return Measured(process.returncode, output.read(), seconds, peak / 1e9)


def command(*words: object, allowed: tuple[int, ...] = (0,), **environment: str) -> Measured:
    """Run ``skyopt`` with these words."""
    return measure(sys.executable, "-m", "skyopt", *words, allowed=allowed, **environment)


def build(problem: str, path: Path, **options: object) -> Measured:
    """Read an instance and build its model. The result has the seconds of each, without imports."""
    script = Path(__file__).with_name("building.py")
    return measure(sys.executable, script, problem, path, json.dumps(options, default=str))


def _resident_bytes(root: psutil.Process) -> int:
    total = 0
    with contextlib.suppress(psutil.Error):
        for process in (root, *root.children(recursive=True)):
            with contextlib.suppress(psutil.Error):
                total += process.memory_info().rss
    return total


def folder(arguments: argparse.Namespace, name: str) -> Path:
    """The data folder of this option, which a case cannot do without."""
    path = getattr(arguments, name)
    if path is None or not path.is_dir():
        raise LookupError(f"it needs --{name} FOLDER")
    return path


def main(*cases: Case) -> None:
    """Run the named cases, or all of them, one at a time. Exit with 1 if a target is missed."""
    by_name = {case.__name__.replace("_", "-"): case for case in cases}
    parser = argparse.ArgumentParser(description=sys.modules["__main__"].__doc__)
    parser.add_argument("names", nargs="*", metavar="CASE", help=", ".join(by_name))
    parser.add_argument("--cases", type=Path, help="the synthetic cases at the papers' sizes")
    parser.add_argument("--data", type=Path, help="public data: dimacs/, france-sectors.geojson")
    parser.add_argument("--traffic", type=Path, help="real traffic from the `traffic` package")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(by_name):
        parser.error(f"no such case: {', '.join(sorted(unknown))}")
    print(f"# {os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}")
    for name in arguments.names or by_name:
        print(f"\n## {name}", flush=True)
        try:
            by_name[name](arguments)
        except LookupError as reason:
            if type(reason) is not LookupError:
                raise
            print(f"skipped: {reason}")
    sys.exit(1 if _missed else 0)
