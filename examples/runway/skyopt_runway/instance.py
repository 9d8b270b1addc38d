"""The arrivals, and the rules for landing them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import Field

from skyopt.arrays import Array, IntArray
from skyopt.errors import InputError
from skyopt.files import TableOptions
from skyopt.limits import Limit

WAKES = ("heavy", "medium", "light")
# Seconds from a leader (row) to any later landing (column). Illustrative, not operational.
SEPARATION_S = np.array([[90, 120, 180], [60, 60, 150], [60, 60, 60]])
ARRIVALS = Limit("SKYOPT_MAX_ARRIVALS", 200, "arrivals")


class RunwayOptions(TableOptions):
    step_s: int = Field(30, ge=1, le=3600, description="Landings are on multiples of this.")
    max_delay_s: int = Field(360, ge=0, le=86_400, description="The longest delay.")


@dataclass(frozen=True)
class Arrivals:
    """For each arrival: its callsign, its place in `WAKES`, and when it can land at the soonest."""

    callsign: Array
    wake: IntArray
    earliest_s: IntArray


def read_arrivals(source: Any, options: RunwayOptions) -> Arrivals:
    from skyopt.files import read_table

    table = read_table(source, options, expect=["callsign", "wake", "earliest_s"])
    if not len(table):
        raise InputError(f"{table.name} has no arrivals. Add a row for each.")
    ARRIVALS.check(len(table), table.name)
    callsign = table.text("callsign")
    first = np.unique(callsign, return_index=True)[1]
    table.refuse(~np.isin(np.arange(len(table)), first), "is there twice. Rename one.", "callsign")
    wake = [name.lower() for name in table.text("wake")]
    table.refuse(~np.isin(wake, WAKES), f"is unknown. Write one of {', '.join(WAKES)}.", "wake")
    return Arrivals(callsign, np.array(list(map(WAKES.index, wake))), table.integers("earliest_s"))
