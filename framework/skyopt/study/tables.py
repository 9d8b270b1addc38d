"""A study's figures as tables: a row for each run, and summaries for a reader."""

import numbers
import re
import statistics
from collections.abc import Sequence
from typing import Any

import pandas as pd

from skyopt.report import Section
from skyopt.report.page import shown
from skyopt.study import pairs
from skyopt.study.scores import Results, Score, grouped, least, proof_time, spelled_cost

Runs = Sequence[Score]
Row = dict[str, Any]
_FIRST = ("instance", "solver", "seed", "status", "objective", "bound", "seconds", "outcome")
_COST = re.compile(r"(objective|bound|best_known)(_\d+)?")
_NUMBER = re.compile(rf"{_COST.pattern}|seconds.*|time_to_best|memory_limit_mb|work_limit")


def run_table(results: Results) -> pd.DataFrame:
    """The rows of ``results.csv``. Later levels of a cost are ``objective_2`` and so on."""
    parts = zip(*map(_run_row, results.scores), strict=True)
    frames = [pd.DataFrame(list(rows)) for rows in parts]
    table = pd.concat(frames, axis=1) if frames else pd.DataFrame(columns=_FIRST)
    for name, column in table.items():
        if _NUMBER.fullmatch(str(name)):
            table[name] = column.astype(float)
        elif column.dtype == object and len({type(x) for x in column.dropna()}) > 1:
            table[name] = column.map(str, na_action="ignore")  # Parquet has one type a column.
    whole = [name for name, x in table.select_dtypes(float).items() if (x.dropna() % 1 == 0).all()]
    costs = [name for name in whole if _COST.fullmatch(str(name))]
    return table.astype({name: "Int64" for name in costs if not (table[name].abs() > 2**53).any()})


def _run_row(run: Score) -> tuple[Row, ...]:
    """In groups of columns, so that those that only some runs have stand with their like."""
    record, settings = run.record, run.record["settings"]
    costs = {"objective": run.cost, "bound": record.get("bound"), "best_known": run.best_known}
    first = {name: cost[0] if cost else None for name, cost in costs.items()}
    values = run.instance, run.solver, run.seed, record["status"], first["objective"]
    main = dict(zip(_FIRST, (*values, first["bound"], run.seconds, record["outcome"]), strict=True))
    later = {
        f"{name}_{level}": value
        for name, cost in costs.items()
        for level, value in enumerate((cost or ())[1:], 2)
    }
    scored = {
        "best_known": first["best_known"],
        "gap": run.gap,
        "proved": run.is_proved,
        "contradicted": run.is_contradicted,
        "time_to_best": run.time_to_best,
        "primal_integral": run.primal_integral,
        **{name: record.get(name) for name in ("stopped", "found_by", "bound_by")},
        **{f"seconds_{x}": record.get("seconds", {}).get(x) for x in ("read", "build", "compile")},
        "message": record.get("message") or " ".join(record.get("warnings", ())) or None,
        "problem": run.facts["problem"],
        "group": run.facts["group"],
        **{name: settings[name] for name in ("backend", "method", "time_limit", "work_limit")},
        **{name: settings[name] for name in ("threads", "memory_limit_mb")},
    }
    options = {f"option_{name}": value for name, value in run.facts["options"].items()}
    metrics = {
        f"metric_{name}": value
        for name, value in record.get("metrics", {}).items()
        if not isinstance(value, list | dict)
    }
    where = {"versions": _versions(run), **record.get("machine", {})}
    where |= {"started": record.get("started"), "key": record["key"]}
    return main, later, scored, options, metrics, where


def overview(scores: Runs) -> Section:
    """A row for each solver."""
    rows = [
        {
            "solver": solver,
            "runs": len(runs),
            "failed": sum(run.has_failed for run in runs),
            "plans": sum(run.cost is not None for run in runs),
            "at best known": sum(run.gap == 0 for run in runs),
            "proofs": sum(run.is_proved for run in runs),
            **_paces(runs),
        }
        for solver, runs in grouped(scores, "solver").items()
    ]
    text = (
        "Means over all runs. A run without a valid plan has a gap of 100%, and takes the whole "
        "time limit to its best; so does one without a proof to its proof. Time to proof is a "
        "geometric mean, shifted by 1 s."
    )
    if len({frozenset(run.instance for run in x) for x in grouped(scores, "solver").values()}) > 1:
        text += (
            " The solvers did not all get the same instances: only pairwise wins allow for that."
        )
    return Section("Solvers", text, table=pd.DataFrame(rows))


def details(scores: Runs, metrics: Sequence[str], by: str) -> Section:
    """A row for each solver on each ``instance``, or on each ``group`` of generated ones."""
    metrics = [x for x in metrics if any(x in run.record.get("metrics", ()) for run in scores)]
    rows = [
        {by: name, "solver": solver, **_costs(runs), **_paces(runs), **_means(runs, metrics)}
        for name, own in grouped(scores, by).items()
        for solver, runs in grouped(own, "solver").items()
    ]
    levels = dict.fromkeys("; ".join(run.facts["levels"]) or "the objective" for run in scores)
    text = (
        f"Costs are {', or '.join(levels)}. Their best, mean and spread (the standard deviation) "
        f"are over the valid plans of all {'seeds' if by == 'instance' else 'its instances'}."
    )
    return Section(f"By {by}", text, table=pd.DataFrame(rows))


def pairwise(duels: Sequence[pairs.Duel]) -> Section:
    rows = [
        {
            "by": each.criterion,
            "solver": each.first,
            "against": each.second,
            "wins": each.wins,
            "ties": each.ties,
            "losses": each.losses,
            "p": f"{each.p:.3g}",
            "p (Holm)": f"{each.corrected_p:.3g}",
            "better (*)": each.winner,
        }
        for each in duels
    ]
    text = (
        "Instances won and lost, by the cost of the plans and by the time to a proof. A difference "
        f"is significant (*) at {pairs.LEVEL:.0%} by the two-sided sign test, with Holm's "
        f"correction for all {len(rows)} comparisons. That takes at least six instances."
    )
    return Section("Pairwise wins", text, table=pd.DataFrame(rows))


def failures(scores: Runs) -> Section:
    rows = [
        (run.instance, run.solver, str(run.seed), run.record["outcome"], run.record["message"])
        for run in scores
        if run.has_failed
    ]
    table = pd.DataFrame(rows, columns=["instance", "solver", "seed", "outcome", "message"])
    return Section("Failed runs", "They count against their solvers above.", table=table)


def settings(scores: Runs) -> Section:
    def row(run: Score) -> tuple[Any, ...]:
        given, machine = run.record["settings"], run.record.get("machine")
        options = ", ".join(f"{k}={x}" for k, x in given["backends"][given["backend"]].items())
        hardware = machine and "{cpu}, {cores} cores, {memory_gb:g} GB".format(**machine)
        how = given["method"], f"{given['backend']} {options}".strip()
        return run.solver, *how, given["time_limit"], given["threads"], _versions(run), hardware

    columns = ["solver", "method", "backend", "limit (s)", "threads", "versions", "hardware"]
    table = pd.DataFrame(list(dict.fromkeys(map(row, scores))), columns=columns)
    return Section("How it was run", table=table)


def _versions(run: Score) -> str:
    return ", ".join(f"{name} {number}" for name, number in run.record["versions"].items())


def _costs(runs: Runs) -> Row:
    costs = [run.cost for run in runs if run.cost is not None]
    levels = list(zip(*costs, strict=False))
    is_infeasible = not costs and any(run.is_proved for run in runs)
    return {
        "best": "infeasible" if is_infeasible else spelled_cost(least(costs)),
        "mean": spelled_cost([statistics.fmean(x) for x in levels] or None),
        "spread": spelled_cost([_spread(x) for x in levels] if levels and costs[1:] else None),
        "plans": f"{len(costs)}/{len(runs)}",
        "proofs": f"{sum(run.is_proved for run in runs)}/{len(runs)}",
    }


def _spread(values: Sequence[float]) -> float:
    return float(f"{statistics.stdev(values):.3g}")


def _paces(runs: Runs) -> Row:
    found = [run.horizon if run.time_to_best is None else run.time_to_best for run in runs]
    figures = {
        "gap (%)": 100 * statistics.fmean(run.gap for run in runs),
        "time to best (s)": statistics.fmean(found),
        "primal integral (s)": statistics.fmean(run.primal_integral for run in runs),
        "time to proof (s)": proof_time(runs),
    }
    return {name: f"{value:,.2f}" for name, value in figures.items()}


def _means(runs: Runs, metrics: Sequence[str]) -> Row:
    def mean(name: str) -> str:
        values = [run.record.get("metrics", {}).get(name) for run in runs]
        known = [float(each) for each in values if isinstance(each, numbers.Real)]
        return shown(statistics.fmean(known) if known else None)

    return {name.replace("_", " "): mean(name) for name in metrics}
