"""A plan in pictures, after figures 6 to 10 of the paper."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from skyopt import Answer
from skyopt.arrays import FloatArray, IntArray
from skyopt.report import Section, literal
from skyopt_atm.plots import BLUE, GREY, LEGEND_ABOVE, RED
from skyopt_atm.slots.overload_map import overload_maps
from skyopt_atm.slots.tables import dates, period_table
from skyopt_atm.slots.verify import Evidence, Loads

_MOST_SECTORS = 6
_MOST_BARS = 60
_INSIDE_MIN = 10


def sections(answer: Answer) -> Iterator[Section]:
    """The overloads on a map, the delays, the busiest sectors, and a table of them all."""
    instance, found = answer.instance, answer.verdict.evidence
    before, after = (_peak_percent(answer, loads) for loads in (found.before, found.after))
    yield overload_maps(instance, before, after)
    yield Section(
        "Delays",
        f"{answer.metrics['flights'] - answer.metrics['delayed']:,} flights leave on time and are "
        f"not shown; {int((found.delay_min <= 15).sum()):,} in all wait 15 min at most.",
        [_distribution(found, answer.options.step), _by_hour(answer)],
    )
    for rank, sector in enumerate(_busiest(answer).tolist()):
        yield _sector(answer, sector, is_first=rank == 0)
    table = period_table(instance, found)
    table = table.iloc[np.argsort(table["window_holds"] - table["peak_before"], kind="stable")]
    yield Section(
        "Sector-periods",
        "Capacity is in entries an hour. A peak is the most entries in one of the model's windows. "
        "Times are in UTC, and all rows are in loads.csv.",
        table=table.dropna(axis="columns", how="all"),
    )


def _peak_percent(answer: Answer, loads: Loads) -> FloatArray:
    """Each sector's fullest window as a percentage of its declared capacity; NaN without one."""
    periods = answer.instance.periods
    holds = answer.verdict.evidence.declared[loads.period]
    percent = np.full(len(answer.instance.entries.sector_names), np.nan)
    percent[periods.sector] = 0
    share = np.divide(loads.entries, holds, where=holds > 0, out=np.full(len(holds), np.inf))
    np.fmax.at(percent, periods.sector[loads.period], 100 * np.where(loads.entries, share, 0))
    return percent


def _busiest(answer: Answer) -> IntArray:
    """The sectors with the most planned entries over capacity, and then with the most entries."""
    instance, found = answer.instance, answer.verdict.evidence
    traffic = np.bincount(instance.entries.sector, minlength=len(instance.entries.sector_names))
    excess = np.maximum(found.before.entries - found.places[found.before.period], 0)
    over = np.bincount(instance.periods.sector[found.before.period], excess, len(traffic))
    order = np.lexsort((-traffic, -over))
    return order[traffic[order] > 0][:_MOST_SECTORS]


def _sector(answer: Answer, sector: int, *, is_first: bool) -> Section:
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


def _distribution(found: Evidence, step: int) -> go.Figure:
    delays = found.delay_min[found.delay_min > 0]
    width = step * (int(delays.max(initial=0)) // (step * _MOST_BARS) + 1)
    minutes, flights = np.unique(np.ceil(delays / width) * width, return_counts=True)
    bars = go.Bar(x=minutes, y=flights, width=0.85 * width, marker_color=BLUE)
    return go.Figure(bars).update_layout(
        title="Delayed flights by their delay",
        xaxis={"title": "minutes", "range": [0, minutes.max(initial=0) + width]},
        yaxis={"title": "flights", "rangemode": "nonnegative"},
    )


def _by_hour(answer: Answer) -> go.Figure:
    entries = answer.instance.entries
    first_s = entries.time_s[np.unique(entries.flight, return_index=True)[1]]
    hours, hour = np.unique(first_s // 3600 * 3600, return_inverse=True)
    minutes = np.bincount(hour, answer.verdict.evidence.delay_min)
    bars = go.Bar(
        x=1000 * (hours + 1800),
        y=minutes,
        width=0.85 * 3_600_000,
        marker_color=BLUE,
        text=[literal(f"{time:%Y-%m-%d %H:%M}") for time in dates(hours)],
        textposition="none",
        hoverinfo="text+y",
    )
    return go.Figure(bars).update_layout(
        title="Delay by hour of first entry",
        xaxis={"title": "UTC", "type": "date"},
        yaxis={"title": "minutes", "rangemode": "nonnegative"},
    )
