"""Check an allocation against the traffic, with neither the model nor its list of pairs."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from skyopt.arrays import FloatArray, IntArray
from skyopt.files import Table
from skyopt.plugin import Verdict
from skyopt_atm.levels.detection import Encounters, detect
from skyopt_atm.levels.fuel import extra_fuel_kg, fuel_cost_kg
from skyopt_atm.levels.instance import LOWEST_LEVEL, Instance, timestamps
from skyopt_atm.levels.jitter import jitter_trials
from skyopt_atm.levels.options import LevelsOptions
from skyopt_atm.solutions import match_rows
from skyopt_atm.wording import counted


@dataclass(frozen=True, eq=False)
class Evidence:
    """The assigned levels, and the conflicts at the requested and at the assigned ones."""

    levels: IntArray
    before: Encounters
    after: Encounters


def verify(day: Instance, options: LevelsOptions, solution: Table) -> Verdict:
    """Check each flight's level, then detect the conflicts afresh on the levels as assigned."""
    solution.require("assigned_fl")
    names, given_fl = solution.text("flight_id"), solution.numbers("assigned_fl", default=np.nan)
    stranger = "is not in the traffic, or has no cruise"
    row, violations = match_rows(day.flight_ids, names, solution, "Flight {}".format, stranger)
    listed = np.flatnonzero(row >= 0)
    violations += _broken_rules(day, options, listed, given_fl[row[listed]])
    if violations:
        metrics = {"flights": len(day), "no_cruise": day.no_cruise}
        return Verdict(violations=violations, metrics=metrics, warnings=day.warnings)
    return _assess(day, options, (given_fl[row] // 10).astype(np.int64))


def _broken_rules(
    day: Instance, options: LevelsOptions, flight: IntArray, fl: FloatArray
) -> Iterator[str]:
    for name in day.flight_ids[flight[np.isnan(fl)]]:
        yield f"Flight {name} has no assigned level."
    requested_fl, ceiling_fl = 10 * day.requested[flight], 10 * day.ceiling[flight]
    on_grid = (fl % 10 == 0) & (fl >= 10 * LOWEST_LEVEL)
    wrong_parity = options.parity & on_grid & ((fl % 20 == 10) != day.eastbound[flight])
    rules = {
        "which is not a whole number of thousands of feet above zero": ~on_grid & ~np.isnan(fl),
        "further than --max-shift {shift} from the requested FL{requested}": (
            np.abs(fl - requested_fl) > 10 * options.max_shift
        ),
        "above its ceiling of FL{ceiling:g}": fl > ceiling_fl,
        "but is eastbound and needs an odd level": wrong_parity & day.eastbound[flight],
        "but is westbound and needs an even level": wrong_parity & ~day.eastbound[flight],
    }
    for rule, broken in rules.items():
        for row in np.flatnonzero(broken):
            reason = rule.format(
                shift=options.max_shift, requested=requested_fl[row], ceiling=ceiling_fl[row]
            )
            yield f"Flight {day.flight_ids[flight[row]]} is at FL{fl[row]:g}, {reason}."


def _assess(day: Instance, options: LevelsOptions, levels: IntArray) -> Verdict:
    before, after = (
        detect(day.paths, each, each, options.uncertainty) for each in (day.requested, levels)
    )
    shift = np.abs(levels - day.requested)
    cost = int(shift.sum())
    metrics: dict[str, float] = {
        "flights": len(day),
        "no_cruise": day.no_cruise,
        "pairs": len(day.pairs[0]),
        "conflicts_before": len(before),
        "conflicts_after": len(after),
        "flights_moved": int(np.count_nonzero(shift)),
        "levels_shifted": cost,
    }
    details: dict[str, Any] = {
        "conflicts": _conflict_table(day, levels, after),
        "dropped": dict(day.traffic.dropped),
    }
    if options.cost == "fuel":
        metrics["fuel_cost_kg"] = cost = int(fuel_cost_kg(day, levels[:, None]).sum())
        metrics["net_extra_fuel_kg"] = round(extra_fuel_kg(day, levels[:, None]).sum())
    if options.jitter:
        details["jitter"] = trials = jitter_trials(day, levels, after)
        metrics["jitter_conflicts_before"] = float(trials["at_requested"].mean())
        metrics["jitter_conflicts_after"] = float(trials["at_assigned"].mean())
        metrics["jitter_conflicts_returned"] = float(trials["returned"].mean())
    left = f"The plan leaves {counted(len(after), 'conflict')}, to be solved by other means."
    return Verdict(
        objective=(len(after), cost),
        metrics=metrics,
        warnings=[*day.warnings, left] if len(after) else day.warnings,
        details=details,
        evidence=Evidence(levels, before, after),
    )


def _conflict_table(day: Instance, levels: IntArray, found: Encounters) -> pd.DataFrame:
    table = pd.DataFrame(
        {
            "flight_a": day.flight_ids[found.first],
            "flight_b": day.flight_ids[found.second],
            "fl": 10 * levels[found.first],
            "time_a": timestamps(found.first_s),
            "time_b": timestamps(found.second_s),
            "latitude": found.lat.round(4),
            "longitude": found.lon.round(4),
            "distance_nm": found.distance_nm.round(3),
        }
    )
    return table.sort_values("time_a", kind="stable", ignore_index=True)
