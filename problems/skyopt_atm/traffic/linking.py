"""Tell which flight each point belongs to, and link each flight's sound points into segments."""

from collections import Counter

import numpy as np
import pandas as pd

from skyopt.arrays import Array, BoolArray, FloatArray, IntArray
from skyopt_atm.traffic.causes import tally
from skyopt_atm.traffic.flights import LEVEL_COLUMNS, TEXT_COLUMNS
from skyopt_atm.traffic.ordering import as_before, order_by
from skyopt_atm.traffic.points import Points
from skyopt_atm.traffic.segments import Segments

_NEW_FLIGHT_AFTER_S = 1800


def link(points: Points) -> tuple[pd.DataFrame, Segments, Counter[str]]:
    """The flights, their segments before cleaning, and the points dropped by cause.

    No segment spans a dropped point, unless another point stands for the same instant.
    """
    named = _flight_ids(points)
    flight, ids = pd.factorize(named, sort=True)
    faults = {
        "no_identity": named == "",
        "no_time": np.isnan(points["time"]),
        "on_ground": points["on_ground"],
        "stale": points["stale"],
        "no_position": ~((np.abs(points["lat"]) <= 90) & (np.abs(points["lon"]) <= 180)),
        "no_altitude": np.isnan(points["ft"]),
    }
    faulty, dropped = tally(faults)

    time = points["time"]
    if dropped["no_time"]:  # The gap goes where the row stands in its file.
        time = pd.Series(time).groupby(flight).ffill().to_numpy() + 1e-3 * faults["no_time"]
    place = (points["lat"], points["lon"], points["ft"])
    order = order_by((flight, points["piece"], points["sequence"], time), (faulty, *place))
    flights = _describe(points, ids, flight, order)

    together = as_before(order, flight, points["piece"])
    needless = together & as_before(order, time) & (as_before(order, *place) | faulty[order])
    needless &= as_before(order, points["sequence"]) | (points["piece"][order] == 0)
    dropped["repeated"] = int((needless & ~faulty[order]).sum())
    order, together = order[~needless], together[~needless]

    sound = ~faulty[order]
    linked = np.flatnonzero(together[1:] & sound[1:] & sound[:-1])
    begin, end = order[linked], order[linked + 1]
    lat, lon, feet = place
    ends = (lat[begin], lon[begin], lat[end], lon[end], feet[begin], feet[end])
    return flights, Segments(flight[begin], time[begin], time[end], *ends), dropped


def _flight_ids(points: Points) -> Array:
    """The given ids. Other points are gathered by airframe and callsign, and split at long gaps."""
    ids = np.array(points["flight_id"])
    rows = np.flatnonzero(ids == "")
    if not len(rows):
        return ids
    time = points["time"][rows]
    airframe, addresses = pd.factorize(points["icao24"][rows])
    callsign, callsigns = pd.factorize(points["callsign"][rows])
    unheard = (callsigns == "")[callsign] & (addresses != "")[airframe]
    if unheard.any():
        callsign = _borrow_callsigns(callsign, unheard, airframe, time)
    order, starts = _stretches(time, airframe, callsign)
    names, seen = [], Counter[str]()
    for first in order[starts]:
        name = "_".join(
            filter(None, (callsigns[callsign[first]], addresses[airframe[first]].lower()))
        )
        seen[name] += 1
        names.append(f"{name}_{seen[name]}" if name and seen[name] > 1 else name)
    ids[rows[order]] = np.array(names, object)[np.cumsum(starts) - 1]
    return ids


def _stretches(time: FloatArray, *keys: IntArray) -> tuple[IntArray, BoolArray]:
    """The points by `keys` and time, and which of them follow other keys or a long gap."""
    order = np.lexsort((time, *keys[::-1]))
    starts = ~as_before(order, *keys)
    starts[1:] |= np.diff(time[order]) > _NEW_FLIGHT_AFTER_S
    return order, starts


def _borrow_callsigns(
    callsign: IntArray, unheard: BoolArray, airframe: IntArray, time: Array
) -> IntArray:
    """Fill in blank callsigns from the airframe's other points, or it would fly beside itself."""
    order, starts = _stretches(time, airframe)
    stretch = np.cumsum(starts)
    heard = pd.Series(np.where(unheard, np.nan, callsign)[order], order)
    heard = heard.groupby(stretch).ffill().groupby(stretch).bfill().sort_index().to_numpy()
    return np.where(np.isnan(heard), callsign, heard).astype(np.int64)


def _describe(points: Points, ids: Array, flight: IntArray, order: IntArray) -> pd.DataFrame:
    """A row for each flight, with the first value that its points give in each column."""
    flights = {"flight_id": ids}
    for name in (*TEXT_COLUMNS[1:], *LEVEL_COLUMNS):
        is_text = name in TEXT_COLUMNS
        flights[name] = np.full(len(ids), None if is_text else np.nan)
        if name in points.columns:
            values = points[name]
            given = order[(values != "" if is_text else ~np.isnan(values))[order]]
            first = given[~as_before(given, flight)]
            flights[name][flight[first]] = values[first]
    return pd.DataFrame(flights)
