"""Measure what a study costs beside its runs, and the demo from a cold start."""

import tempfile
from pathlib import Path

import pandas as pd
from harness import command, main, record

STUDY = """
time_limit = 5
work_limit = 2000
seeds = {seeds}

[[instances]]
problem = "coloring"
generator = "random-graph"
parameters = {{ vertices = 12, density = 0.5 }}
seeds = {graphs}

[[solvers]]
backend = {backends}
"""


def study(scratch, backends, graphs, seeds):
    """The words of the command, for a study of so many graphs and seeds."""
    file = Path(scratch, "study.toml")
    lists = {"graphs": list(range(graphs)), "seeds": list(range(seeds))}
    file.write_text(STUDY.format(backends=backends, **lists))
    return "study", file, "--out", Path(scratch, "out")


def overhead(arguments):
    """One worker, and everything that is not solving: start, checks, storing and the report."""
    with tempfile.TemporaryDirectory() as scratch:
        command(*study(scratch, ["local"], 20, 1))  # It compiles once.
    for backend in ("auto", "cp", "local", "highs", "pyomo", "cpsat"):
        with tempfile.TemporaryDirectory() as scratch:
            seconds = command(*study(scratch, [backend], 20, 10), "--workers", 1).seconds
            runs = pd.read_csv(Path(scratch, "out", "results.csv"))
        each = (seconds - runs.seconds.sum()) / len(runs)
        is_met = each < 0.3 and (runs.outcome == "ok").all()
        record(f"{backend}: overhead of each of {len(runs)} runs, s", each, "under 0.3", is_met)


def resume(arguments):
    with tempfile.TemporaryDirectory() as scratch:
        words = study(scratch, ["cp", "highs"], 50, 10)
        record("1,000 runs, s", command(*words).seconds)
        seconds = command(*words).seconds
    record("the same again, with tables and report, s", seconds, "under 5", seconds < 5)


def demo(arguments):
    with tempfile.TemporaryDirectory() as scratch:
        caches = ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")
        cold = {name: str(Path(scratch, name)) for name in caches}
        seconds = command("demo", "--out", Path(scratch, "demo"), **cold).seconds
    record("skyopt demo with empty caches, s", seconds, "under 180", seconds < 180)


if __name__ == "__main__":
    main(overhead, resume, demo)
