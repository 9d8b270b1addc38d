"""The paper's test of robustness (section V-B): fly the plan with take-offs moved at random."""

import numpy as np
import pandas as pd

from skyopt.arrays import IntArray
from skyopt_atm.levels.detection import Encounters, detect
from skyopt_atm.levels.instance import Instance


def jitter_trials(day: Instance, levels: IntArray, left: Encounters) -> pd.DataFrame:
    """A row for each trial, in which flights conflict only if they are close at the same time.

    It counts the conflicts at the requested levels, those at the assigned `levels`, and those of
    the latter that have returned, not being among the ones that the plan has `left`.
    """
    # A stream of its own, apart from that of densification.
    random = np.random.default_rng([day.options.traffic_seed, 1])
    known = left.first * len(day) + left.second
    rows = []
    for trial in range(1, day.options.jitter_trials + 1):
        paths = day.paths.delayed(60 * day.options.jitter * random.uniform(-1, 1, len(day)))
        before, after = (detect(paths, each, each, 0) for each in (day.requested, levels))
        returned = ~np.isin(after.first * len(day) + after.second, known)
        rows.append((trial, len(before), len(after), int(returned.sum())))
    return pd.DataFrame(rows, columns=["trial", "at_requested", "at_assigned", "returned"])
