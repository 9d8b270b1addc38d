"""A trajectory table as each of the other formats writes it."""

import itertools

import pandas as pd


def so6(table):
    lines = []
    for _, points in table.groupby("flight_id"):
        rows = list(points.itertuples())
        lines += [
            f"A_B {a.origin} {a.destination} {a.typecode} "
            f"{a.timestamp:%H%M%S} {b.timestamp:%H%M%S} "
            f"{a.altitude / 100:.0f} {b.altitude / 100:.0f} 0 CALL "
            f"{a.timestamp:%y%m%d} {b.timestamp:%y%m%d} {a.latitude * 60} {a.longitude * 60} "
            f"{b.latitude * 60} {b.longitude * 60} {a.flight_id} 0 0 0"
            for a, b in itertools.pairwise(rows)
        ]
    return lines


def opensky(table):
    seconds = (table["timestamp"] - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
    return pd.DataFrame(
        {
            "time": seconds.astype(int),
            "icao24": "4e1234",
            "lat": table["latitude"],
            "lon": table["longitude"],
            "callsign": table["flight_id"].str.ljust(8),
            "onground": False,
            "baroaltitude": (table["altitude"] * 0.3048).round(2),
            "lastposupdate": seconds - 0.5,
        }
    )


def archive(table):
    return pd.DataFrame(
        {
            "ECTRL ID": table["flight_id"],
            "Sequence Number": table.groupby("flight_id").cumcount() + 1,
            "Time Over": table["timestamp"].dt.strftime("%d-%m-%Y %H:%M:%S"),
            "Flight Level": table["altitude"] / 100,
            "Latitude": table["latitude"],
            "Longitude": table["longitude"],
        }
    )
