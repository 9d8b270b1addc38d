"""The report of one answer: what every problem shows, around the problem's own sections."""

from __future__ import annotations

import numbers
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd
import plotly.graph_objects as go

from skyopt.report.page import PALETTE, Section, literal, render, shown
from skyopt.report.wording import objective_names, outcome

if TYPE_CHECKING:
    from skyopt.solving.answer import Answer


def answer_page(answer: Answer) -> str:
    """The text of ``report.html``."""
    own = [] if answer.solution is None else list(answer._definition.report(answer))
    inputs = ", ".join(Path(path).name for path in answer._inputs)
    return render(
        f"{answer.problem.capitalize()}: {inputs}" if inputs else answer.problem.capitalize(),
        [*own, *_progress(answer), _settings(answer)],
        lead=[*(line for line in answer.summary() if not line.startswith(" ")), outcome(answer)],
        figures={
            name.replace("_", " "): value
            for name, value in answer.metrics.items()
            if isinstance(value, numbers.Real)
        },
        warnings=answer.warnings,
    )


def _progress(answer: Answer) -> list[Section]:
    if not answer.objective or not any(step.objective for step in answer.trace):
        return []
    names = objective_names(answer._definition, answer.options, len(answer.objective))
    figures = [_level(answer, level, name) for level, name in enumerate(names)]
    text = "The best plan so far, and the proved lower bound where there is one."
    if len(names) > 1:
        text += " A later objective may rise while an earlier one falls."
    return [Section("The objective over time", text, figures)]


def _level(answer: Answer, level: int, name: str) -> go.Figure:
    figure = go.Figure()
    for label, field, style in (
        ("best plan", "objective", {"color": PALETTE[0]}),
        ("lower bound", "bound", {"color": PALETTE[6], "dash": "dot"}),
    ):
        steps = [(step.seconds, getattr(step, field)) for step in answer.trace]
        points = [(at, known[level]) for at, known in steps if known and known[level] is not None]
        if points:
            x, y = zip(
                *points, (max(answer.seconds["solve"], points[-1][0]), points[-1][1]), strict=True
            )
            figure.add_scatter(x=x, y=y, name=label, mode="lines", line=style | {"shape": "hv"})
    return figure.update_layout(
        title=literal(name.capitalize()),
        height=300,
        xaxis={"title": "seconds", "rangemode": "tozero"},
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1.02, "yanchor": "bottom"},
    )


def _settings(answer: Answer) -> Section:
    settings = answer._settings
    rows = {
        "method": answer.method,
        "backend": answer.backend,
        **settings.backends.get(answer.backend or "", {}),
        "time limit": f"{settings.time_limit:g} s",
        "seed": str(settings.seed),
        "threads": settings.cores,
        **answer.options.model_dump(by_alias=True, exclude_none=True),
        "seconds": ", ".join(f"{name} {value:.1f}" for name, value in answer.seconds.items()),
    }
    values = {
        name.replace("_", " "): ", ".join(map(shown, x))
        if isinstance(x, tuple | list)
        else shown(x)
        for name, x in rows.items()
    }
    table = pd.DataFrame([row for row in values.items() if row[1]], columns=["setting", "value"])
    return Section("How it was run", table=table)
