"""What flying a cruise at another level costs in fuel (section III-C of the paper)."""

import numpy as np

from skyopt.arrays import FloatArray, IntArray
from skyopt_atm.levels.instance import Instance


def extra_fuel_kg(instance: Instance, levels: IntArray) -> FloatArray:
    """The fuel burnt beyond that of the requested level, for a row of `levels` for each flight.

    The cruise keeps its duration and speed, as detection assumes. Climbing and descending through
    the difference in altitude is counted once each, against flying level for as long.
    """
    assert instance.fleet is not None
    first, last = instance.ends
    extra = np.empty(levels.shape)
    for aircraft, flights in instance.fleet.groups():
        requested_ft, level_ft = (
            1000.0 * instance.requested[flights, None],
            1000.0 * levels[flights],
        )
        speed = aircraft.cruise_kt(requested_ft)
        flow = aircraft.fuel_kg_s(level_ft, speed) - aircraft.fuel_kg_s(requested_ft, speed)
        extra[flights] = flow * (last.end_s - first.begin_s)[flights, None]
        between = (requested_ft + level_ft) / 2
        for rate in (aircraft.climb_fpm(between), -aircraft.descent_fpm(between)):
            flow = aircraft.fuel_kg_s(between, speed, rate) - aircraft.fuel_kg_s(between, speed)
            extra[flights] += flow * 60 * (level_ft - requested_ft) / np.abs(rate)
    return extra


def fuel_cost_kg(instance: Instance, levels: IntArray) -> IntArray:
    """The extra fuel in whole kilograms, but at least one for each level of shift.

    A saving earns nothing. At a typical mass nearly every flight would seem to gain by climbing,
    whereas its airline, which knows the real mass and the winds, asked for the best level.
    """
    shift = np.abs(levels - instance.requested[:, None])
    return np.maximum(np.round(extra_fuel_kg(instance, levels)).astype(np.int64), shift)
