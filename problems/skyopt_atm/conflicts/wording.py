"""Instructions as a controller would give them, and the outcome in sentences."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from skyopt_atm.conflicts.instance import LEVEL_FT
from skyopt_atm.conflicts.maneuvers import Kind, Maneuver
from skyopt_atm.wording import counted, some_of


def instruction(maneuver: Maneuver, duration_s: float, speed_kt: float, altitude_ft: float) -> str:
    """What to tell an aircraft at this speed and altitude, such as "turn right 10° for 4 min"."""
    kind, amount = maneuver
    if kind == Kind.HEADING:
        action = f"turn {'right' if amount > 0 else 'left'} {abs(amount):g}°"
    elif kind == Kind.SPEED:
        target = f"by {abs(amount):g}% to {speed_kt * (1 + amount / 100):.0f} kt"
        action = f"{'increase' if amount > 0 else 'reduce'} speed {target}"
    elif kind == Kind.LEVEL:
        level = (altitude_ft + amount * LEVEL_FT) / 100
        action = f"{'climb' if amount > 0 else 'descend'} to FL{level:03.0f}"
    else:
        return "continue as planned" + (" (not resolved)" if kind == Kind.EXCLUDED else "")
    return f"{action} for {span(duration_s)}"


def span(seconds: float) -> str:
    """A duration in minutes and seconds."""
    minutes, rest = divmod(round(seconds), 60)
    parts = [f"{minutes} min" if minutes else "", f"{rest} s" if rest or not minutes else ""]
    return " ".join(filter(None, parts))


def sentences(metrics: Mapping[str, Any], solution: pd.DataFrame, horizon_s: float) -> list[str]:
    """The outcome, and the first few instructions."""
    before, after = metrics["conflicts_before"], metrics["conflicts_after"]
    found = f"{counted(before, 'conflict')} within {span(horizon_s)}"
    means = f"{counted(metrics['maneuvers'], 'manoeuvre')} for {metrics['fuel_kg']:,.2f} kg of fuel"
    if after:
        outcome = f"NOT resolved: {after:,} left, after {means}"
        outcome += f" and with {metrics['excluded']:,} aircraft excluded"
    else:
        outcome = f"none left, after {means}" if before or metrics["maneuvers"] else "nothing to do"
    lines = [f"{metrics['aircraft']:,} aircraft, {found}; {outcome}."]
    if metrics["min_separation_nm"] is not None:
        lines.append(f"When flown, the closest approach is {metrics['min_separation_nm']:.2f} NM.")
    given = solution[solution["maneuver"] != "none"]
    if len(given):
        orders = [f"{row.aircraft} {row.instruction}" for row in given.itertuples()]
        lines.append(f"Instructions: {some_of(orders, most=6)}.")
    return lines
