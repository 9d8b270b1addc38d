"""Make up a day of European traffic between real airports."""

import datetime

import numpy as np
import pandas as pd

from skyopt.arrays import FloatArray, IntArray
from skyopt_atm.traffic import airports, europe, geometry
from skyopt_atm.traffic.flights import FLIGHTS, Traffic
from skyopt_atm.traffic.reading import read_traffic

_DATE = datetime.date(2024, 6, 28)
_HOUR_S, _DAY_S = 3600, 86_400
_SHORTEST_NM, _DECAY_NM = 130, 650
_SAME_COUNTRY = 2.5
_BANK_S, _BANK_SPREAD_S, _BANKED_SHARE = 3 * _HOUR_S, 1200, 0.5
_RUNWAY_S = 45
_CLIMB_AND_DESCENT_S = 600
_WESTERLY_KT = 25


def generate_day(flights: int, seed: int, days: int = 1, date: datetime.date = _DATE) -> Traffic:
    """The flights of `day_schedule`, flown as great circles."""
    return read_traffic(day_schedule(flights, seed, days, date))


def day_schedule(
    flights: int, seed: int, days: int = 1, date: datetime.date = _DATE
) -> pd.DataFrame:
    """A schedule of so many flights in all, which depart over `days` local days from `date`."""
    FLIGHTS.check(flights, "--flights")
    random = np.random.default_rng(seed)
    lat, lon = airports.positions(europe.AIRPORTS)
    lengths = geometry.distance_nm(lat[:, None], lon[:, None], lat, lon)
    route = random.choice(lengths.size, flights, p=_route_shares(lengths, random).ravel())
    origin, destination = np.divmod(route, len(lat))
    length = lengths[origin, destination]
    track = geometry.bearing(lat[origin], lon[origin], lat[destination], lon[destination])

    aircraft = _aircraft(length, random)
    ground_kt = aircraft["speed_kt"].to_numpy() * random.normal(1, 0.015, flights)
    ground_kt += _WESTERLY_KT * np.sin(np.radians(track))
    departure = _departure_s(origin, lon, days, random)
    arrival = departure + np.round(_HOUR_S * length / ground_kt) + _CLIMB_AND_DESCENT_S
    midnight = pd.Timestamp(date, tz="UTC")
    width = max(len(str(flights)), 5)
    return pd.DataFrame(
        {
            "flight_id": [f"F{number:0{width}}" for number in range(1, flights + 1)],
            "origin": europe.AIRPORTS[origin],
            "destination": europe.AIRPORTS[destination],
            "departure": midnight + pd.to_timedelta(departure, unit="s"),
            "arrival": midnight + pd.to_timedelta(arrival, unit="s"),
            "typecode": aircraft["code"].to_numpy(),
            "requested_fl": _requested_fl(aircraft, length, track, random),
        }
    )


def _route_shares(lengths: FloatArray, random: np.random.Generator) -> FloatArray:
    """A gravity model, balanced so that each airport has its share of departures and arrivals."""
    country = europe.AIRPORTS.astype("U2")
    taste = random.lognormal(0, 0.7, lengths.shape)
    shares = np.exp(-lengths / _DECAY_NM) * (lengths > _SHORTEST_NM) * taste * taste.T
    shares *= np.where(country[:, None] == country, _SAME_COUNTRY, 1)
    for _ in range(30):
        scale = np.sqrt(europe.DEPARTURES / shares.sum(axis=1))
        shares *= np.outer(scale, scale)
    return shares / shares.sum()


def _aircraft(length: FloatArray, random: np.random.Generator) -> pd.DataFrame:
    """A row of `europe.TYPES` for each flight, among those that fly its length."""
    types = pd.DataFrame(europe.TYPES)
    share, shortest, longest = types[["share", "shortest_nm", "longest_nm"]].to_numpy().T
    chances = np.cumsum(share * ((shortest <= length[:, None]) & (length[:, None] <= longest)), 1)
    drawn = random.random((len(length), 1)) * chances[:, -1:]
    return types.iloc[(chances <= drawn).sum(axis=1)]


def _departure_s(
    origin: IntArray, lon: FloatArray, days: int, random: np.random.Generator
) -> FloatArray:
    """Daily waves in local time, banks at the hubs, and a queue at each runway."""
    count = len(origin)
    hour = random.choice(24, count, p=europe.BY_LOCAL_HOUR / europe.BY_LOCAL_HOUR.sum())
    local = _HOUR_S * (hour + random.random(count))
    phase = random.uniform(0, _BANK_S, len(lon))[origin]
    bank = phase + _BANK_S * np.round((local - phase) / _BANK_S)
    banked = np.isin(europe.AIRPORTS, europe.HUBS)[origin] & (random.random(count) < _BANKED_SHARE)
    local = np.where(banked, random.normal(bank, _BANK_SPREAD_S), local) % _DAY_S
    summer_offset = _HOUR_S * (1 + np.digitize(lon, [-1, 22]))
    wanted = np.round(local - summer_offset[origin]) + _DAY_S * (np.arange(count) % days)

    # Beyond today's traffic, runways are taken to grow with it.
    spacing = np.floor(_RUNWAY_S * min(1, europe.DEPARTURES.sum() * days / count))
    in_turn = pd.Series(wanted).sort_values(kind="stable")
    airport = origin[in_turn.index]
    ahead = spacing * in_turn.groupby(airport).cumcount()
    return ((in_turn - ahead).groupby(airport).cummax() + ahead).sort_index().to_numpy()


def _requested_fl(
    aircraft: pd.DataFrame, length: FloatArray, track: FloatArray, random: np.random.Generator
) -> IntArray:
    """Near the type's usual level, lower on short flights; odd eastbound and even westbound."""
    reachable = np.interp(length, [_SHORTEST_NM, 200, 300, 450, 700], [190, 260, 320, 370, 430])
    wanted = np.minimum(aircraft["usual_fl"].to_numpy(), reachable)
    wanted = wanted + random.normal(0, 15, len(length))
    odd = 10 * (track < 180)
    highest = (aircraft["highest_fl"].to_numpy() - odd) // 20
    return (20 * np.minimum(np.round((wanted - odd) / 20), highest) + odd).astype(np.int64)
