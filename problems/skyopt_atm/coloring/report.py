"""The pictures of a colouring."""

import networkx as nx
import numpy as np
import plotly.graph_objects as go

from skyopt import Answer
from skyopt.arrays import IntArray
from skyopt.report import Section, literal
from skyopt_atm.coloring.instance import Instance
from skyopt_atm.plots import broken_line, shades

_MOST_VERTICES, _MOST_EDGES = 1000, 20_000


def sections(answer: Answer) -> list[Section]:
    assert answer.solution is not None
    instance, colors = answer.instance, answer.solution["color"].to_numpy()
    sizes = np.bincount(colors)[1:]
    bars = go.Figure(go.Bar(x=np.arange(len(sizes)) + 1, y=sizes, marker_color=shades(len(sizes))))
    bars.update_layout(height=280, xaxis={"title": "colour", "type": "category"})
    found = [Section("Vertices of each colour", figures=[bars.update_yaxes(title="vertices")])]
    if instance.graph.size <= _MOST_VERTICES and len(instance.graph.first) <= _MOST_EDGES:
        text = "The largest clique found is ringed: its vertices need a colour each."
        found.insert(
            0, Section("The graph", text * bool(instance.cliques), [_drawing(instance, colors)])
        )
    return found


def _drawing(instance: Instance, colors: IntArray) -> go.Figure:
    graph = instance.graph
    drawn = nx.empty_graph(graph.size)
    drawn.add_edges_from(zip(graph.first.tolist(), graph.second.tolist(), strict=True))
    places = np.array(list(nx.spring_layout(drawn, seed=0, method="energy").values())).round(3)
    x, y = broken_line(places[np.column_stack([graph.first, graph.second])]).T
    ringed = np.isin(np.arange(graph.size), instance.cliques[:1])
    lines = {"color": "#94a3b8", "width": min(1.0, 30 / np.sqrt(len(graph.first) + 1))}
    figure = go.Figure(go.Scatter(x=x, y=y, mode="lines", line=lines, hoverinfo="skip"))
    shade = np.array(shades(colors.max()))[colors - 1]
    labels = np.array(
        [f"{literal(v)}: colour {c}" for v, c in zip(instance.names, colors, strict=True)]
    )
    for shown, ring in (
        (~ringed, {"color": "white", "width": 1}),
        (ringed, {"color": "black", "width": 3}),
    ):
        marker = {"color": shade[shown], "size": 16 if graph.size < 150 else 9, "line": ring}
        x, y = places[shown].T
        figure.add_scatter(
            x=x, y=y, mode="markers", marker=marker, hoverinfo="text", text=labels[shown]
        )
    hidden = {"visible": False}
    return figure.update_layout(
        height=560, showlegend=False, xaxis=hidden, yaxis=hidden, margin={"t": 10, "b": 10}
    )
