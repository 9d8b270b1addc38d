"""A sector's entries and occupancy over time, as planned and with the delays."""

import numpy as np
import plotly.graph_objects as go

from skyopt import Answer
from skyopt.arrays import FloatArray, IntArray
from skyopt.report import Section
from skyopt_atm.plots import BLUE, GREY, LEGEND_ABOVE, RED

_INSIDE_MIN = 10


def sector_curves(answer: Answer, sector: int, *, is_first: bool) -> Section:
    """The section of one sector. The first of a report says how to read them all."""
    entries, options = answer.instance.entries, answer.options
    ours = entries.sector == sector
    time_s, exit_s = entries.time_s[ours], entries.exit_s[ours]
    shifts = {
        "planned": 0,
        "with delays": 60 * answer.verdict.evidence.delay_min[entries.flight[ours]],
    }
    floored = time_s - (time_s - answer.instance.origin_s) % (60 * options.step)
    # An entry is in the windows that start from just under a window before it, up to its step.
    counted = floored + 60 * options.step
    rolling = _figure(f"Entries in the next {options.window} min", "entries")
    for name, shift in shifts.items():
        _add_line(rolling, name, *_count(counted + shift - 60 * options.window, counted + shift))
    latest_s = (counted + shifts["with delays"]).max()
    _add_capacity(rolling, answer, sector, counted.min() - 60 * options.window, latest_s)
    figures = [rolling]
    text = "The curves count a window from every step, whichever windows the model limits."
    if (known := ~np.isnan(exit_s)).any():
        figures.append(_figure(f"Most flights inside, by {_INSIDE_MIN} min", "flights"))
        for name, shift in shifts.items():
            _add_line(figures[1], name, *_peaks((time_s + shift)[known], (exit_s + shift)[known]))
    text = text if is_first else ""
    if known.any() and not known.all():
        text += f" Entries with no exit time, not shown inside: {int((~known).sum()):,}."
    return Section(f"Sector {entries.sector_names[sector]}", text.strip(), figures)


def _figure(title: str, unit: str) -> go.Figure:
    return go.Figure().update_layout(
        title={"text": title, "y": 0.97},
        height=320,
        margin={"t": 64},
        xaxis={"title": "UTC", "type": "date"},
        yaxis={"title": unit, "rangemode": "tozero"},
        legend=LEGEND_ABOVE,
    )


def _count(
    since_s: FloatArray, until_s: FloatArray, *more: FloatArray
) -> tuple[FloatArray, IntArray]:
    """The ends of the intervals and any `more` moments, and how many intervals hold each."""
    moments = np.unique(np.concatenate([since_s, until_s, *more]))
    begun, ended = (np.searchsorted(np.sort(s), moments, "right") for s in (since_s, until_s))
    return moments, begun - ended


def _peaks(since_s: FloatArray, until_s: FloatArray) -> tuple[FloatArray, IntArray]:
    """The same count, as its peak in each few minutes: at a day's scale the rest is a blur."""
    width_s = 60 * _INSIDE_MIN
    starts = np.unique(np.append(since_s, until_s)[:, None] // width_s + [0, 1]) * width_s
    moments, count = _count(since_s, until_s, starts)
    return starts, np.maximum.reduceat(count, np.searchsorted(moments, starts))


def _add_line(figure: go.Figure, name: str, moments: FloatArray, count: IntArray) -> None:
    is_planned = name == "planned"
    figure.add_scatter(
        x=1000 * moments,
        y=count,
        name=name,
        mode="lines",
        line={"shape": "hv", "color": GREY if is_planned else BLUE, "width": 1.3},
    )


def _add_capacity(
    figure: go.Figure, answer: Answer, sector: int, since_s: float, until_s: float
) -> None:
    periods = answer.instance.periods
    ours = (periods.sector == sector) & (periods.start_s < until_s) & (periods.end_s > since_s)
    ends = np.clip([periods.start_s[ours], periods.end_s[ours]], since_s, until_s)
    percent = answer.metrics["overload_percent"]
    levels = {"capacity": answer.verdict.evidence.declared}
    if percent:
        levels[f"+{percent:g}%"] = answer.verdict.evidence.places
    for (name, level), dash in zip(levels.items(), ("dash", "dot"), strict=False):
        figure.add_scatter(
            x=1000 * ends[[0, 1, 1]].T.ravel(),
            y=(level[ours, None] * [1, 1, np.nan]).ravel(),
            name=name,
            mode="lines",
            line={"color": RED, "dash": dash, "width": 1.5},
        )
