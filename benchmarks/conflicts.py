"""Measure the `conflicts` problem against its targets, through the command line."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from harness import command, folder, main, record

HORIZONTAL = "--level-changes 0"
# Section 5.3 of the paper, and the set that smilo starts from.
SETS = {
    "coarse": "--headings 15 --speeds 6",
    "first": "--headings 7.5,15 --speeds 3,6",
    "medium": "--headings 5,10,15 --speeds 2,4,6",
    "fine": f"--headings {','.join(map(str, range(1, 16)))} --speeds 1,2,3,4,5,6",
}
STRUCTURED = {"roundabout": range(4, 21, 4), "flow": range(2, 21, 2), "grid": range(4, 21, 4)}


def solve(arguments, path, flags):
    """The result, with the seconds of the whole command under `wall`."""
    run = command("solve", "conflicts", path, "--json", "--seed", arguments.seed, *flags.split())
    return run.result | {"wall": run.seconds}


def case(arguments, name):
    return folder(arguments, "cases") / f"situation-{name}.csv"


def generated(scratch, family, flags):
    path = Path(scratch) / f"{family}.csv"
    command("generate", family, "--out", path, *flags.split())
    return path


def cost(result):
    excluded, fuel = result["objective"]
    return f"{fuel:.2f}" + (f" +{excluded} out" if excluded else "")


def record_proof(what, result, within_s=None):
    seconds, proved = result["seconds"]["solve"], result["status"] == "optimal"
    figure = seconds if proved else "not proved"
    target = f"proved within {within_s} s" if within_s else "proved"
    record(f"{what}: seconds", figure, target, proved and seconds <= (within_s or np.inf))


def least_separation(path):
    """From trajectories.csv alone, at its own times."""
    rows = pd.read_csv(path)
    x, y, feet = (
        rows.pivot(index="aircraft", columns="time", values=column).to_numpy()
        for column in ("x", "y", "altitude")
    )
    return min(
        np.hypot(x[i] - x[:i], y[i] - y[:i])[np.abs(feet[i] - feet[:i]) < 1000].min(initial=np.inf)
        for i in range(len(x))
    )


def resolve(arguments, what, path, flags):
    """Solve, and record that no conflict is left, by the result and by the trajectories."""
    with tempfile.TemporaryDirectory() as scratch:
        result = solve(arguments, path, f"{flags} --out {scratch}")
        least = float(least_separation(Path(scratch) / "trajectories.csv"))
    left = result["metrics"]["conflicts_after"]
    record(f"{what}: conflicts left", left, "0", left == 0)
    record(f"{what}: least separation as flown, NM", least, "5 or more", least >= 5 - 1e-5)
    record(f"{what}: kg", cost(result))
    return result


def twenty(arguments):
    """The three situations of 20 aircraft, each on the backends that can prove."""
    for name in ("roundabout-20", "flows-20", "grid-20"):
        path, results = case(arguments, name), {}
        for backend in ("cp", "cpsat", "highs"):
            flags = f"{HORIZONTAL} --backend {backend} --time-limit 10"
            result = results[backend] = solve(arguments, path, flags)
            outcome = f"{cost(result)} {result['status']}"
            record(f"{name} on {backend}, {result['seconds']['solve']:.1f} s: kg", outcome)
        best = min(
            results,
            key=lambda b: (results[b]["status"] != "optimal", results[b]["seconds"]["solve"]),
        )
        result = resolve(arguments, name, path, f"{HORIZONTAL} --backend {best} --time-limit 10")
        record_proof(f"{name} on {best}", result, 5)
        tables = result["seconds"]["build"]
        record(f"{name}: seconds for the tables and the model", tables, "under 2", tables < 2)
        if name == "roundabout-20":
            record_proof(f"{name} on cp alone", results["cp"], 10)


def twelve(arguments):
    """Four backends agree on a roundabout of 12."""
    with tempfile.TemporaryDirectory() as scratch:
        path = generated(scratch, "roundabout", "--aircraft 12")
        limits = {"cp": 60, "cpsat": 60, "pyomo": 60, "local": 5}
        results = {
            backend: solve(
                arguments, path, f"{HORIZONTAL} --backend {backend} --time-limit {limit}"
            )
            for backend, limit in limits.items()
        }
    optimum = cost(min(results.values(), key=lambda result: result["objective"]))
    for backend, result in results.items():
        record(f"roundabout-12 on {backend}: kg", cost(result), optimum, cost(result) == optimum)
        if backend != "local":
            record_proof(f"roundabout-12 on {backend}", result, 37 if backend == "pyomo" else None)


def random_60(arguments):
    resolve(arguments, "random-60", case(arguments, "random-60"), "--time-limit 5")


def levels_250(arguments):
    for what, flags in (("model on local", "--backend local"), ("spatial", "--method spatial")):
        what = f"levels-250, {what}"
        result = resolve(arguments, what, case(arguments, "levels-250"), f"{flags} --time-limit 6")
        seconds = sum(value for step, value in result["seconds"].items() if step != "compile")
        record(f"{what}: seconds to read, build, solve, verify", seconds, "10", seconds <= 10)


def smilo(arguments):
    """Table 5 of the paper: kg and seconds. A star marks a set that was not proved in 10 s."""
    print(f"{'':<14}" + "".join(f"{name:>22}" for name in (*SETS, "smilo")) + f"{'solves':>8}")
    above, unproved = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for family, counts in STRUCTURED.items():
            for count in counts:
                path = generated(scratch, family, f"--aircraft {count}")
                common = f"{HORIZONTAL} --backend cp --time-limit"
                row = {
                    name: solve(arguments, path, f"{common} 10 {set_}")
                    for name, set_ in SETS.items()
                }
                row["smilo"] = solve(arguments, path, f"{common} 20 --method smilo")
                cells = [
                    f"{cost(result)}{'*' * (result['stopped'] != 'finished')} "
                    f"{result['seconds']['build'] + result['seconds']['solve']:5.1f} s"
                    for result in row.values()
                ]
                name, solves = f"{family}-{count}", row["smilo"]["metrics"]["solves"]
                print(
                    f"{name:<14}" + "".join(f"{c:>22}" for c in cells) + f"{solves:>8}", flush=True
                )
                first = row["first"]
                if first["status"] != "optimal":  # The comparison needs a proof, by any backend.
                    first = solve(arguments, path, f"{HORIZONTAL} --backend cpsat {SETS['first']}")
                above += [name] * (row["smilo"]["objective"] > first["objective"])
                unproved += [name] * (first["status"] != "optimal")
    record("situations where smilo ends above its first set", len(above), "0", not above)
    record("situations whose first set was not proved", len(unproved), "0", not unproved)


def dense(arguments):
    """Random situations at the paper's density, which often have no resolution."""
    with tempfile.TemporaryDirectory() as scratch:
        for count in (15, 30, 45):
            path = generated(scratch, "random", f"--aircraft {count} --seed {arguments.seed}")
            for method in ("model", "smilo"):
                result = solve(arguments, path, f"{HORIZONTAL} --method {method} --time-limit 5")
                record(f"{count} in a square of 50 NM, {method}: kg", cost(result))


def real_traffic(arguments):
    for name in ("switzerland.json.gz", "europe-2018-01-01.so6"):
        result = solve(arguments, folder(arguments, "traffic") / name, "--at 12:00 --time-limit 10")
        for metric in ("aircraft", "conflicts_before", "conflicts_at_start", "conflicts_after"):
            record(f"{name} at 12:00: {metric.replace('_', ' ')}", result["metrics"][metric])
        record(f"{name} at 12:00: seconds in all", result["wall"])


if __name__ == "__main__":
    main(twenty, twelve, random_60, levels_250, smilo, dense, real_traffic)
