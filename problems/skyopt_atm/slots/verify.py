"""Check a plan by counting its entries in every window, from the input and without the model."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
import pandas as pd

from skyopt.arrays import FloatArray, IntArray
from skyopt.files import Table
from skyopt.plugin import Verdict
from skyopt_atm.slots.instance import Instance
from skyopt_atm.slots.options import SlotsOptions
from skyopt_atm.slots.wording import span
from skyopt_atm.solutions import match_rows
from skyopt_atm.wording import counted, plain

_DELAY = ("delay_min", "delay")
_LONGEST_MIN = 10**9


@dataclass(frozen=True, eq=False)
class Loads:
    """The windows that hold an entry: period, bounds in seconds since 1970, and entries held."""

    period: IntArray
    start_s: FloatArray
    end_s: FloatArray
    entries: IntArray

    def peaks(self, periods: int) -> IntArray:
        """The entries in the fullest window of each period."""
        most = np.zeros(periods, dtype=np.int64)
        np.maximum.at(most, self.period, self.entries)
        return most


@dataclass(frozen=True, eq=False)
class Evidence:
    """The delay of each flight, and the loads without and with it.

    A window of each period holds `declared` entries, or `places` with the overload.
    """

    delay_min: FloatArray
    before: Loads
    after: Loads
    declared: IntArray
    places: IntArray


def verify(instance: Instance, options: SlotsOptions, solution: Table) -> Verdict:
    """Check the delays and the capacities. With ``--overload auto``, find what the plan needs."""
    delay_min, violations = _delays(instance, options, solution)
    before, after = (_loads(instance, options, each) for each in (0 * delay_min, delay_min))
    percent, warnings = options.overload, list(instance.warnings)
    if percent == "auto":
        percent = _needed_overload(instance, options, after)
        if percent:
            warnings.append(f"This plan needs an overload of {percent}%.")
    places = _places(instance, options, percent)
    violations += _overloads(instance, after, places)
    total, largest = plain(delay_min.sum()), plain(delay_min.max())
    return Verdict(
        violations=violations,
        objective=(total, largest) if options.objective == "total" else (largest, total),
        metrics={
            "flights": len(delay_min),
            "total_delay_min": total,
            "max_delay_min": largest,
            "delayed": int((delay_min > 0).sum()),
            "delayed_over_15": int((delay_min > 15).sum()),
            "exempt": int(instance.exempt.sum()),
            **({"outside": len(instance.outside)} if instance.is_computed else {}),
            "sectors": len(np.unique(instance.entries.sector)),
            "entries": len(instance.entries),
            "overloaded_before": int((before.entries > places[before.period]).sum()),
            "overloaded_after": int((after.entries > places[after.period]).sum()),
            "overload_percent": plain(percent),
        },
        warnings=warnings,
        evidence=Evidence(delay_min, before, after, _places(instance, options, 0), places),
    )


def _delays(
    instance: Instance, options: SlotsOptions, solution: Table
) -> tuple[FloatArray, list[str]]:
    """The delay of each flight, 0 where the plan has none, and the rules that these break."""
    known = instance.entries.flight_ids
    # A plan may list the flights that enter no sector too.
    solution = solution.take(~pd.Index(solution.text("flight_id")).isin(instance.outside))
    ids, given = solution.text("flight_id"), solution.numbers(*_DELAY)
    solution.refuse(np.abs(given) > _LONGEST_MIN, "is too large. Correct it.", *_DELAY)
    row, violations = match_rows(known, ids, solution, "Flight {}".format)
    delay = np.append(given, 0.0)[row]
    for broken, reason in (
        (delay < 0, "which is negative"),
        (delay % options.step != 0, f"not a multiple of the step of {options.step} min"),
        (delay > options.max_delay, f"past the largest delay of {options.max_delay} min"),
        (instance.exempt & (delay != 0), "although it is exempt"),
    ):
        worst_first = np.flatnonzero(broken)[np.argsort(-delay[broken], kind="stable")]
        violations += [
            f"Flight {known[each]} is delayed by {plain(delay[each]):,} min, {reason}."
            for each in worst_first
        ]
    return delay, violations


def _loads(instance: Instance, options: SlotsOptions, delay_min: FloatArray) -> Loads:
    entries, periods, origin_s = instance.entries, instance.periods, instance.origin_s
    step_s, window_s, stride_s = 60 * options.step, 60 * options.window, 60 * options.stride_min
    time_s = entries.time_s - (entries.time_s - origin_s) % step_s + 60 * delay_min[entries.flight]
    order = np.lexsort((time_s, entries.sector))
    sectors = np.arange(1, len(entries.sector_names))
    by_sector = np.split(time_s[order], np.searchsorted(entries.sector[order], sectors))
    found = []
    for period, sector in enumerate(periods.sector):
        since_s, until_s, times = periods.start_s[period], periods.end_s[period], by_sector[sector]
        since_s = since_s if np.isfinite(since_s) else origin_s
        times = times[(since_s <= times) & (times < until_s)]
        latest = np.unique((times - since_s) // stride_s)
        numbers = np.unique(latest[:, None] - np.arange(math.ceil(window_s / stride_s)))
        start_s = since_s + stride_s * numbers[numbers >= 0]
        end_s = np.minimum(start_s + window_s, until_s)
        held = np.searchsorted(times, end_s) - np.searchsorted(times, start_s)
        found.append((np.full(len(held), period), start_s, end_s, held))
    return Loads(*map(np.concatenate, zip(*found, strict=True)))


def _share(capacity: float, options: SlotsOptions) -> Fraction:
    """What a window holds before rounding, in exact decimals."""
    return Fraction(str(capacity)) * options.window / 60


def _places(instance: Instance, options: SlotsOptions, percent: float) -> IntArray:
    factor = 1 + Fraction(str(percent)) / 100
    exact = (_share(each, options) * factor for each in instance.periods.capacity.tolist())
    return np.array([math.floor(round(each, 6)) for each in exact])


def _needed_overload(instance: Instance, options: SlotsOptions, loads: Loads) -> int:
    """The least whole percentage at which every sector that is not closed holds its entries."""
    peak = loads.peaks(len(instance.periods))
    pairs = zip(peak.tolist(), instance.periods.capacity.tolist(), strict=True)
    needs = [math.ceil(100 * most / _share(rate, options)) - 100 for most, rate in pairs if rate]
    return max([0, *needs])


def _overloads(instance: Instance, loads: Loads, places: IntArray) -> Iterator[str]:
    excess = loads.entries - places[loads.period]
    for window in np.argsort(-excess, kind="stable")[: (excess > 0).sum()]:
        period = loads.period[window]
        yield (
            f"Sector {instance.entries.sector_names[instance.periods.sector[period]]} is "
            f"overloaded {span(loads.start_s[window], loads.end_s[window])}: "
            f"{counted(loads.entries[window], 'entry', 'entries')} for a capacity of "
            f"{places[period]:,}."
        )
