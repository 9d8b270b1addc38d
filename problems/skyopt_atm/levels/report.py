"""An allocation in pictures."""

from collections.abc import Iterator

import numpy as np
import plotly.graph_objects as go

from skyopt import Answer
from skyopt.arrays import FloatArray, IntArray
from skyopt.report import Section, literal
from skyopt_atm.levels.detection import Encounters
from skyopt_atm.levels.instance import Instance
from skyopt_atm.levels.verify import Evidence
from skyopt_atm.plots import BLUE, GREY, LEGEND_ABOVE, RED
from skyopt_atm.traffic.maps import Map

_MOST_CONFLICTS = 6000
_MOST_CRUISES, _LEGS_EACH = 600, 8


def sections(answer: Answer) -> Iterator[Section]:
    """The map of conflicts, the shifts, the test of robustness and the conflicts left."""
    day, found, details = answer.instance, answer.verdict.evidence, answer.verdict.details
    yield _maps(day, found)
    yield Section(
        "Shifts from the requested levels",
        "A level is 1,000 ft.",
        [_shifts(day, found), _occupancy(day, found)],
    )
    if "jitter" in details:
        yield Section(
            "Robustness",
            f"In each trial every take-off moves at random by up to {day.options.jitter:g} min, "
            "and flights conflict if they are then within 5 NM at the same time. A conflict has "
            "returned if it is not among those that the plan leaves.",
            table=details["jitter"],
        )
    if len(found.after):
        yield Section(
            "Conflicts left",
            "Each at its closest approach, with times in UTC. All are in conflicts.csv.",
            table=details["conflicts"],
        )


def _sample(count: int, most: int) -> IntArray:
    return np.sort(np.random.default_rng(0).permutation(count)[:most])


def _legs(day: Instance) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """The ends of a few legs that sketch each of a sample of the cruises."""
    s, flights = day.traffic.segments, _sample(len(day), _MOST_CRUISES)
    begin, end = np.searchsorted(s.flight, [flights, flights + 1])
    cuts = begin + (end - begin) * np.arange(_LEGS_EACH + 1)[:, None] // _LEGS_EACH
    used = cuts[:-1] < cuts[1:]
    first, last = cuts[:-1][used], cuts[1:][used] - 1
    return s.begin_lat[first], s.begin_lon[first], s.end_lat[last], s.end_lon[last]


def _maps(day: Instance, found: Evidence) -> Section:
    legs = _legs(day)
    lat = np.concatenate([legs[0], legs[2], found.before.lat, found.after.lat])
    lon = np.concatenate([legs[1], legs[3], found.before.lon, found.after.lon])
    view = Map.around(lat, lon, outliers=0.003 if len(day) > _MOST_CRUISES else 0)
    x, y = view.arcs(*legs, points=3)
    line = {"color": BLUE, "width": 0.7}
    cruises = go.Scatter(x=x, y=y, mode="lines", line=line, opacity=0.22, hoverinfo="skip")
    figures = [
        view.figure(f"{title}: {len(conflicts):,}")
        .add_traces([cruises, _dots(day, view, conflicts)])
        .update_layout(showlegend=False)
        for title, conflicts in (
            ("At the requested levels", found.before),
            ("At the assigned levels", found.after),
        )
    ]
    minutes = day.options.uncertainty
    when = f"at times at most {minutes:g} min apart" if minutes else "at the same time"
    text = (
        f"An orange dot is two flights on one level that come within 5 NM {when}. "
        "Blue lines are a sample of the cruises, and grey dots mark land with airports."
    )
    if max(len(found.before), len(found.after)) > _MOST_CONFLICTS:
        text += f" A map shows at most {_MOST_CONFLICTS:,} conflicts, drawn at random."
    return Section("Conflicts before and after", text, figures)


def _dots(day: Instance, view: Map, conflicts: Encounters) -> go.Scatter:
    shown = _sample(len(conflicts), _MOST_CONFLICTS)
    x, y = view.project(conflicts.lat[shown], conflicts.lon[shown])
    names = zip(
        day.flight_ids[conflicts.first[shown]], day.flight_ids[conflicts.second[shown]], strict=True
    )
    few = len(shown) < 200
    return go.Scatter(
        x=x,
        y=y,
        mode="markers",
        marker={"color": RED, "size": 8 if few else 4, "opacity": 0.9 if few else 0.55},
        text=[literal(f"{one} and {other}") for one, other in names],
        hoverinfo="text",
    )


def _shifts(day: Instance, found: Evidence) -> go.Figure:
    shift = found.levels - day.requested
    reach = max(int(np.abs(shift).max()), 1)
    counts = np.bincount(shift + reach, minlength=2 * reach + 1)
    steps = np.arange(-reach, reach + 1)
    bars = go.Bar(
        x=steps,
        y=counts,
        text=[f"{count:,}" for count in counts],
        textposition="outside",
        cliponaxis=False,
        marker_color=[BLUE if step else GREY for step in steps],
    )
    return go.Figure(bars).update_layout(
        title="Flights by shift",
        xaxis={"title": "levels above the requested one", "dtick": 1},
        yaxis_title="flights",
    )


def _occupancy(day: Instance, found: Evidence) -> go.Figure:
    figure = go.Figure()
    for name, levels, colour in (
        ("requested", day.requested, GREY),
        ("assigned", found.levels, BLUE),
    ):
        used, counts = np.unique(levels, return_counts=True)
        figure.add_bar(x=10 * used, y=counts, name=name, marker_color=colour)
    return figure.update_layout(
        title="Flights by level",
        xaxis_title="flight level",
        yaxis_title="flights",
        legend=LEGEND_ABOVE,
    )
