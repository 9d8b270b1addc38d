"""What a manoeuvre costs: extra fuel, and the penalty for recovering time (section 2.2.4)."""

from dataclasses import dataclass

import numpy as np

from skyopt.arrays import Array, FloatArray
from skyopt_atm.conflicts.instance import LEVEL_FT, Situation
from skyopt_atm.conflicts.maneuvers import Kind, Motions
from skyopt_atm.conflicts.options import ConflictOptions

_CENTS = 2
# Were any manoeuvre free, an optimal plan could give it to an aircraft that needs none, or hold
# it for longer than another. So each costs this much at least, and as much again every minute.
LEAST_KG = 0.01


@dataclass(frozen=True, eq=False)
class Prices:
    """By aircraft and manoeuvre: the cost if it returns at once, and that of each further second.

    Neither is negative, so that the longest of several durations is also the dearest.
    """

    out_s: FloatArray
    fixed_kg: FloatArray
    kg_per_s: FloatArray

    def cost_kg(self, aircraft: Array, maneuver: Array, duration_s: Array) -> FloatArray:
        """The cost of starting the return after this time. The arguments broadcast."""
        held_s = np.maximum(duration_s - self.out_s[aircraft, maneuver], 0)
        cost = self.fixed_kg[aircraft, maneuver] + self.kg_per_s[aircraft, maneuver] * held_s
        return np.round(cost, _CENTS)


def prices_of(situation: Situation, options: ConflictOptions, motions: Motions) -> Prices:
    """Price every manoeuvre. A level or speed that saves fuel earns nothing."""
    flow = _Flow(situation, motions.kind.shape)
    recovery = options.recovery / 100
    # Flying a second's distance more than planned at the recovery speed takes 1 / recovery seconds.
    late = np.maximum(flow.extra(faster=recovery), 0) / recovery
    early = np.maximum(flow.extra(faster=-recovery), 0) / recovery
    kinds = [motions.kind == kind for kind in (Kind.HEADING, Kind.SPEED, Kind.LEVEL)]
    amounts = [np.where(is_kind, motions.amount, 0) for is_kind in kinds]
    fixed, rate = zip(
        _heading(np.radians(amounts[0]), motions, flow.planned + late),
        _speed(amounts[1] / 100, motions, flow, np.where(amounts[1] < 0, late, early)),
        _level(amounts[2] * LEVEL_FT, motions, flow),
        strict=True,
    )
    return Prices(
        motions.out_s,
        np.select(kinds, [np.maximum(each, LEAST_KG) for each in fixed]),
        np.select(kinds, [np.maximum(each, LEAST_KG / 60) for each in rate]),
    )


class _Flow:
    """Fuel flows in kg/s by aircraft and manoeuvre. There is no wind."""

    def __init__(self, situation: Situation, shape: tuple[int, ...]) -> None:
        self._situation, self._zeros = situation, np.zeros(shape)
        self.planned = self._at(0.0, 0.0, 0.0)

    def extra(
        self, *, faster: Array | float = 0.0, up_ft: Array | float = 0.0, fpm: Array | float = 0.0
    ) -> FloatArray:
        """How much more than planned flows at another speed, level or vertical rate."""
        return self._at(faster, up_ft, fpm) - self.planned

    def _at(self, faster: Array | float, up_ft: Array | float, fpm: Array | float) -> FloatArray:
        altitude = self._zeros + self._situation.altitude_ft[:, None] + up_ft
        speed = self._zeros + self._situation.speed_kt[:, None] * (1 + faster)
        vertical, flow = self._zeros + fpm, self._zeros.copy()
        for aircraft, rows in self._situation.fleet.groups():
            flow[rows] = aircraft.fuel_kg_s(altitude[rows], speed[rows], vertical[rows])
        return flow


def _heading(angle: Array, motions: Motions, kg_per_late_s: Array) -> tuple[Array, Array]:
    """(16) to (19). The turns add up to four times the angle; the legs out and back are alike."""
    late_in_turns = 4 * motions.out_s * (1 - np.sinc(angle / np.pi))
    return kg_per_late_s * late_in_turns, kg_per_late_s * 2 * (1 - np.cos(angle))


def _speed(change: Array, motions: Motions, flow: _Flow, penalty: Array) -> tuple[Array, Array]:
    """(11) to (15). The thrust to gain speed is saved again in losing it."""
    held = flow.extra(faster=change)
    in_transition = (4 * flow.extra(faster=change / 2) + held) / 6  # Simpson's rule for (13).
    shifting = np.abs(change) * penalty
    return motions.out_s * (2 * in_transition + shifting), held + shifting


def _level(up_ft: Array, motions: Motions, flow: _Flow) -> tuple[Array, Array]:
    """(20) to (24). The ground speed is kept, so that no time is lost."""
    out, back = (
        seconds * flow.extra(up_ft=up_ft / 2, fpm=60 * feet / np.maximum(seconds, 1e-9))
        for feet, seconds in ((up_ft, motions.out_s), (-up_ft, motions.back_s))
    )
    return out + back, flow.extra(up_ft=up_ft)
