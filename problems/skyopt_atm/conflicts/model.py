"""A clique of least weight in the manoeuvre graph (Lehouillier et al. 2017, section 4.1)."""

import numpy as np

from skyopt import Expression, Model, concatenate, lookup
from skyopt.arrays import IntArray
from skyopt_atm.conflicts.tables import Tables


def declare(tables: Tables, start: IntArray) -> tuple[Model, Expression]:
    """The model, and its variable: the place of each aircraft's manoeuvre in its menu."""
    aircraft, pair, arc = (np.arange(len(of)) for of in (tables.menus, tables.first, tables.own))
    model = Model()

    # (41), (43), (45): one manoeuvre for each aircraft.
    x = model.variable("maneuver", lower=0, upper=tables.sizes - 1)

    # (40): every two of them are joined by an edge.
    model.add(lookup(tables.compatible, pair, x[tables.first], x[tables.second]), "separation")

    # (42): a manoeuvre is held until its last conflict is past, so it costs its dearest edge.
    alone = lookup(tables.least_cost_kg(), aircraft, x)
    edges = lookup(tables.cost_kg(), arc, x[tables.own], x[tables.other])
    cost = concatenate([alone, edges]).max(by=np.concatenate([aircraft, tables.own]))

    # Proposition 3.3: as many aircraft as possible. Then (39): the least fuel.
    model.minimize(lookup(tables.excluded, aircraft, x).sum(), cost.sum())
    model.start_from(x, start)
    return model, x
