"""Manoeuvres, the sets that aircraft choose from, and the time that each takes (section 2.2)."""

import enum
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skyopt.arrays import FloatArray, IntArray
from skyopt_atm.conflicts.instance import LEVEL_FT, Situation
from skyopt_atm.conflicts.options import ConflictOptions

GRAVITY_KT_S = 9.80665 * 3600 / 1852


class Kind(enum.IntEnum):
    """An excluded aircraft flies on as planned, and its conflicts are not resolved."""

    NONE = 0
    HEADING = 1
    SPEED = 2
    LEVEL = 3
    EXCLUDED = 4


class Maneuver(NamedTuple):
    """The amount is in degrees to the right, percent faster or levels up."""

    kind: Kind
    amount: float = 0.0


NONE, EXCLUDED = Maneuver(Kind.NONE), Maneuver(Kind.EXCLUDED)
Menus = Sequence[Sequence[Maneuver]]
"""For each aircraft, the manoeuvres that it chooses from."""


def either_way(kind: Kind, sizes: Iterable[float]) -> list[Maneuver]:
    """A change of each size in both directions."""
    return [Maneuver(kind, sign * float(size)) for size in sizes for sign in (1, -1)]


def within_reach(situation: Situation, aircraft: int, maneuver: Maneuver) -> bool:
    """Whether a level change stays under the type's ceiling and clear of the ground."""
    if maneuver.kind != Kind.LEVEL:
        return True
    target = situation.altitude_ft[aircraft] + maneuver.amount * LEVEL_FT
    if maneuver.amount > 0:
        return bool(target <= situation.fleet[aircraft].ceiling_ft)
    return bool(target >= LEVEL_FT)


def menu_of(situation: Situation, aircraft: int, changes: Iterable[Maneuver]) -> list[Maneuver]:
    """No manoeuvre, then the changes that the aircraft may make, then exclusion."""
    allowed = [] if situation.fixed[aircraft] else changes
    possible = [change for change in allowed if within_reach(situation, aircraft, change)]
    return list(dict.fromkeys([NONE, *possible, EXCLUDED]))


def changes_of(options: ConflictOptions) -> list[Maneuver]:
    """The changes that the options list."""
    return [
        *either_way(Kind.HEADING, options.headings),
        *either_way(Kind.SPEED, options.speeds),
        *either_way(Kind.LEVEL, range(1, options.level_changes + 1)),
    ]


def menus_of(situation: Situation, options: ConflictOptions) -> Menus:
    """The same changes for every aircraft, as far as it may make them."""
    changes = changes_of(options)
    return [menu_of(situation, aircraft, changes) for aircraft in range(len(situation))]


@dataclass(frozen=True, eq=False)
class Motions:
    """Menus as arrays by aircraft and manoeuvre. Short menus are filled up with exclusions.

    Attributes
    ----------
    out_s
        The time to turn onto the heading, or to reach the speed or the level.
    back_s
        The time to regain the planned speed or level, or to make the last turn.
    """

    kind: IntArray
    amount: FloatArray
    out_s: FloatArray
    back_s: FloatArray


def motions_of(situation: Situation, options: ConflictOptions, menus: Menus) -> Motions:
    """Time the manoeuvres: steady turns (7), constant acceleration, constant vertical rates."""
    width = max(map(len, menus))
    cells = np.array([[*menu, *[EXCLUDED] * (width - len(menu))] for menu in menus], float)
    kind, amount = cells[..., 0].astype(np.int64), cells[..., 1]
    size, speed = np.abs(amount), situation.speed_kt[:, None]
    turn_s = np.radians(size) * speed / (GRAVITY_KT_S * np.tan(np.radians(options.bank)))
    either_s = np.where(kind == Kind.HEADING, turn_s, size / 100 * speed / options.acceleration)
    levels = np.where(kind == Kind.LEVEL, amount, 0)
    climb_s, descent_s = (
        60 * size * LEVEL_FT / rate for rate in _vertical_fpm(situation, options, levels)
    )
    return Motions(
        kind,
        amount,
        out_s=np.select([levels > 0, levels < 0], [climb_s, descent_s], either_s),
        back_s=np.select([levels > 0, levels < 0], [descent_s, climb_s], either_s),
    )


def _vertical_fpm(situation: Situation, options: ConflictOptions, levels: FloatArray) -> FloatArray:
    """The rates of climb and of descent, half way between the two levels."""
    if options.vertical_rate:
        return np.full((2, *levels.shape), options.vertical_rate)
    rates = np.empty((2, *levels.shape))
    middle = situation.altitude_ft[:, None] + levels * LEVEL_FT / 2
    for aircraft, rows in situation.fleet.groups():
        rates[:, rows] = aircraft.climb_fpm(middle[rows]), aircraft.descent_fpm(middle[rows])
    return rates
