"""The tracks before and after, side by side, with one slider that moves the aircraft on both."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from skyopt.arrays import Array, BoolArray, FloatArray
from skyopt.report import PALETTE, literal
from skyopt_atm.conflicts.approaches import conflicts_among
from skyopt_atm.conflicts.flying import Flown
from skyopt_atm.conflicts.instance import LEVEL_FT, TOLERANCE, Situation
from skyopt_atm.conflicts.verify import Evidence
from skyopt_atm.plots import GREY
from skyopt_atm.traffic import geometry
from skyopt_atm.traffic.maps import Map

Trace = dict[str, Any]
_LOSS = PALETTE[1]
_STYLES = {
    "none": ("as planned", GREY),
    "heading": ("heading change", PALETTE[0]),
    "speed": ("speed change", PALETTE[2]),
    "level": ("level change", PALETTE[4]),
    "excluded": ("excluded", PALETTE[3]),
}
_FRAMES, _MOST_LABELS, _MANY = 90, 24, 100
_LETTERS_ACROSS = 120


@dataclass(frozen=True, eq=False)
class _Panel:
    """One side of the figure. Positions are complex, by aircraft and time."""

    situation: Situation
    flown: Flown
    approaches: pd.DataFrame
    position: Array
    kinds: Array
    notes: list[str]
    axes: Trace

    def tracks(self, steps: Array) -> list[Trace]:
        """What stands still: a line for each aircraft, and a cross for each conflict."""
        traces = []
        for kind, (name, colour) in _STYLES.items():
            lines = self.position[self.kinds == kind][:, steps]
            broken = np.column_stack([lines, np.full(len(lines), np.nan + 1j * np.nan)]).ravel()
            line = {"color": colour, "width": 0.7 if kind == "none" else 1.3}
            traces.append(self._trace(broken, name=name, mode="lines", line=line, opacity=0.75))
        a, b, _, time = conflicts_among(self.situation, self.approaches).to_numpy(float).T
        step = np.searchsorted(self.flown.time_s, time).clip(max=len(self.flown.time_s) - 1)
        middle = (self.position[a.astype(int), step] + self.position[b.astype(int), step]) / 2
        cross = {"symbol": "x-thin", "size": 7, "line": {"color": _LOSS, "width": 1.5}}
        traces.append(self._trace(middle, name="conflict", mode="markers", marker=cross))
        return [trace | {"hoverinfo": "skip"} for trace in traces if len(trace["x"])]

    def aircraft(self) -> list[Trace]:
        """What moves, as it is at the start."""
        marks, rings = self.moved(0)
        count = len(self.situation)
        marks["marker"] |= {
            "symbol": "arrow",
            "size": 11 if count < _MANY else 8,
            "color": ["#374151" if kind == "none" else _STYLES[kind][1] for kind in self.kinds],
        }
        marks |= {
            "mode": "markers+text" if self._has_room_for_names() else "markers",
            "text": [literal(name) for name in self.situation.names],
            "hovertext": self.notes,
            "textposition": "top center",
            "textfont": {"size": 10},
            "hovertemplate": "%{text} at FL%{customdata:03d}<br>%{hovertext}<extra></extra>",
        }
        ring = {"symbol": "circle-open", "size": 18, "color": _LOSS, "line": {"width": 2}}
        return [marks, rings | {"mode": "markers", "marker": ring, "hoverinfo": "skip"}]

    def moved(self, step: int) -> list[Trace]:
        """The aircraft at this step, and rings round those that have lost separation."""
        position, earlier = self.position[:, step], max(step - 1, 0)
        motion = self.position[:, earlier + 1] - self.position[:, earlier]
        angle = (90 - np.degrees(np.angle(motion))).round().astype(np.int16)
        level = (self.flown.altitude_ft[:, step] / 100).round().astype(np.int16)
        marks = self._trace(position, marker={"angle": angle}, customdata=level)
        return [marks, self._trace(position[self._losing(step)])]

    def _has_room_for_names(self) -> bool:
        """Whether most aircraft start a name's width from the others. Pointing still names any."""
        start = self.position[:, 0]
        if len(start) > _MOST_LABELS:
            return False
        apart = np.abs(start[:, None] - start) + np.diag(np.full(len(start), np.inf))
        side = max(np.ptp(self.position.real), np.ptp(self.position.imag))
        letters = np.median(list(map(len, self.situation.names)))
        return bool(np.median(apart.min(axis=1)) > side * letters / _LETTERS_ACROSS)

    def _losing(self, step: int) -> BoolArray:
        pairs = conflicts_among(self.situation, self.approaches)[["first", "second"]].to_numpy()
        point, height = self.flown.point[pairs, step], self.flown.altitude_ft[pairs, step]
        close = np.linalg.norm(point[:, 0] - point[:, 1], axis=-1) < self.situation.separation_nm
        close &= np.abs(height[:, 0] - height[:, 1]) < LEVEL_FT - TOLERANCE
        return np.isin(np.arange(len(self.situation)), pairs[close])

    def _trace(self, position: Array, **style: Any) -> Trace:
        x, y = position.real.astype(np.float32), position.imag.astype(np.float32)
        return {"type": "scatter", "x": x, "y": y, "showlegend": False, **self.axes, **style}


def radar(situation: Situation, evidence: Evidence, solution: pd.DataFrame) -> go.Figure:
    """The figure, for a solution whose rows are in the situation's order."""
    count, time_s = len(situation), evidence.after.time_s
    view = Map.around(*geometry.lat_lon(evidence.after.point[:, ::60]))

    def drawn(point: FloatArray) -> Array:
        if not situation.geographic:
            return point[..., 0] + 1j * point[..., 1]
        lat, lon = geometry.lat_lon(point)
        angle = np.radians(90 - geometry.bearing(*view.centre, lat, lon))
        return geometry.distance_nm(*view.centre, lat, lon) * np.exp(1j * angle)

    kinds = np.where(solution["excluded"], "excluded", solution["maneuver"])
    notes = [literal(words) for words in solution["instruction"]]
    before = evidence.before, evidence.approaches_before, drawn(evidence.before.point)
    after = evidence.after, evidence.approaches_after, drawn(evidence.after.point)
    panels = [
        _Panel(situation, *before, np.full(count, "none"), [""] * count, {}),
        _Panel(situation, *after, kinds, notes, {"xaxis": "x2", "yaxis": "y2"}),
    ]
    steps = np.unique(np.linspace(0, len(time_s) - 1, _FRAMES + 1).round().astype(int))
    backdrop = view.figure().to_dict()["data"] if situation.geographic else []
    still = [trace | panel.axes for panel in panels for trace in backdrop]
    tracks = [trace for panel in panels for trace in panel.tracks(steps)]
    for trace in {trace["name"]: trace for trace in tracks}.values():
        trace["showlegend"] = True
    still += [trace | {"legendgroup": trace["name"]} for trace in tracks]
    moving = [trace for panel in panels for trace in panel.aircraft()]
    clocks = [f"{second // 60}:{second % 60:02d}" for second in time_s[steps].round().astype(int)]
    frames = [
        {
            "name": clock,
            "data": [trace for panel in panels for trace in panel.moved(step)],
            "traces": list(range(len(still), len(still) + len(moving))),
        }
        for clock, step in zip(clocks, steps, strict=True)
    ]
    everywhere = np.concatenate([panel.position[:, steps] for panel in panels])
    layout = _layout(everywhere, situation.geographic) | _controls(list(dict.fromkeys(clocks)))
    return go.Figure(still + moving, layout, frames)


def _layout(position: Array, geographic: bool) -> dict[str, Any]:
    """Two panels that show the same square and zoom together."""
    sides = position.real, position.imag
    reach = 0.54 * max(*map(np.ptp, sides), 10)
    x, y = ((side.min() + side.max()) / 2 + np.array([-reach, reach]) for side in sides)
    axis = {"visible": not geographic, "zeroline": False}
    across = axis | {"range": x.tolist(), "ticksuffix": " NM"}
    title = {"xref": "paper", "yref": "paper", "y": 1, "xanchor": "left", "yanchor": "bottom"}
    return {
        "height": 680,
        "plot_bgcolor": "#f8fafc",
        "margin": {"l": 8, "r": 8, "t": 70, "b": 8},
        "xaxis": across | {"domain": [0, 0.49]},
        "xaxis2": across | {"domain": [0.51, 1], "matches": "x", "anchor": "y2"},
        "yaxis": axis | {"range": y.tolist(), "scaleanchor": "x"},
        "yaxis2": axis | {"matches": "y", "anchor": "x2", "showticklabels": False},
        "legend": {"orientation": "h", "x": 0, "y": 1.06, "yanchor": "bottom"},
        "annotations": [
            title | {"text": f"<b>{text}</b>", "x": left, "showarrow": False}
            for text, left in (("Before", 0), ("After", 0.51))
        ],
    }


def _controls(clocks: list[str]) -> dict[str, Any]:
    def show(label: str, frames: list[Any] | None, milliseconds: int = 0) -> dict[str, Any]:
        how = {
            "mode": "immediate",
            "fromcurrent": True,
            "frame": {"duration": milliseconds, "redraw": False},
            "transition": {"duration": 0},
        }
        return {"label": label, "method": "animate", "args": [frames, how]}

    buttons = [show("Play", None, 120), show("Pause", [None])]
    place = {"y": 0, "yanchor": "top", "xanchor": "left"}
    return {
        "updatemenus": [
            place
            | {"type": "buttons", "direction": "left", "x": 0, "pad": {"t": 56}, "buttons": buttons}
        ],
        "sliders": [
            place
            | {
                "x": 0.14,
                "len": 0.86,
                "pad": {"t": 30},
                "minorticklen": 0,
                "currentvalue": {"prefix": "Time (min:s) "},
                "steps": [show(clock, [clock]) for clock in clocks],
            }
        ],
    }
