"""An allocation in a few sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

from skyopt_atm.levels.options import LevelsOptions
from skyopt_atm.wording import counted


def sentences(metrics: Mapping[str, Any], options: LevelsOptions) -> Iterator[str]:
    """What was allocated, what it solved, and what it cost."""
    flights, others, moved = metrics["flights"], metrics["no_cruise"], metrics["flights_moved"]
    before, after = metrics["conflicts_before"], metrics["conflicts_after"]
    left_alone = f", and left alone {others:,} without a cruise" if others else ""
    yield f"Allocated levels to {counted(flights, 'flight')}{left_alone}."
    # Rounded down, so that 100% means all of them.
    removed = f" ({1000 * (before - after) // before / 10:g}% removed)" if after < before else ""
    yield f"Conflicts: {before:,} at the requested levels, {after:,} at the assigned ones{removed}."
    yield (
        f"Moved {counted(moved, 'flight')} ({moved / flights:.1%}) by "
        f"{counted(metrics['levels_shifted'], 'level')} of 1,000 ft in all."
        if moved
        else "No flight was moved."
    )
    if options.cost == "fuel":
        yield (
            f"That costs {metrics['fuel_cost_kg']:,} kg of fuel, or "
            f"{metrics['net_extra_fuel_kg']:+,} kg if the estimated savings are counted too."
        )
    if options.jitter:
        yield (
            f"With take-offs moved by up to {options.jitter:g} min, a mean of "
            f"{metrics['jitter_conflicts_returned']:,.1f} conflicts return; the requested levels "
            f"would have {metrics['jitter_conflicts_before']:,.1f}."
        )
