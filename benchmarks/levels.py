"""Measure the `levels` problem against its targets, through the command line."""

import json
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
from harness import folder, main, record

SKYOPT = Path(sys.executable).with_name("skyopt")

# Run in a process of its own, so that the memory is that of these steps alone.
BUILD = """
import json, sys, time
from skyopt.rewrite import normalize
from skyopt_atm.levels import Levels
problem, options = Levels(), Levels.Options(uncertainty=float(sys.argv[2]))
day = problem.read([sys.argv[1]], options)
pairs = len(day.pairs[0])
began = time.monotonic()
normalize(problem.formulate(day, options).model)
print(json.dumps({"pairs": pairs, "model": time.monotonic() - began}))
"""


@dataclass(frozen=True)
class Measured:
    output: str
    seconds: float
    gigabytes: float

    @property
    def result(self):
        return json.loads(self.output)


def measure(*command, **environment):
    """Run a command that must succeed. The memory is the peak of its largest process."""
    began = time.monotonic()
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=errors, env=os.environ | environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        seconds = time.monotonic() - began
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"{' '.join(process.args)} failed:\n{errors.read()}")
        unit = 1 if sys.platform == "darwin" else 1024
        return Measured(output.read(), seconds, usage.ru_maxrss * unit / 1e9)


def solve(arguments, path, flags, *more, **environment):
    command = [SKYOPT, "solve", "levels", path, "--json", "--seed", arguments.seed]
    return measure(*command, *flags.split(), *more, **environment)


def build(path, uncertainty):
    return measure(sys.executable, "-c", BUILD, path, uncertainty)


def generate(arguments, path, flights, days=1):
    size = ["--flights", flights, "--days", days]
    measure(SKYOPT, "generate", "day", *size, "--seed", arguments.seed, "--out", path)
    return path


def warm_up(arguments):
    """Compile whatever is not on the disk yet: `first-run` measures that apart."""
    with tempfile.TemporaryDirectory() as scratch:
        day = generate(arguments, Path(scratch, "day.csv"), 1000)
        solve(arguments, day, "--uncertainty 3 --backend local --time-limit 1")


def at_most(what, figure, most):
    record(what, figure, f"at most {most:,}", figure <= most)


def real_day(arguments):
    path = folder(arguments, "traffic") / "europe-2018-01-01.so6"
    warm_up(arguments)
    with tempfile.TemporaryDirectory() as out:
        flags = "--uncertainty 3 --backend local --time-limit 10"
        run = solve(arguments, path, flags, "--out", out)
    metrics = run.result["metrics"]
    removed = 100 * (1 - metrics["conflicts_after"] / metrics["conflicts_before"])
    record("flights allocated", metrics["flights"], "at least 5,000", metrics["flights"] >= 5000)
    record("conflicts at the requested levels", metrics["conflicts_before"])
    record("conflicts removed, %", removed, "at least 98", removed >= 98)
    record("levels shifted", metrics["levels_shifted"])
    at_most("seconds from start to finish", run.seconds, 30)


def day_22453(arguments):
    path = folder(arguments, "cases") / "day-22453.csv.gz"
    result = solve(arguments, path, "--uncertainty 1 --backend local --time-limit 15").result
    record("pairs", result["metrics"]["pairs"])
    at_most("local, 15 s: conflicts", result["objective"][0], 0)
    at_most("local, 15 s: levels shifted", result["objective"][1], 4950)


def day_32156(arguments):
    path = folder(arguments, "cases") / "day-32156.csv.gz"
    result = solve(arguments, path, "--uncertainty 7 --backend local --time-limit 40").result
    at_most("local, 40 s: conflicts", result["objective"][0], 1600)
    record("local, 40 s: levels shifted", result["objective"][1])


def building(arguments):
    run = build(folder(arguments, "cases") / "day-32156.csv.gz", 7)
    record("day-32156: pairs", run.result["pairs"])
    at_most("seconds to start, read, detect and build", run.seconds, 15)
    at_most("peak memory, GB", run.gigabytes, 2)
    at_most("seconds to declare and normalise the model", run.result["model"], 1)


def tabucol(arguments):
    for name, uncertainty in (("day-22453", 1), ("day-32156", 7)):
        path = folder(arguments, "cases") / f"{name}.csv.gz"
        flags = f"--uncertainty {uncertainty} --method tabucol --time-limit 40"
        result = solve(arguments, path, flags).result
        record(f"{name}: conflicts, levels shifted", result["objective"])
        record(f"{name}: seconds", result["seconds"]["solve"])


def optima(arguments):
    day = pd.read_csv(folder(arguments, "cases") / "day-22453.csv.gz", dtype=str)
    for flights, optimum, backends in (
        (1000, [0, 21], ("pyomo", "highs", "cp", "local")),
        (2000, [0, 85], ("pyomo", "highs")),
    ):
        with tempfile.TemporaryDirectory() as scratch:
            path = Path(scratch, "first.csv")
            day[pd.factorize(day["flight_id"])[0] < flights].to_csv(path, index=False)
            for backend in backends:
                proves = backend != "local"
                flags = f"--uncertainty 3 --backend {backend} --time-limit {30 if proves else 5}"
                result = solve(arguments, path, flags).result
                proved = result["status"] == "optimal"
                record(
                    f"first {flights:,}, {backend}, {result['seconds']['solve']:.1f} s",
                    f"{result['objective']} {result['status']}",
                    f"{optimum} {'optimal' * proves}",
                    result["objective"] == optimum and (proved or not proves),
                )


def first_run(arguments):
    """The same short run with empty caches, and then with what it left in them."""
    with tempfile.TemporaryDirectory() as scratch:
        day = generate(arguments, Path(scratch, "day.csv"), 2000)
        caches = {name: f"{scratch}/{name}" for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
        flags = "--uncertainty 3 --backend local --time-limit 1"
        cold, warm = (solve(arguments, day, flags, **caches).seconds for _ in range(2))
    at_most("seconds of a first run, all compilation included", cold, 60)
    record("seconds of the second run", warm)


def help_time(_):
    seconds = sorted(measure(SKYOPT, "--help").seconds for _ in range(5))[2]
    at_most("skyopt --help: median seconds of 5", seconds, 0.5)


def growth(arguments):
    """One generated day of 32,000 flights against ten of them."""
    warm_up(arguments)
    with tempfile.TemporaryDirectory() as scratch:
        day = generate(arguments, Path(scratch, "day.parquet"), 32_000)
        days = generate(arguments, Path(scratch, "days.parquet"), 320_000, days=10)
        small, large = build(day, 3), build(days, 3)
        for name, run in (("32,000", small), ("320,000", large)):
            figures = f"{run.seconds:.1f} s, {run.gigabytes:.2f} GB"
            record(f"{name} flights, {run.result['pairs']:,} pairs: read, detect, build", figures)
        at_most("ratio of the times", large.seconds / small.seconds, 12)
        at_most("ratio of the memories", large.gigabytes / small.gigabytes, 12)
        result = solve(arguments, days, "--uncertainty 3 --backend local --time-limit 20").result
    before, after = (result["metrics"][f"conflicts_{when}"] for when in ("before", "after"))
    record("320,000 flights, 20 s: conflicts left", after, f"under {before:,}", after < before)


if __name__ == "__main__":
    main(real_day, day_22453, day_32156, building, optima, tabucol, first_run, help_time, growth)
