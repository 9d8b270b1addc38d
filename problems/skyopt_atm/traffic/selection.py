"""Select traffic by time and area."""

import datetime

import numpy as np

from skyopt.arrays import FloatArray
from skyopt.errors import InputError
from skyopt_atm.traffic.flights import Traffic
from skyopt_atm.traffic.options import TrafficOptions, parse_moment
from skyopt_atm.traffic.segments import Segments
from skyopt_atm.traffic.summary import extent

_DAY = 86_400
_PIECE_NM = 2.0


def select(traffic: Traffic, options: TrafficOptions) -> Traffic:
    """The whole flights that are in the options' area at some time in their period."""
    if not (options.since or options.until or options.area):
        return traffic
    return traffic.take(_inside(traffic, options).flight)


def clip(traffic: Traffic, options: TrafficOptions) -> Traffic:
    """Only what is flown in the options' area and period. The area's edge is kept to 1 NM."""
    return traffic.with_segments(_inside(traffic, options))


def moment_s(text: str, traffic: Traffic) -> float:
    """A time that options have accepted, in seconds since 1970, as in `period_s`."""
    return _moment_s(text, traffic.segments.begin_s, traffic.segments.duration_s)


def period_s(
    options: TrafficOptions, begin_s: FloatArray, weight: FloatArray | None = None
) -> tuple[float, float]:
    """The options' period in seconds since 1970, infinite where it is open.

    A time of day falls on the day with the most of `begin_s`, or with the most `weight`.
    """
    since = _moment_s(options.since, begin_s, weight) if options.since else -np.inf
    until = _moment_s(options.until, begin_s, weight) if options.until else np.inf
    if options.since and options.until and isinstance(parse_moment(options.until), datetime.time):
        until = since + ((until - since) % _DAY or _DAY)  # From 22:00 until 06:00 is a night.
    return since, until


def _moment_s(text: str, begin_s: FloatArray, weight: FloatArray | None) -> float:
    moment = parse_moment(text)
    if isinstance(moment, datetime.time):
        day = int(np.bincount((begin_s // _DAY).astype(int), weight).argmax())
        date = datetime.date(1970, 1, 1) + datetime.timedelta(days=day)
        moment = datetime.datetime.combine(date, moment)
    return moment.timestamp()


def _inside(traffic: Traffic, options: TrafficOptions) -> Segments:
    whole = traffic.segments
    segments = whole.during(*period_s(options, whole.begin_s, whole.duration_s))
    if options.area:
        segments = _in_area(segments, *options.area)
    if not len(segments):
        raise InputError(
            "No flight is within --from, --until and --area (WEST,SOUTH,EAST,NORTH). "
            f"The traffic is {extent(traffic.segments)}."
        )
    return segments


def _in_area(s: Segments, west: float, south: float, east: float, north: float) -> Segments:
    """Halve the segments that come near the area's edge until they are short."""
    span = (east - west) % 360 or 360
    kept = []
    while True:
        _, lat, lon, _ = s.at(0.5)
        length = s.length_nm
        # How far the middle is inside the nearest edge, and how far from it the segment can reach.
        depth_lat = np.minimum(lat - south, north - lat)
        depth_lon = span / 2 - np.abs((lon - west - span / 2 + 180) % 360 - 180)
        reach_lat = length / 120
        reach_lon = reach_lat / np.cos(np.radians(np.minimum(np.abs(lat) + reach_lat, 90)))
        outside = (depth_lat < -reach_lat) | (depth_lon < -reach_lon)
        within = (depth_lat >= reach_lat) & ((depth_lon >= reach_lon) | (span == 360))
        unsure = ~outside & ~within & (length > _PIECE_NM)
        kept.append(s.take(~unsure & (depth_lat >= 0) & (depth_lon >= 0)))
        if not unsure.any():
            return Segments.concatenate(kept).sorted()
        s = s.take(unsure)
        s = Segments.concatenate([s.part(0, 0.5), s.part(0.5, 1)])
