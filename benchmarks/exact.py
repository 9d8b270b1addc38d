"""Measure the exact backends on models that are too large for them.

Each must keep its time limit and a bound on memory, and say that the model is too large. MODELS and
BACKENDS name the ones to run, between commas; all of them take about five minutes.
"""

import os

from harness import at_most, command, folder, main, record

from skyopt.plugin import installed

EXACT = ("cp", "python-constraint", "highs", "pyomo", "cpsat")
SECONDS, GRACE_SECONDS, MOST_GIGABYTES = 5, 1, 3


def largest_models(arguments):
    """The arguments of ``skyopt solve`` for each."""
    cases, graphs = folder(arguments, "cases"), folder(arguments, "data") / "dimacs"
    slots = ["slots", cases / "france-entries.csv.gz", "--max-delay", 120]
    slots += ["--capacities", cases / "france-capacities.csv"]
    return {
        "levels": ["levels", cases / "day-32156.csv.gz", "--uncertainty", 7],
        **{model: [*slots, "--model", model] for model in ("basic", "sliding", "sorting")},
        "sectors": ["sectors", cases / "network-1000.json", "--sectors", 80],
        "coloring": ["coloring", graphs / "flat1000_76_0.col"],
    }


def chosen(variable, names):
    return os.environ.get(variable, ",".join(names)).split(",")


def too_large(arguments):
    models = largest_models(arguments)
    for model in chosen("MODELS", models):
        for backend in chosen("BACKENDS", EXACT):
            what = f"{model}, {backend}"
            if reason := installed().backends[backend].unavailable():
                print(f"{what}: skipped, {reason}")
                continue
            flags = ["--backend", backend, "--time-limit", SECONDS, "--seed", arguments.seed]
            # Status 4 says that no solution was found.
            run = command("solve", *models[model], *flags, "--json", allowed=(0, 4))
            result = run.result
            timed = f"{what}: seconds (whole command {run.seconds:.1f})"
            at_most(timed, float(result["seconds"]["solve"]), SECONDS + GRACE_SECONDS)
            at_most(f"{what}: peak GB", run.gigabytes, MOST_GIGABYTES)
            told = [text for text in result["warnings"] if "too large for backend" in text]
            is_plain = bool(told) or result["status"] == "optimal"
            record(f"{what}: status", result["status"], "optimal, or says why", is_plain)
            for text in told:
                print(f"  ({text})")


if __name__ == "__main__":
    main(too_large)
