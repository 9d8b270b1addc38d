"""The model: a landing step for each arrival, with the least delay in total."""

import pandas as pd

from skyopt import Model, Result
from skyopt.plugin import Formulation
from skyopt_runway.instance import SEPARATION_S, Arrivals, RunwayOptions
from skyopt_runway.separation import Separated


def formulate(arrivals: Arrivals, options: RunwayOptions) -> Formulation:
    step_s, earliest_s, wake = options.step_s, arrivals.earliest_s, arrivals.wake
    first_step, last_step = -(-earliest_s // step_s), (earliest_s + options.max_delay_s) // step_s
    gap_steps = -(-SEPARATION_S[wake[:, None], wake] // step_s)

    m = Model()
    step = m.variable("step", first_step, last_step)
    m.add(Separated(step, gap_steps), "wake separation")
    m.minimize((step * step_s - earliest_s).sum())

    def table(result: Result) -> pd.DataFrame:
        landing_s = result[step] * step_s
        columns = {"landing_s": landing_s, "delay_s": landing_s - earliest_s}
        return pd.DataFrame({"callsign": arrivals.callsign, **columns}).sort_values("landing_s")

    return Formulation(m, table)
