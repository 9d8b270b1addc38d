"""Measure `auto` against its targets, the single backends, and CP-SAT and HiGHS used directly.

The whole table takes about two hours, half of them on the graphs. Two variables shorten it:
RIVALS names the rivals to run, between commas (such as local,direct-cp-sat; empty for none),
and GRAPHS the beginnings of the names of the graphs.
"""

import math
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import peers
from harness import at_most, build, command, folder, main, record

import skyopt
from skyopt.plugin import installed, precedes
from skyopt.rewrite import normalize

SINGLE = ("local", "cp", "highs", "cpsat", "lns")
DIRECT = tuple(f"direct-{name}" for name in peers.NAMES)


@dataclass(frozen=True)
class Score:
    """The cost of a plan, infinite without one, and whether it is proved optimal."""

    cost: tuple[float, ...]
    proved: bool

    def __str__(self):
        return ", ".join(f"{each:,.10g}" for each in self.cost) + " proved" * self.proved

    def is_near(self, other):
        """Whether it is at most 1% worse, at the first level where they differ."""
        for ours, theirs in zip(self.cost, other.cost, strict=True):
            if not math.isclose(ours, theirs):
                return ours <= theirs + 0.01 * abs(theirs)
        return True

    def standing(self, other):
        """1 if ahead, by cost or else by proof; 0 if level; -1 if behind."""
        if self.cost != other.cost and math.inf in (self.cost[0], other.cost[0]):
            return 1 if self.cost < other.cost else -1
        by_cost = precedes(self.cost, other.cost) - precedes(other.cost, self.cost)
        return by_cost or self.proved - other.proved


def rivals():
    chosen = os.environ.get("RIVALS", ",".join(SINGLE + DIRECT)).split(",")
    without = ("cpsat", "direct-cp-sat") if installed().backends["cpsat"].unavailable() else ()
    return [name for name in chosen if name and name not in without]


def contest(arguments, problem, path, seconds, unbeatable=-math.inf, **options):
    """The answer of `auto`, which the problem has verified, and everyone's score.

    The rivals do not run if `auto` reaches a cost that is `unbeatable`.
    """
    limits = {"time_limit": seconds, "seed": arguments.seed, "config": False}
    answer = skyopt.solve_problem(problem, path, options=options, backend="auto", **limits)
    model = installed().problem(problem).formulate(answer.instance, answer.options).model
    nothing = (math.inf,) * len(model.objective)
    scores = {"auto": Score(answer.objective or nothing, answer.status == "optimal")}
    for name in rivals() if scores["auto"].cost[0] > unbeatable else ():
        if name in DIRECT:
            peer = name.removeprefix("direct-")
            cost, proved = peers.solve_directly(peer, normalize(model), seconds, arguments.seed)
        else:
            try:
                result = skyopt.solve(model, name, **limits)
                cost, proved = result.objective, result.status == "optimal"
            except (skyopt.InputError, skyopt.PluginError) as error:
                print(f"  ({name}: {error!s:.200})")
                cost, proved = None, False
        scores[name] = Score(cost or nothing, proved)
    return answer, scores


def compare(what, scores):
    ours = scores["auto"]
    record(f"{what}: auto", ours)
    for name, theirs in scores.items():
        if name in DIRECT:
            # Nobody can be ahead of a proved optimum.
            is_ahead = ours.standing(theirs) >= (0 if theirs.proved else 1)
            record(f"{what}: {name}", theirs, "auto is ahead", is_ahead)
        elif name != "auto":
            record(f"{what}: {name}", theirs, "auto within 1%", ours.is_near(theirs))


def gap_percent(answer, level):
    if answer.objective is None or answer.bound[level] is None:
        return math.inf
    return 100 * (1 - answer.bound[level] / answer.objective[level])


def day_22453(arguments):
    day = folder(arguments, "cases") / "day-22453.csv.gz"
    answer, scores = contest(arguments, "levels", day, 45, uncertainty=1)
    at_most("conflicts", scores["auto"].cost[0], 0)
    at_most("levels shifted", scores["auto"].cost[1], 4780)
    at_most(f"gap to the bound {answer.bound[1]}, %", gap_percent(answer, 1), 8)
    compare("conflicts, shifted", scores)


def day_32156(arguments):
    day = folder(arguments, "cases") / "day-32156.csv.gz"
    answer, scores = contest(arguments, "levels", day, 45, uncertainty=7)
    at_most(f"conflicts (bound {answer.bound[0]})", scores["auto"].cost[0], 1450)
    compare("conflicts, shifted", scores)


def france(arguments):
    cases = folder(arguments, "cases")
    entries, capacities = cases / "france-entries.csv.gz", cases / "france-capacities.csv"
    answer, scores = contest(arguments, "slots", entries, 45, capacities=capacities, max_delay=120)
    at_most("minutes of delay", scores["auto"].cost[0], 28_000)
    at_most(f"gap to the bound {answer.bound[0]}, %", gap_percent(answer, 0), 15)
    compare("total, largest delay", scores)


def network_1000(arguments):
    network = folder(arguments, "cases") / "network-1000.json"
    answer, scores = contest(arguments, "sectors", network, 45, sectors=80)
    at_most(f"cut (bound {answer.bound[0]})", scores["auto"].cost[0], 48_800)
    compare("cut", scores)


def situations(arguments):
    for shape in ("roundabout", "flows", "grid"):
        path = folder(arguments, "cases") / f"situation-{shape}-20.csv"
        answer, scores = contest(arguments, "conflicts", path, 5, level_changes=0)
        took = answer.seconds["solve"]
        record(f"{shape}-20: seconds", took, "proved in 5", scores["auto"].proved)
        compare(f"{shape}-20", scores)


def graphs(arguments):
    """The rivals run on the graphs where `auto` stays above the best known value."""
    where = folder(arguments, "data") / "dimacs"
    known = pd.read_csv(where / "reference.csv", index_col="name").best_known
    chosen = known[known.index.str.startswith(tuple(os.environ.get("GRAPHS", "").split(",")))]
    table = {}
    for name, best in chosen.items():
        table[name] = contest(arguments, "coloring", where / f"{name}.col", 60, best)[1]
        line = "; ".join(f"{who} {score}" for who, score in table[name].items())
        print(f"  {name} (best known {best}): {line}", flush=True)
    at_best = sum(table[name]["auto"].cost[0] <= best for name, best in chosen.items())
    proved = sum(scores["auto"].proved for scores in table.values())
    for what, count, least in (("at the best known value", at_best, 46), ("proved", proved, 42)):
        target = (f"at least {least}", count >= least) if len(chosen) == len(known) else ()
        record(f"auto: of {len(chosen)} graphs, {what}", count, *target)
    for who in rivals():
        pairs = [(scores["auto"], scores[who]) for scores in table.values() if who in scores]
        if who in DIRECT:
            standings = [ours.standing(theirs) for ours, theirs in pairs]
            ahead, behind = standings.count(1), standings.count(-1)
            figure = f"{ahead}, {behind}"
            record(f"{who}: graphs with auto ahead, behind", figure, "ahead", ahead > behind)
        else:
            far = sum(not ours.is_near(theirs) for ours, theirs in pairs)
            at_most(f"{who}: graphs with auto over 1% behind", far, 0)


def growth(arguments):
    """One generated day of 32,000 flights against ten of them."""
    for problem, kind, options in (
        ("levels", "day", {"uncertainty": 3}),
        ("slots", "entries", {"capacity_ratio": 0.8}),
    ):
        with tempfile.TemporaryDirectory() as scratch:
            figures, path = [], Path(scratch, "traffic.parquet")
            for days in (1, 10):
                size = "--flights", 32_000 * days, "--days", days, "--seed", arguments.seed
                command("generate", kind, *size, "--out", path)
                run = build(problem, path, **options)
                figures.append((sum(run.result.values()), run.gigabytes))
                words = "{:.1f} s, {:.2f} GB".format(*figures[-1])
                record(f"{problem}, {32_000 * days:,} flights: read, detect and build", words)
            for what, one, ten in zip(("times", "memories"), *figures, strict=True):
                at_most(f"{problem}: ratio of the {what}", ten / one, 12)
            flags = [
                x for key, value in options.items() for x in (f"--{key.replace('_', '-')}", value)
            ]
            run = command(
                "solve", problem, path, *flags, "--time-limit", 45, "--json", allowed=(0, 4)
            )
        # `solve` returns a plan only if it passes the check.
        cost, bound = run.result["objective"], run.result["bound"]
        what = f"{problem}: 45 s of {run.seconds:.0f}, {run.gigabytes:.1f} GB, bound {bound}"
        record(what, cost, "a valid plan", cost is not None)


if __name__ == "__main__":
    main(day_22453, day_32156, france, network_1000, situations, graphs, growth)
