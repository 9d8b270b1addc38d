"""Measure the `slots` problem against its targets, through the command line."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from harness import folder, main, record

import skyopt
from skyopt_atm.slots import Slots
from skyopt_atm.slots.model import formulate
from skyopt_atm.slots.timetable import timetable

SKYOPT = Path(sys.executable).with_name("skyopt")

# Run in a process of its own, so that the memory is that of these steps alone.
BUILD = """
import json, sys, time
from skyopt.rewrite import normalize
from skyopt_atm.slots import Slots, instance, model  # Imports are not timed.
problem, options = Slots(), Slots.Options(**json.loads(sys.argv[2]))
began = time.monotonic()
day = problem.read([sys.argv[1]], options)
read = time.monotonic()
normalize(problem.formulate(day, options).model)
print(json.dumps({"read": read - began, "build": time.monotonic() - read}))
"""


def run(*command):
    """The JSON that a command prints, with the peak memory of its largest process."""
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode not in (0, 3, 4):
            sys.exit(f"{' '.join(process.args)} failed:\n{errors.read()}")
        gigabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9
        return json.load(output) | {"gigabytes": gigabytes}


def solve(arguments, inputs, flags):
    return run(
        SKYOPT, "solve", "slots", *inputs, *flags.split(), "--seed", arguments.seed, "--json"
    )


def build(path, **options):
    return run(sys.executable, "-c", BUILD, path, json.dumps(options, default=str))


def generate(arguments, path, flags, seed=0):
    command = [SKYOPT, "generate", "entries", *flags.split(), "--seed", arguments.seed + seed]
    subprocess.run([*map(str, command), "--out", path], check=True, capture_output=True)
    return path


def delay(result):
    """Minutes of delay. `solve` returns a plan only if it passes the check."""
    return result["metrics"].get("total_delay_min", float("inf"))


def france_inputs(arguments):
    cases = folder(arguments, "cases")
    return [cases / "france-entries.csv.gz", "--capacities", cases / "france-capacities.csv"]


def france(arguments):
    inputs = france_inputs(arguments)
    built = build(inputs[0], capacities=inputs[2])
    record("model built, s", built["build"], "< 3", built["build"] < 3)
    record("memory to read and build, GB", built["gigabytes"], "< 1", built["gigabytes"] < 1)
    record("fpfs, min", delay(solve(arguments, inputs, "--method fpfs")))
    casa = solve(arguments, inputs, "--method casa")
    record("casa, min", delay(casa))
    record("casa, windows left overloaded", casa["metrics"]["overloaded_after"])
    found = solve(arguments, inputs, "--backend local --time-limit 30")
    left = found["metrics"].get("overloaded_after")
    record("local in 30 s, windows overloaded", left, "0", left == 0)
    record("local in 30 s, min", delay(found), "<= 31,000", delay(found) <= 31_000)


def france_auto(arguments):
    found = solve(arguments, france_inputs(arguments), "--backend auto --time-limit 45")
    record("auto in 45 s, min", delay(found), "<= 28,000", delay(found) <= 28_000)
    gap = 100 * (1 - ((found["bound"] or [0])[0] or 0) / delay(found))
    record("auto in 45 s, gap to its bound, %", gap, "<= 15", gap <= 15)


def france_variants(arguments):
    inputs, local = france_inputs(arguments), "--backend local --time-limit 10"
    for model in ("basic", "sorting"):
        found = solve(arguments, inputs, f"{local} --model {model}")
        record(f"{model}, local in 10 s, min", delay(found))
    found = solve(arguments, inputs, f"{local} --objective max")
    record("--objective max, local in 10 s: largest, total", found["objective"])
    found = solve(arguments, inputs, f"{local} --max-delay 15 --overload auto")["metrics"]
    percents = found["overload_percent"], found["overload_bound_percent"]
    record("--max-delay 15 --overload auto: % found, % at least", percents)


def europe(arguments):
    airspace = folder(arguments, "data") / "france-sectors.geojson"
    day = folder(arguments, "traffic") / "europe-2018-01-01.so6"
    inputs = [day, "--airspace", airspace, "--capacity-ratio", 0.8]
    served = solve(arguments, inputs, "--method fpfs")
    seconds = served["seconds"]["read"]
    record("traffic read and entries computed, s", seconds, "< 15", seconds < 15)
    record("fpfs, min", delay(served))
    found = solve(arguments, inputs, "--time-limit 30")
    record(f"{found['backend']} in 30 s, min", delay(found))
    saved = 100 * (1 - delay(found) / delay(served))
    record("less delay than fpfs, %", saved, ">= 35", saved >= 35)


def one_sector(arguments):
    with tempfile.TemporaryDirectory() as scratch:
        entries = generate(arguments, Path(scratch, "one.csv"), "--flights 650 --sectors 1")

        def options(capacity):
            path = Path(scratch, f"{capacity}.csv")
            path.write_text(f"sector,capacity\nS01,{capacity}\n")
            return {"capacities": path, "max_delay": 60, "model": "sorting"}

        def fits(capacity):
            answer = skyopt.solve_problem(
                "slots", entries, options=options(capacity), method="fpfs"
            )
            return not answer.metrics["violations"]

        # On one sector, first planned, first served has the least largest delay.
        least = next(capacity for capacity in range(20, 100) if fits(capacity))
        record("least capacity that --max-delay 60 allows", least)
        inputs = [entries, "--max-delay", 60, "--capacities", options(least + 2)["capacities"]]
        for model in ("basic", "sliding"):
            found = solve(arguments, inputs, f"--model {model} --backend pyomo")
            what = f"{model}, capacity {least + 2}, pyomo"
            record(f"{what}, min", delay(found), "proved", found["status"] == "optimal")
            record(f"{what}, s", found["seconds"]["solve"])
        # The command hands every backend a start, and counts before it calls one. Not so here.
        for capacity in (least + 2, least, least - 1):
            parsed = Slots.Options(**options(capacity))
            day = timetable(Slots().read([entries], parsed), parsed)
            model = formulate(day, start=0 * day.max_delay).model
            model.minimize()
            began = time.monotonic()
            result = skyopt.solve(model, "cp", time_limit=15, seed=arguments.seed, config=False)
            seconds = time.monotonic() - began
            outcome = result.status.value if result.values is None else "a plan"
            met = outcome == ("infeasible" if capacity < least else "a plan") and seconds < 10
            record(f"sorting, capacity {capacity}, cp unaided: {outcome}, s", seconds, "< 10", met)


def other_seeds(arguments):
    with tempfile.TemporaryDirectory() as scratch:
        for seed in (1, 2, 3):
            inputs = [generate(arguments, Path(scratch, "day.csv"), "", seed)]
            served = delay(solve(arguments, inputs, "--capacity-ratio 0.8 --method fpfs"))
            found = solve(arguments, inputs, "--capacity-ratio 0.8 --backend local --time-limit 5")
            saved = 100 * (1 - delay(found) / served)
            record(f"day {seed}: local in 5 s, % under fpfs", saved, ">= 35", saved >= 35)


def growth(arguments):
    with tempfile.TemporaryDirectory() as scratch:
        small = generate(arguments, Path(scratch, "small.csv"), "--flights 32000")
        large = generate(arguments, Path(scratch, "large.csv"), "--flights 320000 --days 10")
        one, ten = (build(path, capacity_ratio=0.8) for path in (small, large))
        seconds = [each["read"] + each["build"] for each in (one, ten)]
        record("320,000 flights read and built, s", seconds[1])
        for what, ratio in (
            ("time", seconds[1] / seconds[0]),
            ("memory", ten["gigabytes"] / one["gigabytes"]),
        ):
            record(f"ten times the flights, times the {what}", ratio, "<= 12", ratio <= 12)
        found = solve(arguments, [large], "--capacity-ratio 0.8 --backend local --time-limit 45")
        record("local in 45 s, min", delay(found), "a valid plan", found["solution"] is not None)
        record("fpfs, min", delay(solve(arguments, [large], "--capacity-ratio 0.8 --method fpfs")))


if __name__ == "__main__":
    main(france, france_auto, france_variants, europe, one_sector, other_seeds, growth)
