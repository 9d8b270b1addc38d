"""Small networks and traffic for the tests of `sectors`."""

import numpy as np
import pandas as pd

from skyopt import check_solution, solve_problem
from skyopt_atm.sectors.instance import read_instance
from skyopt_atm.sectors.options import SectorOptions


def network(places, *routes, workload=1, flights=10):
    """Points by one-letter names, and routes as words."""
    loads = workload if isinstance(workload, dict) else dict.fromkeys(places, workload)
    return {
        "points": [{"id": p, "x": x, "y": y, "workload": loads[p]} for p, (x, y) in places.items()],
        "routes": [{"id": route, "flights": flights, "points": list(route)} for route in routes],
    }


def line(*xs, **about):
    """One route along the x axis, over a, b, c and so on."""
    names = "abcdefghij"[: len(xs)]
    return network({name: (x, 0) for name, x in zip(names, xs, strict=True)}, names, **about)


def read(source, **options):
    return read_instance([source], SectorOptions(**{"sectors": 2} | options))


def paths(instance):
    ids = instance.network.ids
    return [" ".join(ids[p] for p in route.points) for route in instance.network.routes]


def check(source, sectors, **options):
    """The verdict on a word with the sector of each point."""
    names = [point["id"] for point in source["points"]]
    solution = pd.DataFrame({"point": names, "sector": list(sectors)})
    options = {"sectors": len(set(sectors))} | options
    return check_solution("sectors", source, solution=solution, options=options)


def solve(source, method=None, backend="local", work_limit=200_000, **options):
    settings = {"method": method, "backend": backend, "work_limit": work_limit, "threads": 1}
    return solve_problem("sectors", source, options=options, **settings)


def flight(name, corners, hour=8, feet=(35_000, 35_000)):
    """A point every minute between corners of longitude and latitude, 20 minutes apart."""
    along = np.linspace(0, len(corners) - 1, 20 * (len(corners) - 1) + 1)
    lon, lat = (np.interp(along, np.arange(len(corners)), axis) for axis in np.transpose(corners))
    return pd.DataFrame(
        {
            "flight_id": name,
            "timestamp": pd.Timestamp(2024, 6, 1, hour) + pd.to_timedelta(20 * along, "min"),
            "latitude": lat,
            "longitude": (lon + 180) % 360 - 180,
            "altitude": np.linspace(*feet, len(along)),
        }
    )


def overflights(count=60, longitude=8.0):
    """Straight flights across a region of some 110 NM."""
    angles = np.random.default_rng(0).uniform(0, 2 * np.pi, (count, 1)) + np.array([0, np.pi])
    angles[:, 1] += np.random.default_rng(1).uniform(-0.9, 0.9, count)
    ends = np.stack([longitude + 1.3 * np.cos(angles), 46 + 0.9 * np.sin(angles)], axis=2)
    return pd.concat([flight(f"F{n}", each) for n, each in enumerate(ends)], ignore_index=True)
