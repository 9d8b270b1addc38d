"""The allocation as a list colouring (sections III-B and IV-B of the paper)."""

import numpy as np

from skyopt import Model, lookup
from skyopt.plugin import Formulation
from skyopt_atm.levels.fuel import fuel_cost_kg
from skyopt_atm.levels.instance import Instance
from skyopt_atm.levels.options import LevelsOptions


def formulate(day: Instance, options: LevelsOptions) -> Formulation:
    """Give each flight a level: the fewest conflicts first, then the least cost."""
    first, second = day.pairs
    m = Model()

    # Equation 3, under the ceiling.
    level = m.variable("level", lower=day.lowest, upper=day.highest)
    if options.parity:
        m.add(level % 2 == day.eastbound.astype(int), "semicircular rule")

    # Equation 4 is counted and not required, so that an over-constrained day has a best plan.
    conflicts = (level[first] == level[second]).sum()

    shift = level - day.requested
    if options.cost == "fuel":
        shifts = np.arange(-options.max_shift, options.max_shift + 1)
        by_shift = fuel_cost_kg(day, day.requested[:, None] + shifts)
        cost = lookup(by_shift, np.arange(len(day)), shift + options.max_shift).sum()
    else:
        cost = abs(shift).sum()

    m.minimize(conflicts, cost)
    m.start_from(level, day.requested)
    return Formulation(m, lambda result: day.table(result[level]))
