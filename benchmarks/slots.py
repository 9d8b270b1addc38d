"""Measure the `slots` problem against its targets, through the command line."""

import tempfile
import time
from pathlib import Path

from harness import build, command, folder, main, record

import skyopt
from skyopt_atm.slots import Slots
from skyopt_atm.slots.model import formulate
from skyopt_atm.slots.timetable import timetable


def solve(arguments, inputs, flags):
    words = *inputs, *flags.split(), "--seed", arguments.seed, "--json"
    return command("solve", "slots", *words, allowed=(0, 3, 4)).result


def generate(arguments, path, flags, seed=0):
    command("generate", "entries", *flags.split(), "--seed", arguments.seed + seed, "--out", path)
    return path


def delay(result):
    """Minutes of delay. `solve` returns a plan only if it passes the check."""
    return result["metrics"].get("total_delay_min", float("inf"))


def france_inputs(arguments):
    cases = folder(arguments, "cases")
    return [cases / "france-entries.csv.gz", "--capacities", cases / "france-capacities.csv"]


def france(arguments):
    inputs = france_inputs(arguments)
    built = build("slots", inputs[0], capacities=inputs[2])
    seconds = built.result["build"] + built.result["normalize"]
    record("model built, s", seconds, "< 3", seconds < 3)
    record("memory to read and build, GB", built.gigabytes, "< 1", built.gigabytes < 1)
    record("fpfs, min", delay(solve(arguments, inputs, "--method fpfs")))
    casa = solve(arguments, inputs, "--method casa")
    record("casa, min", delay(casa))
    record("casa, windows left overloaded", casa["metrics"]["overloaded_after"])
    found = solve(arguments, inputs, "--backend local --time-limit 30")
    left = found["metrics"].get("overloaded_after")
    record("local in 30 s, windows overloaded", left, "0", left == 0)
    record("local in 30 s, min", delay(found), "<= 31,000", delay(found) <= 31_000)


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


if __name__ == "__main__":
    main(france, france_variants, europe, one_sector, other_seeds)
