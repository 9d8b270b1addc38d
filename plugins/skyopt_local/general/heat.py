"""Temperatures that suit a model, measured from the moves around the present assignment."""

import math
from collections.abc import Container
from typing import NamedTuple

import numpy as np

from skyopt.arrays import FloatArray, IntArray
from skyopt_local.general.annealing import other_literal
from skyopt_local.general.chains import energy_of
from skyopt_local.general.landscape import Landscape, Survey
from skyopt_local.general.state import State
from skyopt_local.jit import kernel

_VARIABLES = 10_000
_TRIES = 24
_HOT = 2.5
"""A stage starts where a usual move costs this many temperatures."""
_COLD = 9.0
"""It ends where a small move costs this many."""
_PENALTY = 1.1
"""A unit of an earlier tier starts at the price of this many usual moves."""
_LAST_PENALTY = 0.4
"""It ends at this share of a telling gain, if that is more; weights do the rest."""
_PENALTY_BY_HEAT = 0.7
"""It rises less than the temperature does, so a hot stage breaks more."""
_STIFF = 1e3
_TIE_BREAK = 0.03
"""What a usual move of the next tier counts for."""


class Scale(NamedTuple):
    """The sizes of moves in one tier.

    Attributes
    ----------
    small, usual
        A small move, and one like most.
    telling, greatest
        Of the gains that earlier tiers forbid: the size above which half their sum lies, and the
        largest. Neither is below `usual`.
    """

    small: float
    usual: float
    telling: float
    greatest: float


def measure(survey: Survey, state: State, random: np.random.Generator) -> list[Scale]:
    """The scale of every tier."""
    land, tiers = survey.landscape, len(state.totals)
    count = min(len(land.movable), _VARIABLES if land.is_pairwise else _VARIABLES // 10)
    variables = random.choice(land.movable, count, replace=False)
    scales = [Scale(1.0, 1.0, 1.0, 1.0)] * survey.is_constrained
    for tier in range(len(scales), tiers):
        least, gain = np.full(len(variables), math.inf), np.zeros(len(variables))
        _try_moves(land, state, np.eye(tiers)[tier], variables, least, gain)
        sizes = least[np.isfinite(least)] if np.isfinite(least).any() else np.ones(1)
        small, usual = np.quantile(sizes, [0.1, 0.75])
        # A gain that is not taken is what the earlier tiers cost, so it is what they must outbid.
        gains = np.sort(gain[gain > 1e-9]) if tier and (gain > 1e-9).any() else np.array([usual])
        usual = max(usual, np.median(gains))
        telling = gains[np.searchsorted(np.cumsum(gains), gains.sum() / 2)]
        scales.append(Scale(small, usual, max(telling, usual), max(gains[-1], usual)))
    return scales


@kernel
def _try_moves(
    land: Landscape,
    state: State,
    tier_only: FloatArray,
    variables: IntArray,
    least: FloatArray,
    gain: FloatArray,
) -> None:
    """Find each variable's smallest change and largest gain in the one tier marked 1."""
    for place, variable in enumerate(variables):
        for _ in range(_TRIES):
            change = energy_of(land, state, tier_only, other_literal(land, state, variable))
            gain[place] = max(gain[place], -change)
            if 1e-9 < abs(change) < least[place]:
                least[place] = abs(change)


def coldness_range(
    scales: list[Scale], tier: int, heat: float, held: Container[int], is_weighted: bool
) -> tuple[FloatArray, FloatArray]:
    """The inverse temperature of every tier at the start and at the end of a stage for one.

    Parameters
    ----------
    heat
        A factor on the first temperature.
    held
        The earlier tiers that must never get worse.
    is_weighted
        Whether weights will raise the price of tier 0 as far as it needs to go.
    """
    own = scales[tier]
    hot, cold = np.zeros((2, len(scales)))
    hot[tier], cold[tier] = _HOT / (heat * own.usual), _COLD / own.small
    for later in range(tier + 1, len(scales)):
        price = _TIE_BREAK * scales[later - 1].small / scales[later].usual
        hot[later], cold[later] = price * hot[later - 1], price * cold[later - 1]
    for earlier in range(tier - 1, -1, -1):
        rival = tier if earlier + 1 in held and earlier not in held else earlier + 1
        after, unit = scales[rival], scales[earlier].small
        if earlier in held:
            first = last = _STIFF * after.greatest
        elif earlier == 0 and is_weighted:
            first = _PENALTY * after.usual * (heat**_PENALTY_BY_HEAT if rival == tier else 1)
            last = max(first, min(_LAST_PENALTY * heat, 2) * after.telling)
        else:
            first, last = 2 * heat * after.usual, 4 * max(heat * after.usual, after.greatest)
        hot[earlier], cold[earlier] = first / unit * hot[rival], last / unit * cold[rival]
    return np.clip(hot, 1e-100, 1e100), np.clip(cold, 1e-100, 1e100)
