"""Measure the `levels` problem against its targets, through the command line."""

import tempfile
import time
from pathlib import Path

import pandas as pd
from harness import at_most, build, command, folder, main, record

from skyopt.rewrite import normalize
from skyopt_atm.levels import Levels


def solve(arguments, path, flags, *more, **environment):
    words = "solve", "levels", path, "--json", "--seed", arguments.seed
    return command(*words, *flags.split(), *more, **environment)


def generate(arguments, path, flights):
    command("generate", "day", "--flights", flights, "--seed", arguments.seed, "--out", path)
    return path


def warm_up(arguments):
    """Compile whatever is not on the disk yet: `first-run` measures that apart."""
    with tempfile.TemporaryDirectory() as scratch:
        day = generate(arguments, Path(scratch, "day.csv"), 1000)
        solve(arguments, day, "--uncertainty 3 --backend local --time-limit 1")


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
    path = folder(arguments, "cases") / "day-32156.csv.gz"
    run = build("levels", path, uncertainty=7)
    at_most("seconds to start, read, detect and build", run.seconds, 15)
    at_most("peak memory, GB", run.gigabytes, 2)
    options = Levels.Options(uncertainty=7)
    day = Levels().read([path], options)
    record("day-32156: pairs", len(day.pairs[0]))
    began = time.monotonic()
    normalize(Levels().formulate(day, options).model)
    at_most("seconds to declare and normalise the model", time.monotonic() - began, 1)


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
    seconds = sorted(command("--help").seconds for _ in range(5))[2]
    at_most("skyopt --help: median seconds of 5", seconds, 0.5)


if __name__ == "__main__":
    main(real_day, day_22453, day_32156, building, optima, tabucol, first_run, help_time)
