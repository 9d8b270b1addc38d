"""From colours to real flight levels."""

import numpy as np
import pandas as pd
from scipy.optimize import linear_sum_assignment

from skyopt.arrays import IntArray
from skyopt_atm.flows.instance import Instance
from skyopt_atm.flows.options import HIGHEST_FL, LOWEST_FL


def stack(instance: Instance, colors: IntArray) -> pd.DataFrame:
    """The solution's table: each colour gets a level that all its flows may take.

    The levels lie within the upper airspace as far as they can, and then as low as they can.
    """
    levels = instance.levels_fl
    color, in_use = pd.factorize(colors)
    barred = np.zeros((len(in_use), len(levels)), dtype=bool)
    np.logical_or.at(barred, color, ~instance.permits(levels))
    outside = np.abs(levels - np.clip(levels, LOWEST_FL, HIGHEST_FL))
    cost = np.where(barred, np.inf, levels + len(levels) * outside * 10)
    _, chosen = linear_sum_assignment(cost)
    return instance.flows[["origin", "destination", "flights"]].assign(level=levels[chosen][color])
