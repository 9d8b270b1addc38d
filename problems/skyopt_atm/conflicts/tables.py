"""The edges of the manoeuvre graph and their costs, as tables (sections 3.2 and 3.4)."""

import math
from dataclasses import dataclass

import numpy as np

from skyopt.arrays import Array, BoolArray, FloatArray, IntArray
from skyopt.limits import Limit
from skyopt_atm.conflicts import separation
from skyopt_atm.conflicts.costs import Prices, prices_of
from skyopt_atm.conflicts.instance import LEVEL_FT, SAMPLE_S, TOLERANCE, Situation
from skyopt_atm.conflicts.maneuvers import EXCLUDED, Kind, Menus, Motions, menus_of, motions_of
from skyopt_atm.conflicts.options import ConflictOptions
from skyopt_atm.traffic.geometry import EARTH_RADIUS_NM

MANEUVER_PAIRS = Limit("SKYOPT_MAX_MANEUVER_PAIRS", 50_000_000, "pairs of manoeuvres")

_STEP_S = 2.0
_CELLS_AT_ONCE = 200_000
# On the WGS 84 ellipsoid a distance is up to 0.56% shorter than on the sphere.
_ELLIPSOID = 1.006


@dataclass(frozen=True, eq=False)
class Tables:
    """Which manoeuvres go together, and for how long they must then be held.

    Only pairs of aircraft that some choice of manoeuvres brings too close are listed. Each pair
    gives two arcs, one from either aircraft's side: first all those of `first`, then of `second`.

    Attributes
    ----------
    compatible
        By pair, manoeuvre of `first` and manoeuvre of `second`.
    hold_s
        By arc, manoeuvre of `own` and manoeuvre of `other`: the time for which `own` must hold.
        Any two holds at least as long as those of a pair's two arcs keep the pair apart.
    least_hold_s
        By aircraft and manoeuvre: the hold when no other aircraft asks for more.
    """

    menus: Menus
    prices: Prices
    first: IntArray
    second: IntArray
    compatible: BoolArray
    hold_s: Array
    least_hold_s: Array

    @property
    def sizes(self) -> IntArray:
        """The number of manoeuvres of each aircraft."""
        return np.array([len(menu) for menu in self.menus])

    @property
    def excluded(self) -> BoolArray:
        """By aircraft and manoeuvre, whether it is exclusion."""
        marks = np.zeros(self.least_hold_s.shape, bool)
        for row, menu in zip(marks, self.menus, strict=True):
            row[: len(menu)] = [maneuver.kind == Kind.EXCLUDED for maneuver in menu]
        return marks

    @property
    def own(self) -> IntArray:
        """The aircraft that holds, on each arc."""
        return np.concatenate([self.first, self.second])

    @property
    def other(self) -> IntArray:
        """The aircraft that it holds for."""
        return np.concatenate([self.second, self.first])

    def least_cost_kg(self) -> FloatArray:
        """The cost of `least_hold_s`."""
        aircraft, maneuver = np.ogrid[: len(self.menus), : self.least_hold_s.shape[1]]
        return self.prices.cost_kg(aircraft, maneuver, self.least_hold_s)

    def cost_kg(self) -> FloatArray:
        """The cost of `hold_s`: the paper's C_i^(i,j)."""
        maneuver = np.arange(self.hold_s.shape[1])[:, None]
        return self.prices.cost_kg(self.own[:, None, None], maneuver, self.hold_s)

    def durations_s(self, values: IntArray) -> Array:
        """For how long each aircraft holds, given the place of its manoeuvre in its menu (38)."""
        own, longest = self.own, self.least_hold_s[np.arange(len(values)), values]
        asked = self.hold_s[np.arange(len(own)), values[own], values[self.other]]
        np.maximum.at(longest, own, asked)
        return longest


def build_tables(
    situation: Situation, options: ConflictOptions, menus: Menus | None = None
) -> Tables:
    """Compare all the manoeuvres of every two aircraft; by default those of the options."""
    menus = menus_of(situation, options) if menus is None else menus
    motions = motions_of(situation, options, menus)
    pairs, holds = _interactions(situation, options, motions)
    least = (np.ceil(motions.out_s / options.hold_step) * options.hold_step).astype(np.int32)
    asked = np.concatenate([holds[..., 0], holds[..., 1].transpose(0, 2, 1)]).astype(np.int32)
    return Tables(
        menus,
        prices_of(situation, options, motions),
        first=pairs[:, 0],
        second=pairs[:, 1],
        compatible=holds[..., 0] != separation.INCOMPATIBLE,
        hold_s=np.maximum(asked * options.hold_step, least[pairs.T.ravel(), :, None]),
        least_hold_s=least,
    )


def compile_kernel(situation: Situation, options: ConflictOptions) -> None:
    """Compile what `build_tables` needs, or load it from the disk, by comparing nothing."""
    build_tables(
        situation, options.model_copy(update={"horizon": 1}), [[EXCLUDED]] * len(situation)
    )


def _interactions(
    situation: Situation, options: ConflictOptions, motions: Motions
) -> tuple[IntArray, Array]:
    """The pairs in which a manoeuvre is forbidden or must be held, with their holds in steps."""
    rules = _rules(situation, options)
    moves = _moves(situation, motions)
    drifts = moves[..., separation.Move._fields.index("drift")].max(axis=1)
    candidates = _candidates(situation, options, motions)
    width = moves.shape[1]
    MANEUVER_PAIRS.check(len(candidates) * width**2, "The situation")
    paths = _paths(situation, rules)
    seen = np.empty((paths.point.shape[1], 4))
    kept_pairs, kept_holds = [], []
    # In parts, to bound the memory and to let Ctrl-C through.
    for pairs in np.array_split(candidates, 1 + len(candidates) * width**2 // _CELLS_AT_ONCE):
        holds = np.zeros((len(pairs), width, width, 2), np.int16)
        separation.fill_holds(paths, moves, drifts, rules, pairs, seen, holds)
        interact = holds.any(axis=(1, 2, 3))
        kept_pairs.append(pairs[interact])
        kept_holds.append(holds[interact])
    return np.concatenate(kept_pairs), np.concatenate(kept_holds)


def _candidates(situation: Situation, options: ConflictOptions, motions: Motions) -> IntArray:
    """The pairs that can share a level, and are not too far apart to meet."""
    up = LEVEL_FT * np.where(motions.kind == Kind.LEVEL, motions.amount, 0)
    low = situation.altitude_ft + up.min(axis=1, initial=0)
    high = situation.altitude_ft + up.max(axis=1, initial=0)
    taking_part = (motions.kind != Kind.EXCLUDED).any(axis=1)
    near = np.maximum(low[:, None] - high, low - high[:, None]) < LEVEL_FT
    a, b = np.nonzero(np.triu(near & taking_part & taking_part[:, None], 1))
    faster = np.where(motions.kind == Kind.SPEED, motions.amount, 0).max(axis=1, initial=0)
    reach = situation.speed_kt * (1 + faster / 100) * options.horizon / 60 + situation.separation_nm
    origin = situation.axes[0]
    meet = np.linalg.norm(origin[a] - origin[b], axis=1) < reach[a] + reach[b]
    return np.column_stack([a[meet], b[meet]])


def _rules(situation: Situation, options: ConflictOptions) -> separation.Rules:
    step_s = options.horizon_s / math.ceil(options.horizon_s / _STEP_S)
    # A little stricter than the check, so that rounding cannot make the two disagree.
    radius = situation.separation_nm - TOLERANCE / 2
    curved = situation.geographic
    return separation.Rules(
        planned_nm=radius + 1e-5 if curved else radius,
        changed_nm=radius * _ELLIPSOID if curved else radius,
        vertical_ft=LEVEL_FT - TOLERANCE / 2,
        sphere=1 / (6 * EARTH_RADIUS_NM**2) if curved else 0.0,
        horizon_s=float(options.horizon_s),
        step_s=step_s,
        window_s=step_s + SAMPLE_S,
        hold_step_s=float(options.hold_step),
    )


def _paths(situation: Situation, rules: separation.Rules) -> separation.Paths:
    times = np.linspace(0, rules.horizon_s, round(rules.horizon_s / rules.step_s) + 1)
    point = situation.place(situation.speed_kt[:, None] / 3600 * times)
    _, ahead, right = situation.axes
    if situation.geographic:
        ahead = np.cross(point / EARTH_RADIUS_NM, right[:, None])
    else:
        ahead = np.repeat(ahead[:, None], len(times), axis=1)
    fields = (point, ahead, right, situation.altitude_ft)
    return separation.Paths(*(np.array(field, float, order="C") for field in fields))


def _moves(situation: Situation, motions: Motions) -> FloatArray:
    """The fields of `separation.Move`, by aircraft and manoeuvre."""
    speed = np.broadcast_to(situation.speed_kt[:, None] / 3600, motions.kind.shape)
    turns, paces = motions.kind == Kind.HEADING, motions.kind == Kind.SPEED
    angle, change = np.radians(motions.amount), speed * motions.amount / 100
    size = np.select([turns, paces], [angle, change], motions.amount * LEVEL_FT)
    drift = np.abs(np.select([turns, paces], [2 * speed * np.sin(angle / 2), change]))
    gained = np.abs(np.select([turns, paces], [speed * angle, change]))
    # The chord is that of the written trajectories, so that lines between their rows are safe too.
    bend = gained / np.maximum(motions.out_s, 1e-9) * SAMPLE_S**2 / 8
    timing = (motions.out_s, motions.back_s, speed)
    return np.stack([motions.kind, size, *timing, np.sin(angle), np.cos(angle), drift, bend], -1)
