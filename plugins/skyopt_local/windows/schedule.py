"""The climates of a round: soft windows that learn their prices, then ever harder ones.

While windows are soft, their prices approach the duals of the linear relaxation. They are then
held fixed, since they would fall as overloads vanish, and steer the hardening towards assignments
that fill the dear windows exactly.
"""

from skyopt_local.windows.state import Climate

_SOFT_SHARE = 0.3

WALLS = Climate(temperature=0.1, stiffness=1e9)
"""For a valid assignment: takes the gains that are left, and overloads nothing."""


def annealing(phase: float, heat: float) -> Climate:
    """The climate as `phase` goes from 0 to 1. `heat` multiplies the first temperature."""
    if phase < _SOFT_SHARE:
        done = phase / _SOFT_SHARE
        return Climate(_between(0.25 * heat, 0.12, done), _between(1, 2, done), learning=0.4)
    done = (phase - _SOFT_SHARE) / (1 - _SOFT_SHARE)
    return Climate(
        temperature=_between(0.12, 0.05, done),
        stiffness=_between(2, 100, done),
        pressure=_between(0.1, 30, done),
        relief=0.01,
    )


def repairing(phase: float, dearest: float) -> Climate:
    """For the last overloads, whose fines come to outweigh even the `dearest` value."""
    pressure = _between(10, 30 * max(dearest, 10), phase)
    return Climate(temperature=0.06, stiffness=100.0, pressure=pressure, focus=3.0)


def _between(first: float, last: float, done: float) -> float:
    return float(first * (last / first) ** done)
