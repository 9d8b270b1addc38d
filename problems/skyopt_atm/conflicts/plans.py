"""A manoeuvre for every aircraft, with its duration and cost."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skyopt.arrays import Array, FloatArray, IntArray
from skyopt_atm.conflicts.instance import Situation
from skyopt_atm.conflicts.maneuvers import EXCLUDED, Kind, Maneuver
from skyopt_atm.conflicts.tables import Tables
from skyopt_atm.conflicts.wording import instruction


@dataclass(frozen=True, eq=False)
class Resolution:
    """An entry for each aircraft. Its duration runs from time 0 to the start of its return."""

    maneuvers: tuple[Maneuver, ...]
    duration_s: Array
    cost_kg: FloatArray

    @classmethod
    def of(cls, tables: Tables, values: IntArray) -> "Resolution":
        """The resolution that takes these places in the menus."""
        duration_s = tables.durations_s(values)
        return cls(
            tuple(menu[value] for menu, value in zip(tables.menus, values, strict=True)),
            duration_s,
            tables.prices.cost_kg(np.arange(len(values)), values, duration_s),
        )

    @property
    def objective(self) -> tuple[int, float]:
        """The aircraft that are excluded, and the fuel."""
        return self.maneuvers.count(EXCLUDED), round(float(self.cost_kg.sum()), 2)

    def table(self, situation: Situation) -> pd.DataFrame:
        """The rows of ``solution.csv``."""
        kinds = [maneuver.kind for maneuver in self.maneuvers]
        steps = zip(
            self.maneuvers, self.duration_s, situation.speed_kt, situation.altitude_ft, strict=True
        )
        return pd.DataFrame(
            {
                "aircraft": situation.names,
                "maneuver": ["none" if k == Kind.EXCLUDED else k.name.lower() for k in kinds],
                "amount": [maneuver.amount for maneuver in self.maneuvers],
                "duration_s": self.duration_s.astype(np.int64),
                "cost_kg": self.cost_kg,
                "excluded": [kind == Kind.EXCLUDED for kind in kinds],
                "instruction": [instruction(*step) for step in steps],
            }
        )


def quick_choice(tables: Tables, *known: IntArray) -> IntArray:
    """The best of the `known` valid choices, a first fit, and those in which all act alike."""
    choices = [*known, first_fit(tables), *_alike(tables)]
    return min(choices, key=lambda values: Resolution.of(tables, values).objective)


def _alike(tables: Tables) -> Iterator[IntArray]:
    """All turn the same way, as on a roundabout: a first fit misses that in converging traffic."""
    places = [{maneuver: place for place, maneuver in enumerate(menu)} for menu in tables.menus]
    pair = np.arange(len(tables.first))
    for turn in [each for each in max(tables.menus, key=len) if each.kind == Kind.HEADING]:
        values = np.array([place.get(turn, 0) for place in places])
        if tables.compatible[pair, values[tables.first], values[tables.second]].all():
            yield values


def first_fit(tables: Tables) -> IntArray:
    """A valid choice: the aircraft with the fewest manoeuvres left takes its cheapest, in turn.

    Aircraft that have a single manoeuvre must go together, and every other must be able to be
    excluded.
    """
    cost, excluded, own, other = tables.cost_kg(), tables.excluded, tables.own, tables.other
    compatible = np.concatenate([tables.compatible, tables.compatible.transpose(0, 2, 1)])
    offered = np.arange(excluded.shape[1]) < tables.sizes[:, None]
    price = np.where(offered, tables.least_cost_kg(), np.inf)
    price[excluded] = 1e12
    values = np.full(len(price), -1)
    for _ in values:
        aircraft = np.where(values < 0, np.isfinite(price).sum(axis=1), np.inf).argmin()
        value = values[aircraft] = price[aircraft].argmin()
        arcs = np.flatnonzero(other == aircraft)
        asked = np.where(compatible[arcs, :, value], cost[arcs, :, value], np.inf)
        price[own[arcs]] = np.maximum(price[own[arcs]], asked)
    return values
