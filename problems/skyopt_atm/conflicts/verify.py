"""Check a plan by flying it, from the solution's table alone."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skyopt.arrays import FloatArray
from skyopt.files import Table
from skyopt.plugin import Verdict
from skyopt_atm.conflicts.approaches import closest_approaches, conflicts_among, named
from skyopt_atm.conflicts.costs import prices_of
from skyopt_atm.conflicts.flying import Flown, fly
from skyopt_atm.conflicts.instance import LEVEL_FT, TOLERANCE, Situation
from skyopt_atm.conflicts.maneuvers import NONE, motions_of
from skyopt_atm.conflicts.options import ConflictOptions
from skyopt_atm.conflicts.orders import Orders, forbidden, read_orders
from skyopt_atm.conflicts.wording import span
from skyopt_atm.wording import counted, some_of


@dataclass(frozen=True, eq=False)
class Evidence:
    """The flights as planned and as resolved, each with its closest approaches."""

    before: Flown
    after: Flown
    approaches_before: pd.DataFrame
    approaches_after: pd.DataFrame


def verify(situation: Situation, options: ConflictOptions, solution: Table) -> Verdict:
    """Fly the plan with its real durations and its returns, and measure every pair.

    A conflict breaks the rules unless the plan owns up to it by excluding one of the two aircraft.
    """
    orders, violations = read_orders(situation, solution)
    motions = motions_of(situation, options, [[maneuver] for maneuver in orders.maneuvers])
    violations += forbidden(situation, options, orders, motions.out_s[:, 0])
    everyone = np.arange(len(situation))
    cost_kg = prices_of(situation, options, motions).cost_kg(
        everyone, np.zeros_like(everyone), orders.duration_s
    )

    before = fly(situation, options, [NONE] * len(situation), orders.duration_s)
    after = fly(situation, options, orders.maneuvers, orders.duration_s)
    evidence = Evidence(before, after, closest_approaches(before), closest_approaches(after))
    left = conflicts_among(situation, evidence.approaches_after)
    violations += [
        f"{situation.names[a]} and {situation.names[b]} come within {distance:.3f} NM of each "
        f"other after {span(time)}, less than {LEVEL_FT:,.0f} ft apart."
        for a, b, distance, time in left.itertuples(index=False)
        if not (orders.excluded[a] or orders.excluded[b])
    ]

    excluded, at_start = list(situation.names[orders.excluded]), _too_close(situation, before)
    fuel_kg = round(float(cost_kg.sum()), 2)
    distances = evidence.approaches_after["distance_nm"]
    return Verdict(
        violations=violations,
        objective=(len(excluded), fuel_kg),
        metrics={
            "aircraft": len(situation),
            "conflicts_before": len(conflicts_among(situation, evidence.approaches_before)),
            "conflicts_after": len(left),
            "conflicts_at_start": len(at_start),
            "excluded": len(excluded),
            "maneuvers": len(situation) - orders.maneuvers.count(NONE),
            "fuel_kg": fuel_kg,
            "min_separation_nm": round(float(distances.min()), 6) if len(distances) else None,
        },
        warnings=[*situation.warnings, *_warnings(situation, orders, cost_kg, left, at_start)],
        details={
            "excluded": excluded,
            "conflicts_left": named(situation, left).round(3),
            "conflicts_at_start": at_start,
        },
        evidence=evidence,
    )


def _too_close(situation: Situation, flown: Flown) -> list[list[str]]:
    """The pairs that have no separation at time 0."""
    height, point = flown.altitude_ft[:, 0], flown.point[:, 0]
    pairs = np.argwhere(np.triu(np.abs(height[:, None] - height) < LEVEL_FT - TOLERANCE, 1))
    distance = np.linalg.norm(point[pairs[:, 0]] - point[pairs[:, 1]], axis=1)
    return situation.names[pairs[distance < situation.separation_nm - TOLERANCE]].tolist()


def _warnings(
    situation: Situation,
    orders: Orders,
    cost_kg: FloatArray,
    left: pd.DataFrame,
    at_start: list[list[str]],
) -> Iterator[str]:
    if at_start:
        pairs = some_of([" and ".join(pair) for pair in at_start])
        yield f"There is no separation at the start for {counted(len(at_start), 'pair')}: {pairs}."
    if len(left):
        pairs = some_of([f"{a} and {b}" for a, b, *_ in named(situation, left).to_numpy()])
        yield f"The situation is not resolved, with {counted(len(left), 'conflict')} left: {pairs}."
    if orders.excluded.any():
        names = some_of(situation.names[orders.excluded])
        yield f"These aircraft are excluded and fly on as planned: {names}."
    mispriced = np.abs(orders.stated_kg - cost_kg) > 0.011
    if mispriced.any():
        names = some_of(situation.names[mispriced])
        yield f"The stated cost_kg is not what the manoeuvre costs for: {names}."
