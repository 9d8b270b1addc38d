"""Fly manoeuvres by integrating heading, speed and altitude, without the tables' closed forms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skyopt.arrays import Array, FloatArray
from skyopt_atm.conflicts.instance import LEVEL_FT, SAMPLE_S, Situation
from skyopt_atm.conflicts.maneuvers import Kind, Maneuver, motions_of
from skyopt_atm.conflicts.options import ConflictOptions

STEPS_A_SAMPLE = 5
_SUBSTEPS = 8


@dataclass(frozen=True, eq=False)
class Flown:
    """Points in space and altitudes, by aircraft and time. The times are at most 1 s apart."""

    time_s: FloatArray
    point: FloatArray
    altitude_ft: FloatArray

    def table(self, situation: Situation) -> pd.DataFrame:
        """The rows of ``trajectories.csv``."""
        rows = slice(None, None, STEPS_A_SAMPLE)
        times, place = self.time_s[rows], situation.coordinates(self.point[:, rows])
        decimals = 8 if situation.geographic else 6
        return pd.DataFrame(
            {
                "aircraft": np.repeat(situation.names, len(times)),
                "time": np.tile(times.round(6), len(situation)),
                **{name: values.ravel().round(decimals) + 0 for name, values in place.items()},
                "altitude": self.altitude_ft[:, rows].ravel().round(2),
            }
        )


def fly(
    situation: Situation,
    options: ConflictOptions,
    maneuvers: Sequence[Maneuver],
    duration_s: Sequence[float] | Array,
) -> Flown:
    """Fly each aircraft over the horizon: into its manoeuvre, and back once its time is up."""
    steps = math.ceil(options.horizon_s / SAMPLE_S) * STEPS_A_SAMPLE
    time = np.linspace(0, options.horizon_s, steps + 1)
    instant = options.horizon_s / (steps * _SUBSTEPS)
    middles = (np.arange(steps * _SUBSTEPS) + 0.5) * instant

    def integral(rate: Array) -> Array:
        return np.concatenate([[0], np.cumsum(rate)[_SUBSTEPS - 1 :: _SUBSTEPS] * instant])

    speed = situation.speed_kt / 3600
    along, right = speed[:, None] * time, np.zeros((len(situation), len(time)))
    altitude = right + situation.altitude_ft[:, None]
    motions = motions_of(situation, options, [[maneuver] for maneuver in maneuvers])
    for i, (kind, amount) in enumerate(maneuvers):
        out, back = motions.out_s[i, 0], motions.back_s[i, 0]
        hold = max(duration_s[i], out)
        there_and_back = [0, out, hold, hold + back], [0, amount, amount, 0]
        if kind == Kind.HEADING:
            # Out, through twice the angle, back for as long, and onto the path (figure 3).
            knots = [0, out, hold, hold + 2 * out, 2 * hold + out, 2 * hold + 2 * out]
            off = np.radians(amount) * np.interp(middles, knots, [0, 1, 1, -1, -1, 0])
            along[i], right[i] = speed[i] * integral(np.cos(off)), speed[i] * integral(np.sin(off))
        elif kind == Kind.SPEED:
            along[i] += speed[i] * integral(np.interp(middles, *there_and_back) / 100)
        elif kind == Kind.LEVEL:
            altitude[i] += LEVEL_FT * np.interp(time, *there_and_back)
    return Flown(time, situation.place(along, right), altitude)
