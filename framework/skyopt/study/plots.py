"""The pictures of a comparison on one problem. A solver keeps its colour and dashes in all."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from skyopt.report import PALETTE, Section, literal
from skyopt.study.pairs import Duel
from skyopt.study.scores import Score, grouped

Runs = Sequence[Score]
Curve = tuple[Sequence[float], Sequence[float]]
_LEAST_SECONDS = 0.01
_MOST_INSTANCES, _INSTANTS = 7, 200
_DASHES = ("solid", "dash", "dot", "dashdot")
_GOALS: dict[str, Callable[[Score], float | None]] = {
    "the best known value": lambda run: run.time_to_best_known,
    "a proof": lambda run: run.time_to_proof,
}


def sections(scores: Runs) -> Iterator[Section]:
    solvers = grouped(scores, "solver")
    goals = {x: when for x, when in _GOALS.items() if any(when(r) is not None for r in scores)}
    if not goals:
        return
    yield Section(
        "Performance profiles",
        "The share of a solver's runs that are within a factor of the fastest run with the same "
        "instance and seed, or within a gap of the best known value. Higher is better. A run that "
        "fails never counts, and times under 0.01 s are taken as 0.01 s.",
        [*(_profile(solvers, goal, when) for goal, when in goals.items()), _quality(solvers)],
    )
    yield Section(
        "Solved against time",
        "How many runs had got there after so many seconds of solving. Higher is better.",
        [_solved(solvers, goal, when) for goal, when in goals.items()],
    )
    instances = grouped(scores, "instance")
    hardest = sorted(instances, key=lambda x: -sum(run.primal_integral for run in instances[x]))
    chosen = [name for name in instances if name in hardest[:_MOST_INSTANCES]]
    which = "each instance" if len(chosen) == len(instances) else "the hardest instances"
    figures = [_convergence(solvers, "All instances", scores)] * (len(instances) > 1)
    yield Section(
        "Convergence",
        f"The mean gap to the best known value over time, on {which}. It is 100% until there is "
        "a valid plan, and is drawn at 0.01% once it is less. Lower is better.",
        figures + [_convergence(solvers, name, instances[name]) for name in chosen],
    )


def win_maps(duels: Sequence[Duel]) -> list[go.Figure]:
    """For each criterion, wins and losses of the row against the column; a star if significant."""
    figures = []
    for criterion, found in itertools.groupby(duels, lambda each: each.criterion):
        cells: dict[tuple[str, str], tuple[float, str]] = {}
        for each in found:
            balance = (each.wins - each.losses) / max(each.wins + each.ties + each.losses, 1)
            star = " *" * (each.winner is not None)
            cells[each.first, each.second] = balance, f"{each.wins}:{each.losses}{star}"
            cells[each.second, each.first] = -balance, f"{each.losses}:{each.wins}{star}"
        names = list(dict.fromkeys(row for row, _ in cells))
        grid = [[cells.get((row, column), (None, "")) for column in names] for row in names]
        labels = [literal(name) for name in names]
        heat = go.Heatmap(
            z=[[balance for balance, _ in row] for row in grid],
            text=[[text for _, text in row] for row in grid],
            x=labels,
            y=labels,
            texttemplate="%{text}",
            hoverinfo="skip",
            colorscale=[[0, "#f0a875"], [0.5, "#f3f4f6"], [1, "#7fb8d8"]],
            zmin=-1,
            zmax=1,
            showscale=False,
            xgap=2,
            ygap=2,
        )
        axis = {"type": "category", "showgrid": False}
        layout = {"xaxis": axis, "yaxis": axis | {"autorange": "reversed"}}
        title = f"By {criterion}: row against column"
        figures.append(go.Figure(heat, layout | {"title": title, "height": 160 + 36 * len(names)}))
    return figures


def _profile(solvers: Mapping[str, Runs], goal: str, when: Callable[[Score], Any]) -> go.Figure:
    fastest: dict[tuple[str, int], float] = {}
    for run in itertools.chain(*solvers.values()):
        if when(run) is not None:
            seconds = max(when(run), _LEAST_SECONDS)
            fastest[run.instance, run.seed] = min(
                fastest.get((run.instance, run.seed), math.inf), seconds
            )

    def ratios(runs: Runs) -> list[float]:
        reached = [run for run in runs if when(run) is not None]
        return [max(when(x), _LEAST_SECONDS) / fastest[x.instance, x.seed] for x in reached]

    values = {name: ratios(runs) for name, runs in solvers.items()}
    end = 2 * max(itertools.chain(*values.values()))
    curves = {name: _rising(x, 1, end, 100 / len(solvers[name])) for name, x in values.items()}
    x_axis = {"title": "times as long as the fastest", "type": "log"}
    return _lines(f"Time to {goal}", curves, list(solvers), x_axis, _PERCENT_OF_RUNS)


_PERCENT_OF_RUNS = {"title": "% of runs", "range": [-2, 102]}


def _quality(solvers: Mapping[str, Runs]) -> go.Figure:
    gaps = {name: [100 * run.gap for run in runs if run.gaps] for name, runs in solvers.items()}
    end = max(1.2 * max(itertools.chain(*gaps.values())), 1)
    curves = {name: _rising(x, 0, end, 100 / len(solvers[name])) for name, x in gaps.items()}
    x_axis = {"title": "gap to the best known value (%)"}
    return _lines("Quality of the plan", curves, list(solvers), x_axis, _PERCENT_OF_RUNS)


def _solved(solvers: Mapping[str, Runs], goal: str, when: Callable[[Score], Any]) -> go.Figure:
    runs = list(itertools.chain(*solvers.values()))
    end = max(max(run.horizon, when(run) or 0, 2 * _LEAST_SECONDS) for run in runs)
    curves = {
        name: _rising([when(x) for x in own if when(x) is not None], _LEAST_SECONDS, end, 1)
        for name, own in solvers.items()
    }
    x_axis, y_axis = {"title": "seconds", "type": "log"}, {"title": "runs", "rangemode": "tozero"}
    return _lines(f"Runs with {goal}", curves, list(solvers), x_axis, y_axis)


def _convergence(solvers: Mapping[str, Runs], title: str, runs: Runs) -> go.Figure:
    end = max(max(run.horizon, run.time_to_best or 0, 2 * _LEAST_SECONDS) for run in runs)
    instants = np.geomspace(_LEAST_SECONDS, end, _INSTANTS)

    def gaps(run: Score) -> np.ndarray:
        times, values = np.array([(-1, 1), *run.gaps]).T
        return values[np.searchsorted(times, instants * (1 + 1e-9), "right") - 1]  # type: ignore[no-any-return]

    curves = {}
    for name, own in grouped(runs, "solver").items():
        mean = np.maximum(100 * np.mean([gaps(run) for run in own], axis=0), 0.01)
        is_kept = np.r_[True, np.diff(mean)[:-1] != 0, True]
        curves[name] = instants[is_kept].tolist(), mean[is_kept].tolist()
    y_axis = {"title": "gap (%)", "type": "log", "range": [-2.15, 2.15], "dtick": 1}
    return _lines(title, curves, list(solvers), {"title": "seconds", "type": "log"}, y_axis)


def _rising(values: Sequence[float], start: float, end: float, step: float) -> Curve:
    """How many of the values are at most x, from `start` to `end`."""
    x = np.unique(np.clip([start, *values, end], start, end))
    return x.tolist(), (step * np.searchsorted(np.sort(values), x, "right")).tolist()


def _lines(
    title: str,
    curves: Mapping[str, Curve],
    solvers: list[str],
    x_axis: Mapping[str, Any],
    y_axis: Mapping[str, Any],
) -> go.Figure:
    def style(number: int) -> dict[str, Any]:
        dash = _DASHES[(number + number // len(PALETTE)) % len(_DASHES)]
        return {"color": PALETTE[number % len(PALETTE)], "dash": dash, "shape": "hv"}

    lines = [
        go.Scatter(x=x, y=y, name=literal(name), mode="lines", line=style(solvers.index(name)))
        for name, (x, y) in curves.items()
    ]
    ticks = {"minorloglabels": "none"} if x_axis.get("type") == "log" else {}
    layout = {"title": literal(title), "xaxis": {**x_axis, **ticks}, "yaxis": y_axis}
    return go.Figure(lines, layout | {"showlegend": True, "height": 320})
