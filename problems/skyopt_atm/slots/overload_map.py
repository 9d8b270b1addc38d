"""The sectors by overload: on a map where their shapes are known, and otherwise as bars."""

import numpy as np
import plotly.graph_objects as go
import shapely

from skyopt.arrays import FloatArray
from skyopt.report import Section, literal
from skyopt_atm.plots import BLUE, GREY, LEGEND_ABOVE, RED, ring_line
from skyopt_atm.slots.airspace import Airspace
from skyopt_atm.slots.instance import Instance
from skyopt_atm.traffic.maps import Map

_MOST_BARS = 40
_LIMITS = (100, 110, 125, 150)
_CLASSES = (
    ("no capacity", "#f1f5f9"),
    ("within capacity", "#bfdbee"),
    ("up to 10% over", "#fde3a7"),
    ("10 to 25% over", "#f5a94b"),
    ("25 to 50% over", "#d55e00"),
    ("more", "#7f2704"),
)


def overload_maps(instance: Instance, before: FloatArray, after: FloatArray) -> Section:
    """`before` and `after` hold each sector's fullest window, as a percentage of its capacity."""
    airspace, names = instance.airspace, instance.entries.sector_names
    text = "Each sector's fullest window against its capacity."
    called = [airspace.aliases.get(name, name) for name in names] if airspace else []
    if airspace is None or not {called[s] for s in np.unique(instance.entries.sector)} & set(
        airspace.names
    ):
        text += " For a map, give --airspace with sectors of the same names."
        return Section("Sectors by overload", text, [_bars(names, before, after)])
    lon, lat = shapely.get_coordinates(airspace.polygon).T
    view = Map.around(lat, lon)
    figures = []
    for title, percent in (("As planned", before), ("With delays", after)):
        by_name = dict(zip(called, percent, strict=True))
        drawn = np.array([by_name.get(name, np.nan) for name in airspace.names])
        title += (
            f": {int((percent > 100).sum()):,} of {int((~np.isnan(percent)).sum()):,} over capacity"
        )
        figures.append(_draw(view.figure(title, 560), view, airspace, drawn))
    text += " Where sectors lie above each other, the most loaded one shows."
    return Section("Sectors by overload", text, figures)


def _draw(figure: go.Figure, view: Map, airspace: Airspace, percent: FloatArray) -> go.Figure:
    kind = np.where(np.isnan(percent), 0, 1 + np.searchsorted(_LIMITS, percent))
    west, south, east, north = shapely.total_bounds(airspace.polygon)
    fineness = max(east - west, north - south) / 1000
    outlines = shapely.segmentize(shapely.simplify(airspace.polygon, fineness), 50 * fineness)
    for sector in np.argsort(np.nan_to_num(percent, nan=-1), kind="stable"):
        lon, lat = ring_line(outlines[airspace.sector == sector]).T
        if not len(lon):
            continue
        x, y = view.project(lat, lon)
        load = f"{percent[sector]:.0f}%" if np.isfinite(percent[sector]) else "no capacity"
        figure.add_scatter(
            x=x,
            y=y,
            mode="lines",
            fill="toself",
            fillcolor=_CLASSES[kind[sector]][1],
            line={"color": "#64748b", "width": 0.5},
            text=literal(f"{airspace.names[sector]}: {load}"),
            hoveron="fills",
            hoverinfo="text",
            showlegend=False,
        )
    for name, colour in (_CLASSES[each] for each in np.unique(kind)):
        marker = {"color": colour, "size": 12, "symbol": "square"}
        figure.add_scatter(x=[None], y=[None], mode="markers", marker=marker, name=name)
    legend = {"orientation": "h", "x": 0, "y": 0, "yanchor": "top", "itemclick": False}
    return figure.update_layout(legend=legend, showlegend=True, margin={"b": 60})


def _bars(names: np.ndarray, before: FloatArray, after: FloatArray) -> go.Figure:
    limited = np.flatnonzero(~np.isnan(before))
    shown = limited[np.argsort(-before[limited], kind="stable")][:_MOST_BARS]
    figure = go.Figure()
    for name, percent, colour in (
        ("planned", before, GREY),
        ("with delays", after, BLUE),
    ):
        is_closed = np.isinf(percent[shown])
        figure.add_bar(
            x=[literal(each) for each in names[shown]],
            y=np.where(is_closed, 0, percent[shown]).round(),
            text=np.where(is_closed, "entered while closed", ""),
            textposition="outside",
            name=name,
            marker_color=colour,
        )
    return figure.add_hline(100, line={"color": RED, "dash": "dash"}).update_layout(
        title=f"The {len(shown)} most loaded of {len(limited):,}"
        if len(limited) > len(shown)
        else "",
        xaxis_type="category",
        yaxis_title="% of capacity",
        legend=LEGEND_ABOVE,
    )
