"""Small days, written as minutes after noon."""

import pandas as pd
import pytest

from skyopt import check_solution, solve_problem
from skyopt_atm.slots.problem import Slots
from skyopt_atm.slots.timetable import timetable

NOON = pd.Timestamp("2024-06-28T12:00Z")


def at(minutes):
    return None if minutes is None else NOON + pd.Timedelta(minutes=minutes)


class Day:
    """Entries (flight, sector, minute) and periods (sector, capacity[, start, end])."""

    def __init__(self, entries, periods, **options):
        self.rows, self.periods = entries, [(*each, None, None)[:4] for each in periods]
        self.entries = pd.DataFrame(
            [(flight, sector, at(minute)) for flight, sector, minute in entries],
            columns=["flight_id", "sector", "time"],
        )
        capacities = pd.DataFrame(
            [(sector, rate, at(start), at(end)) for sector, rate, start, end in self.periods],
            columns=["sector", "capacity", "start", "end"],
        )
        self.options = {"capacities": capacities, **options}

    def read(self, **options):
        parsed = Slots.Options(**self.options | options)
        return Slots().read([self.entries], parsed), parsed

    def timetable(self, **options):
        return timetable(*self.read(**options))

    def solve(self, method="model", backend="highs", work_limit=None, **options):
        settings = {"method": method, "backend": backend, "work_limit": work_limit, "threads": 1}
        return solve_problem(
            "slots", self.entries, options=self.options | options, config=False, **settings
        )

    def check(self, delays, **options):
        plan = pd.DataFrame(list(dict(delays).items()), columns=["flight_id", "delay_min"])
        return check_solution(
            "slots", self.entries, solution=plan, options=self.options | options, config=False
        )


@pytest.fixture(scope="session")
def day():
    """`Day` itself."""
    return Day


@pytest.fixture
def queue():
    """So many flights that all enter sector A at noon."""
    return lambda flights: [(f"F{number}", "A", 0) for number in range(flights)]
