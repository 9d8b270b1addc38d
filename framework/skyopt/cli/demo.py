"""`skyopt demo`."""

import sys
from pathlib import Path

from skyopt.cli.app import Exit
from skyopt.cli.solve import run
from skyopt.cli.terminal import working
from skyopt.plugin import installed
from skyopt.solving.blame import blaming
from skyopt.solving.output import check_writable

_SECONDS_EACH = 5


def demo(*, out: Path = Path("skyopt-demo")) -> int:
    """Solve built-in data from end to end.

    Parameters
    ----------
    out
        The folder for the inputs, the solutions and the reports.
    """
    check_writable(out)
    reports = []
    for problem in installed().problems.values():
        folder = out / problem.name
        folder.mkdir(parents=True, exist_ok=True)
        with working(), blaming(problem):
            example = problem.demo(folder)
        if example is None:
            if not any(folder.iterdir()):
                folder.rmdir()
            continue
        print(f"{problem.name}: {problem.summary}", flush=True)
        flags = {"out": folder, "time_limit": _SECONDS_EACH, "config": False}
        if status := run(problem, example.inputs, dict(example.options), flags):
            return status
        print()
        sys.stdout.flush()
        reports.append(folder / "report.html")
    print("Open the reports in a browser:", *reports, sep="\n  ")
    return Exit.SUCCESS
