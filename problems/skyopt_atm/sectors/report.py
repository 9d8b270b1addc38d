"""A sectorization in pictures: its map and its workloads."""

from collections.abc import Callable, Iterator

import networkx as nx
import numpy as np
import pandas as pd
import plotly.graph_objects as go
import shapely
from plotly.colors import hex_to_rgb
from shapely.geometry.base import BaseGeometry

from skyopt import Answer
from skyopt.arrays import FloatArray, IntArray
from skyopt.report import PALETTE, Section, literal
from skyopt_atm.plots import GREY, broken_line, ring_line
from skyopt_atm.sectors.geometry import outlines
from skyopt_atm.sectors.instance import Instance
from skyopt_atm.sectors.model import workload_band
from skyopt_atm.sectors.plane import Chart
from skyopt_atm.traffic.maps import Map

_HEIGHT = 720
_WIDTHS = (0.5, 1.2, 2.2, 3.4)
_FILLS = PALETTE[:6]
_SHADE, _INK = PALETTE[6:8]
_LEGEND = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}

Projection = Callable[[FloatArray], FloatArray]


def sections(answer: Answer) -> Iterator[Section]:
    """The map, the workloads, and for the paper's procedure its two phases."""
    table = answer.verdict.evidence.sectors
    colours = _colours(answer.instance, answer.verdict.evidence.sector)
    yield Section(
        "Sectors and routes",
        "A wider line carries more flights. Each flight on a dark line is handed over from one "
        "sector to another. A larger point has more workload.",
        [_map(answer, colours)],
    )
    yield Section(
        "Workloads",
        "Monitoring and conflict workload by sector. In the table, a handover counts for both "
        "of its sectors.",
        [_workloads(answer, colours)],
        table,
    )
    if "first_cut" in (m := answer.metrics):
        rows = [
            ("recursive bisection and Kernighan–Lin", m["first_cut"], m["first_seconds"]),
            (f"{m['rounds']:,} rounds of re-optimisation", m["cut"], answer.seconds["solve"]),
        ]
        yield Section(
            "The two phases", table=pd.DataFrame(rows, columns=["after", "cut", "seconds"])
        )


def _colours(instance: Instance, sector: IntArray) -> list[str]:
    """Neighbours differ: a map needs six colours at most, if the smallest degrees come last."""
    count = int(sector.max()) + 1
    if count <= len(_FILLS):
        return list(_FILLS[:count])
    graph = nx.empty_graph(count)
    graph.add_edges_from((a, b) for a, b in sector[instance.graph.neighbours].tolist() if a != b)
    chosen = nx.greedy_color(graph, "smallest_last")
    return [_FILLS[chosen[each] % len(_FILLS)] for each in range(count)]


def _map(answer: Answer, colours: list[str]) -> go.Figure:
    network, graph, evidence = (
        answer.instance.network,
        answer.instance.graph,
        answer.verdict.evidence,
    )
    shapes = outlines(answer.instance, evidence.sector)
    figure, project = _backdrop(shapely.get_coordinates(shapes), network.chart)
    for shape, colour in zip(shapes, colours, strict=True):
        x, y = project(ring_line(shape)).T
        figure.add_scatter(
            x=x,
            y=y,
            mode="lines",
            fill="toself",
            fillcolor="rgba({}, {}, {}, 0.28)".format(*hex_to_rgb(colour)),
            line={"color": colour, "width": 1},
            hoverinfo="skip",
            showlegend=False,
        )
    xy = project(network.xy)
    is_cut = evidence.sector[graph.edges[:, 0]] != evidence.sector[graph.edges[:, 1]]
    grade = np.ceil(len(_WIDTHS) * np.sqrt(graph.flights / (graph.flights.max(initial=0) or 1)))
    thinning = min(1, np.sqrt(300 / len(network)))
    for name, which, colour in (("route", ~is_cut, GREY), ("handover", is_cut, _INK)):
        grades = np.unique(grade[which]).astype(int)
        for each in grades:
            ends = xy[graph.edges[which & (grade == each)]]
            x, y = broken_line(ends).T
            line = {"color": colour, "width": thinning * _WIDTHS[max(each - 1, 0)]}
            about = {"name": name, "legendgroup": name, "showlegend": bool(each == grades[-1])}
            figure.add_scatter(x=x, y=y, mode="lines", line=line, hoverinfo="skip", **about)
    size = 2 + 9 * thinning * np.sqrt(network.workload / (network.workload.max() or 1))
    figure.add_scatter(
        x=xy[:, 0],
        y=xy[:, 1],
        mode="markers",
        name="point",
        marker={"size": size, "color": [colours[each] for each in evidence.sector], "opacity": 1},
        hoverinfo="text",
        hovertext=[
            f"{literal(name)}<br>sector {each + 1}<br>workload {load:,.4g}"
            for name, each, load in zip(network.ids, evidence.sector, network.workload, strict=True)
        ],
    )
    labels = project(np.array([_label_place(shape) for shape in shapes]))
    for name, (east, north) in zip(evidence.sectors["sector"], labels, strict=True):
        figure.add_annotation(
            x=east, y=north, text=literal(name), showarrow=False, bgcolor="rgba(255,255,255,0.8)"
        )
    return figure.update_annotations(font_size=max(14 * thinning, 9)).update_layout(legend=_LEGEND)


def _backdrop(xy: FloatArray, chart: Chart | None) -> tuple[go.Figure, Projection]:
    if chart is None:
        figure = go.Figure().update_layout(
            height=_HEIGHT,
            xaxis={"title": "x (NM)", "zeroline": False},
            yaxis={"title": "y (NM)", "zeroline": False, "scaleanchor": "x"},
        )
        return figure, lambda places: places.round(2)
    view = Map.around(*chart.to_degrees(xy).T[::-1])

    def project(places: FloatArray) -> FloatArray:
        return np.column_stack(view.project(*chart.to_degrees(places).T[::-1]))

    return view.figure(height=_HEIGHT).update_layout(margin_t=30), project


def _label_place(shape: BaseGeometry) -> tuple[float, float]:
    return shapely.maximum_inscribed_circle(shape, np.sqrt(shape.area) / 20).coords[0]


def _workloads(answer: Answer, colours: list[str]) -> go.Figure:
    table = answer.verdict.evidence.sectors
    least, most = workload_band(answer.instance.graph, answer.options)
    bars = go.Bar(x=table["sector"], y=table["workload"], marker_color=colours, name="workload")
    figure = go.Figure(bars).update_layout(
        xaxis={"title": "sector", "type": "category"}, yaxis_title="workload", height=380
    )
    figure.add_hline((least + most) / 2, line={"color": _INK, "dash": "dot", "width": 1})
    if answer.options.keeps("balance"):
        figure.add_hrect(least, most, fillcolor=_SHADE, opacity=0.2, line_width=0, layer="below")
        figure.update_layout(title=f"The allowed band is {least:,.5g} to {most:,.5g}")
    return figure
