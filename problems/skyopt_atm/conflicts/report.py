"""The sections of the report: the tracks, the instructions and the closest approaches."""

from collections.abc import Iterator

import pandas as pd
import plotly.graph_objects as go

from skyopt import Answer
from skyopt.report import PALETTE, Section, literal
from skyopt_atm.conflicts.approaches import conflicts_among, named
from skyopt_atm.conflicts.instance import Situation
from skyopt_atm.conflicts.radar import radar
from skyopt_atm.conflicts.verify import Evidence

_NEAR_SEPARATIONS = 3
_MOST_DOTS = 3000


def sections(answer: Answer) -> Iterator[Section]:
    """What the report shows of a solution."""
    situation, evidence, solution = answer.instance, answer.verdict.evidence, answer.solution
    assert solution is not None
    yield Section(
        "Tracks before and after",
        "Drag the slider or press Play. An aircraft is ringed while it has lost separation, and a "
        "cross marks the closest point of each conflict. Aircraft on different levels may pass "
        "over each other. This is a research and planning tool, not certified for operational "
        "control.",
        [radar(situation, evidence, solution)],
    )
    left = conflicts_among(situation, evidence.approaches_after)
    if len(left):
        text = "These are not resolved: an aircraft of each pair is excluded, and flies on."
        table = named(situation, left).round({"distance_nm": 2, "time_s": 0})
        yield Section("Conflicts left", text, table=table)
    given = solution[(solution["maneuver"] != "none") | solution["excluded"]]
    if len(given):
        yield Section(
            "Instructions",
            "All begin at once. When its time is up, an aircraft returns to its planned path, "
            "speed or level. The other aircraft continue as planned.",
            table=given[["aircraft", "instruction", "cost_kg"]],
        )
    pairs = _pairs(situation, evidence)
    if len(pairs):
        yield Section(
            "The closest approach of each pair",
            "The least horizontal distance while two aircraft are under 1,000 ft apart, for the "
            f"pairs that come within {_NEAR_SEPARATIONS * situation.separation_nm:g} NM before or "
            "after. A dash means that they are always a level apart.",
            [_approaches(situation, evidence)],
            pairs,
        )


def _near(situation: Situation, distance: pd.Series) -> pd.Series:
    return distance < _NEAR_SEPARATIONS * situation.separation_nm


def _pairs(situation: Situation, evidence: Evidence) -> pd.DataFrame:
    sides = [
        table.rename(columns={"distance_nm": f"{when}_nm", "time_s": f"{when}_at_s"})
        for when, table in (
            ("before", evidence.approaches_before),
            ("after", evidence.approaches_after),
        )
    ]
    both = sides[0].merge(sides[1], how="outer", on=["first", "second"])
    both = both[_near(situation, both[["before_nm", "after_nm"]].min(axis=1))]
    both = named(situation, both.sort_values(["after_nm", "before_nm"]))
    return both.round({"before_nm": 2, "after_nm": 2, "before_at_s": 0, "after_at_s": 0})


def _approaches(situation: Situation, evidence: Evidence) -> go.Figure:
    figure = go.Figure()
    for name, table, marker in (
        ("as planned", evidence.approaches_before, {"color": PALETTE[1], "symbol": "circle-open"}),
        ("with the instructions", evidence.approaches_after, {"color": PALETTE[0], "size": 5}),
    ):
        near = named(situation, table[_near(situation, table["distance_nm"])].head(_MOST_DOTS))
        figure.add_scatter(
            x=(near["time_s"] / 60).round(2),
            y=near["distance_nm"].round(2),
            text=[literal(f"{a} and {b}") for a, b, *_ in near.to_numpy()],
            hovertemplate="%{text}: %{y} NM at %{x} min<extra></extra>",
            name=name,
            mode="markers",
            marker={"size": 9} | marker,
        )
    figure.add_hrect(0, situation.separation_nm, fillcolor=PALETTE[1], opacity=0.08, line_width=0)
    near_nm = _NEAR_SEPARATIONS * situation.separation_nm
    horizon_min = evidence.after.time_s[-1] / 60
    return figure.update_layout(
        xaxis={"title": "minutes", "range": [-0.01 * horizon_min, 1.01 * horizon_min]},
        yaxis={"title": "NM", "range": [-0.04 * near_nm, 1.04 * near_nm], "zeroline": False},
        legend={"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
    )
