"""Check a plan by flying it, from the solution's table alone."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from skyopt.arrays import BoolArray, FloatArray
from skyopt.files import Table
from skyopt.plugin import Verdict
from skyopt_atm.conflicts.approaches import closest_approaches
from skyopt_atm.conflicts.costs import prices_of
from skyopt_atm.conflicts.flying import Flown, fly
from skyopt_atm.conflicts.instance import LEVEL_FT, TOLERANCE, Situation
from skyopt_atm.conflicts.maneuvers import NONE, Kind, Maneuver, motions_of, within_reach
from skyopt_atm.conflicts.options import ConflictOptions
from skyopt_atm.conflicts.wording import span
from skyopt_atm.solutions import match_rows
from skyopt_atm.wording import counted, some_of

_KINDS = {kind.name.lower(): kind for kind in Kind if kind != Kind.EXCLUDED}
_MANEUVER = ("maneuver", "manoeuvre")


@dataclass(frozen=True, eq=False)
class Evidence:
    """The flights as planned and as resolved, each with its closest approaches."""

    before: Flown
    after: Flown
    approaches_before: pd.DataFrame
    approaches_after: pd.DataFrame


@dataclass(frozen=True, eq=False)
class _Orders:
    """The solution in the situation's order. An aircraft without a row flies on."""

    maneuvers: list[Maneuver]
    duration_s: FloatArray
    stated_kg: FloatArray
    excluded: BoolArray


def verify(situation: Situation, options: ConflictOptions, solution: Table) -> Verdict:
    """Fly the plan with its real durations and its returns, and measure every pair.

    A conflict breaks the rules unless the plan owns up to it by excluding one of the two aircraft.
    """
    orders, violations = _read(situation, solution)
    motions = motions_of(situation, options, [[maneuver] for maneuver in orders.maneuvers])
    violations += _forbidden(situation, options, orders, motions.out_s[:, 0])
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


def conflicts_among(situation: Situation, approaches: pd.DataFrame) -> pd.DataFrame:
    """The approaches that lose separation."""
    return approaches[approaches["distance_nm"] < situation.separation_nm - TOLERANCE]


def named(situation: Situation, approaches: pd.DataFrame) -> pd.DataFrame:
    """The approaches with the aircraft's names for their numbers."""
    names = {side: situation.names[approaches[side].to_numpy()] for side in ("first", "second")}
    return approaches.assign(**names)


def _read(situation: Situation, solution: Table) -> tuple[_Orders, list[str]]:
    names = solution.text("aircraft")
    words = [word.lower() for word in solution.text(*_MANEUVER)]
    unknown = [word not in _KINDS for word in words]
    solution.refuse(unknown, f"is no manoeuvre. Write one of: {', '.join(_KINDS)}.", *_MANEUVER)
    amount, duration = (solution.numbers(name, default=0) for name in ("amount", "duration_s"))
    if any(word != "none" for word in words):
        solution.require("amount")
        solution.require("duration_s")
    solution.refuse(duration < 0, "is negative. Write 0 or more.", "duration_s")
    solution.refuse(duration > 1e6, "is too long. Write it in seconds.", "duration_s")
    solution.refuse(np.abs(amount) >= 100, "is too large for a manoeuvre. Correct it.", "amount")
    stated = solution.numbers("cost_kg", default=np.nan)
    excluded = solution.booleans("excluded", default=False)

    count = len(situation)
    orders = _Orders([NONE] * count, np.zeros(count), np.full(count, np.nan), np.zeros(count, bool))
    rows, faults = match_rows(situation.names, names, solution, "Aircraft {}".format)
    for i in np.flatnonzero(rows >= 0).tolist():
        name, row = situation.names[i], rows[i]
        if words[row] != "none" and amount[row]:
            orders.maneuvers[i] = Maneuver(_KINDS[words[row]], float(amount[row]))
        elif amount[row]:
            faults.append(f"{name} has no manoeuvre, but an amount of {amount[row]:g}.")
        orders.duration_s[i], orders.stated_kg[i] = duration[row], stated[row]
        orders.excluded[i] = excluded[row]
    return orders, faults


def _forbidden(
    situation: Situation, options: ConflictOptions, orders: _Orders, out_s: FloatArray
) -> Iterator[str]:
    largest = {
        Kind.HEADING: options.widest_heading,
        Kind.SPEED: options.widest_speed,
        Kind.LEVEL: options.level_changes,
    }
    for i, maneuver in enumerate(orders.maneuvers):
        if maneuver == NONE:
            continue
        name, (kind, amount) = situation.names[i], maneuver
        change = f"{name}'s {kind.name.lower()} change of {amount:g}"
        if situation.fixed[i] or orders.excluded[i]:
            yield f"{name} manoeuvres, but is {'fixed' if situation.fixed[i] else 'excluded'}."
        if abs(amount) > largest[kind]:
            yield f"{change} is more than the options allow ({largest[kind]:g})."
        if kind == Kind.LEVEL and amount % 1:
            yield f"{change} is not a whole number of levels."
        if not within_reach(situation, i, maneuver):
            yield f"{change} takes it {'above its ceiling' if amount > 0 else 'too low'}."
        if orders.duration_s[i] < out_s[i] - TOLERANCE:
            yield f"{change} takes {out_s[i]:.1f} s, but ends after {orders.duration_s[i]:g} s."


def _too_close(situation: Situation, flown: Flown) -> list[list[str]]:
    """The pairs that have no separation at time 0."""
    height, point = flown.altitude_ft[:, 0], flown.point[:, 0]
    pairs = np.argwhere(np.triu(np.abs(height[:, None] - height) < LEVEL_FT - TOLERANCE, 1))
    distance = np.linalg.norm(point[pairs[:, 0]] - point[pairs[:, 1]], axis=1)
    return situation.names[pairs[distance < situation.separation_nm - TOLERANCE]].tolist()


def _warnings(
    situation: Situation,
    orders: _Orders,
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
