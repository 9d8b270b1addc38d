"""The pictures of an allocation of levels to flows."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from skyopt import Answer
from skyopt.report import PALETTE, Section, literal
from skyopt_atm.flows.options import HIGHEST_FL, LOWEST_FL
from skyopt_atm.flows.routes import ENDS
from skyopt_atm.plots import shades
from skyopt_atm.traffic.geometry import interpolate
from skyopt_atm.traffic.maps import Map

_WIDTHS, _WIDEST = 8, 6.0


def sections(answer: Answer) -> list[Section]:
    assert answer.solution is not None
    flows = answer.instance.flows.assign(level=answer.solution["level"])
    levels = np.unique(flows["level"])
    shade = dict(zip(levels.tolist(), shades(len(levels)), strict=True))
    found = [
        Section(
            "Routes by level",
            "A route is as wide as its flow is large. Double-click a level to see it alone.",
            [_routes(flows, shade)],
        ),
        Section("Flights on each level", figures=[_loads(flows, shade)]),
    ]
    if answer.metrics.get("sweep"):
        curve = pd.DataFrame(answer.metrics["sweep"])
        text = "Each point is labelled with the least number of flights in a flow."
        found.append(Section("Levels against flow size", text, [_curve(curve)], curve))
    return found


def _routes(flows: pd.DataFrame, shade: dict[int, str]) -> go.Figure:
    ends = flows[ENDS].to_numpy()
    view = Map.around(ends[:, ::2], ends[:, 1::2], outliers=0.06 if len(flows) > 100 else 0)
    figure = view.figure(height=720)
    # A trace has one width, so the sizes are rounded to a few.
    width = np.ceil(_WIDTHS * flows["flights"] / flows["flights"].max()) * _WIDEST / _WIDTHS
    for level, members in flows.groupby("level"):
        style = {"name": f"FL{level}", "legendgroup": f"FL{level}", "legendrank": -level}
        for number, (wide, alike) in enumerate(members.groupby(width[members.index])):
            x, y = view.arcs(*alike[ENDS].to_numpy().T)
            line = {"color": shade[level], "width": wide}
            figure.add_scatter(
                x=x,
                y=y,
                mode="lines",
                line=line,
                opacity=0.8,
                hoverinfo="skip",
                showlegend=number == 0,
                **style,
            )
        lat0, lon0, lat1, lon1 = members[ENDS].to_numpy().T
        x, y = view.project(*interpolate(lat0, lon0, lat1, lon1, 0.4))
        text = [
            f"{literal(f.origin)} to {literal(f.destination)}: {f.flights} flights at FL{level}"
            for f in members.itertuples()
        ]
        marker = {"color": shade[level], "opacity": 0}
        figure.add_scatter(
            x=x,
            y=y,
            mode="markers",
            marker=marker,
            text=text,
            hoverinfo="text",
            showlegend=False,
            **style,
        )
    return figure.update_layout(legend={"tracegroupgap": 0, "itemsizing": "constant"})


def _loads(flows: pd.DataFrame, shade: dict[int, str]) -> go.Figure:
    load = flows.groupby("level")["flights"].sum()
    figure = go.Figure(go.Bar(x=load.index, y=load, width=8, marker_color=list(shade.values())))
    figure.add_vrect(
        LOWEST_FL - 5,
        HIGHEST_FL + 5,
        fillcolor="#f1f5f9",
        layer="below",
        line_width=0,
        annotation_text=f"FL{LOWEST_FL} to FL{HIGHEST_FL}",
    )
    return figure.update_layout(height=300, xaxis_title="flight level", yaxis_title="flights")


def _curve(curve: pd.DataFrame) -> go.Figure:
    figure = go.Figure()
    for column, name, color, dash in (
        ("dsatur", "DSATUR", PALETTE[1], "dash"),
        ("clique", "largest clique", PALETTE[6], "dot"),
        ("levels", "levels", PALETTE[0], "solid"),
    ):
        figure.add_scatter(
            x=curve["flows"],
            y=curve[column],
            name=name,
            mode="lines+markers+text" if column == "levels" else "lines",
            text=curve["min_flights"],
            textposition="top left",
            line={"color": color, "dash": dash},
        )
    return figure.update_layout(
        xaxis={"title": "flows", "type": "log"}, yaxis={"title": "levels", "rangemode": "tozero"}
    )
