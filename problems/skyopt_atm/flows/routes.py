"""Gather flights into flows: direct routes, each with a size and a time window."""

import numpy as np
import pandas as pd

from skyopt.errors import InputError
from skyopt_atm.traffic import airports
from skyopt_atm.traffic.flights import Traffic
from skyopt_atm.wording import some_of

ENDS = ["origin_lat", "origin_lon", "destination_lat", "destination_lon"]


def route_keys(origins: np.ndarray, destinations: np.ndarray) -> np.ndarray:
    """A text for each route that is the same in ICAO and IATA codes."""
    ends = np.column_stack([*airports.positions(origins), *airports.positions(destinations)])
    keys = [
        f"{origin} to {destination}".upper() if np.isnan(place).any() else str(place.tolist())
        for origin, destination, place in zip(origins, destinations, ends, strict=True)
    ]
    return np.array(keys, dtype=object)


def gather(traffic: Traffic) -> tuple[pd.DataFrame, list[str]]:
    """A row for each flow, and sentences on the flights that belong to none.

    The columns are ``origin``, ``destination``, `ENDS`, ``flights``, ``start_s`` and ``end_s``.
    """
    segments = traffic.segments
    flights = traffic.flights[["origin", "destination"]].copy()
    flights["start_s"] = pd.Series(segments.begin_s).groupby(segments.flight).min()
    flights["end_s"] = pd.Series(segments.end_s).groupby(segments.flight).max()
    origin, destination = (airports.positions(flights[end]) for end in ("origin", "destination"))
    flights[ENDS] = np.column_stack([*origin, *destination])

    unnamed = flights[["origin", "destination"]].isna().any(axis=1)
    unplaced = flights[ENDS].isna().any(axis=1) & ~unnamed
    circular = (origin[0] == destination[0]) & (origin[1] == destination[1])
    codes = airports.unknown(flights.loc[unplaced, ["origin", "destination"]].to_numpy().ravel())
    causes = {
        "without an origin or a destination": unnamed.sum(),
        f"at airports of unknown position ({len(codes):,} codes: {some_of(codes)})": unplaced.sum(),
        "that land where they took off": circular.sum(),
    }
    left_out = ", ".join(f"{count:,} {cause}" for cause, count in causes.items() if count)
    routed = flights[~(unnamed | unplaced | circular)]
    if routed.empty:
        raise InputError(
            f"No flight has a route: there are {left_out}. Flows need the ICAO or IATA codes of "
            "both airports, in the columns origin and destination."
        )
    # By position, so that an airport's two codes make one flow.
    flows = routed.groupby(ENDS, as_index=False).agg(
        origin=("origin", "min"),
        destination=("destination", "min"),
        flights=("origin", "size"),
        start_s=("start_s", "min"),
        end_s=("end_s", "max"),
    )
    flows = flows.sort_values(["origin", "destination"], ignore_index=True)
    return flows, [f"Flights left out of the flows: {left_out}."] * bool(left_out)
