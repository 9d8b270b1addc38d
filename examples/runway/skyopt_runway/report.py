"""The landing sequence as a picture."""

import plotly.graph_objects as go

from skyopt import Answer
from skyopt.report import PALETTE, Section, literal


def sequence(answer: Answer) -> Section:
    plan = answer.solution
    assert plan is not None
    names = [literal(name) for name in plan.callsign]
    soonest = plan.landing_s - plan.delay_s
    delays = go.Bar(y=names, x=plan.delay_s, base=soonest, orientation="h", width=0.3, name="delay")
    landings = go.Scatter(y=names, x=plan.landing_s, mode="markers", name="landing")
    figure = go.Figure([delays, landings.update(marker={"size": 12, "color": PALETTE[1]})])
    figure.update_layout(xaxis_title="seconds", yaxis={"autorange": "reversed", "type": "category"})
    text = "Each bar runs from the soonest time that an arrival could land to its landing."
    return Section("Landing sequence", text, [figure], plan)
