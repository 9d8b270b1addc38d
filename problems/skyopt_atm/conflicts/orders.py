"""The manoeuvres that a solution's table orders, and whether they are allowed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from skyopt.arrays import BoolArray, FloatArray
from skyopt.files import Table
from skyopt_atm.conflicts.instance import TOLERANCE, Situation
from skyopt_atm.conflicts.maneuvers import NONE, Kind, Maneuver, within_reach
from skyopt_atm.conflicts.options import ConflictOptions
from skyopt_atm.solutions import match_rows

_KINDS = {kind.name.lower(): kind for kind in Kind if kind != Kind.EXCLUDED}
_MANEUVER = ("maneuver", "manoeuvre")


@dataclass(frozen=True, eq=False)
class Orders:
    """The solution in the situation's order. An aircraft without a row flies on."""

    maneuvers: list[Maneuver]
    duration_s: FloatArray
    stated_kg: FloatArray
    excluded: BoolArray


def read_orders(situation: Situation, solution: Table) -> tuple[Orders, list[str]]:
    """The orders, and the rows that are missing, unknown or repeated."""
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
    orders = Orders([NONE] * count, np.zeros(count), np.full(count, np.nan), np.zeros(count, bool))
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


def forbidden(
    situation: Situation, options: ConflictOptions, orders: Orders, out_s: FloatArray
) -> Iterator[str]:
    """The manoeuvres that the rules do not allow. `out_s` is how long each takes to set up."""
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
