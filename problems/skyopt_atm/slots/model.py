"""The three models of section 4 of the paper. Time is in steps; the objective is in minutes."""

import numpy as np

from skyopt import Expression, Model, minimum, sort, where, window_capacity
from skyopt.arrays import IntArray
from skyopt.plugin import Formulation
from skyopt_atm.slots.fpfs import first_served
from skyopt_atm.slots.timetable import Timetable


def formulate(day: Timetable, start: IntArray | None = None) -> Formulation:
    """The model that the options name, starting by default from first planned, first served."""
    m = Model()
    delay = m.variable("delay", lower=0, upper=day.max_delay)  # D_i
    start = first_served(day, within_limit=True).delay if start is None else start
    m.start_from(delay, start)

    _close_sectors(m, day, delay)
    if day.options.model == "sorting":
        _separate_ranks(m, day, delay, start)
    else:
        _limit_windows(m, day, delay)

    minutes = day.options.step * delay
    total, largest = minutes.sum(), minutes.max()
    m.minimize(*((total, largest) if day.options.objective == "total" else (largest, total)))
    return Formulation(m, lambda result: day.table(result[delay]))


def _limit_windows(m: Model, day: Timetable, delay: Expression) -> None:
    """Sections 4.1.1 and 4.2.1. The basic model is the sliding one with a stride of a window."""
    period, start, end = day.windows()
    capacity = window_capacity(
        delay[day.flight],
        shift=day.time,  # t_i^s + D_i
        resource=day.sector,
        window_resource=day.period_sector[period],
        start=start,
        end=end,
        capacity=day.places[period],
    )
    m.add(capacity, "sector capacity")


def _separate_ranks(m: Model, day: Timetable, delay: Expression, start: IntArray) -> None:
    """Section 4.2.2: in a sector-period, entries a capacity apart in rank are a window apart."""
    period, entry = day.members
    can_overflow = (day.places > 0) & (np.bincount(period, minlength=len(day.places)) > day.places)
    period, entry = period[can_overflow[period]], entry[can_overflow[period]]
    if not len(entry):
        return

    def ranked(time: IntArray) -> IntArray:
        return time[entry][np.lexsort((time[entry], period))]

    lower, upper = ranked(day.time), ranked(day.latest)
    ordered = m.variable("sorted entry", lower, upper)  # S_j^s
    m.start_from(ordered, ranked(day.time + start[day.flight]))
    lists = np.split(np.arange(len(entry)), np.flatnonzero(np.diff(period)) + 1)
    m.add(sort(delay[day.flight[entry]], ordered, lists, shift=day.time[entry]), "entry order")

    j = np.arange(len(entry))
    k = np.minimum(j + day.places[period], j[-1])
    can_bind = (k - j == day.places[period]) & (period[k] == period)
    can_bind &= upper + day.window > lower[k]
    j, k, s = j[can_bind], k[can_bind], period[can_bind]
    # B_j and B_k imply S_j + window <= S_k. As S_j <= S_k, that needs no Booleans: once the
    # period has started, the later entry waits for a window or until the period ends.
    wait = where(ordered[j] >= day.start[s], minimum(ordered[j] + day.window, day.end[s]), lower[k])
    m.add(wait <= ordered[k], "sector capacity")


def _close_sectors(m: Model, day: Timetable, delay: Expression) -> None:
    """No flight enters in a period that has no places."""
    period, entry = day.members
    period, entry = period[day.places[period] == 0], entry[day.places[period] == 0]
    time = day.time[entry] + delay[day.flight[entry]]
    m.add((time < day.start[period]) | (time >= day.end[period]), "closed sector")
