"""A plan in pictures, after figures 6 to 10 of the paper."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from skyopt import Answer
from skyopt.arrays import FloatArray, IntArray
from skyopt.report import Section, literal
from skyopt_atm.plots import BLUE
from skyopt_atm.slots.curves import sector_curves
from skyopt_atm.slots.output import dates, period_table
from skyopt_atm.slots.overload_map import overload_maps
from skyopt_atm.slots.verify import Evidence, Loads

_MOST_SECTORS = 6
_MOST_BARS = 60


def sections(answer: Answer) -> Iterator[Section]:
    """The overloads on a map, the delays, the busiest sectors, and a table of them all."""
    instance, found = answer.instance, answer.verdict.evidence
    before, after = (_peak_percent(answer, loads) for loads in (found.before, found.after))
    yield overload_maps(instance, before, after)
    if delayed := answer.metrics["delayed"]:
        yield Section(
            "Delays",
            f"{answer.metrics['flights'] - delayed:,} flights leave on time and are not shown; "
            f"{answer.metrics['delayed_over_15']:,} wait more than 15 min.",
            [_distribution(found, answer.options.step), _by_hour(answer)],
        )
    for rank, sector in enumerate(_busiest(answer).tolist()):
        yield sector_curves(answer, sector, is_first=rank == 0)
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


def _distribution(found: Evidence, step: int) -> go.Figure:
    delays = found.delay_min[found.delay_min > 0]
    width = step * (int(delays.max()) // (step * _MOST_BARS) + 1)
    minutes, flights = np.unique(np.ceil(delays / width) * width, return_counts=True)
    bars = go.Bar(x=minutes, y=flights, width=0.85 * width, marker_color=BLUE)
    return go.Figure(bars).update_layout(
        title="Delayed flights by their delay",
        xaxis={"title": "minutes", "range": [0, minutes.max() + width]},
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
