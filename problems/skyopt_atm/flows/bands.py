"""The user's table of the levels that each flow may take."""

import numpy as np
import pandas as pd

from skyopt.files import read_table
from skyopt_atm.flows.options import FlowsOptions
from skyopt_atm.flows.routes import route_keys

_ORIGIN, _DESTINATION = ("origin", "adep", "from"), ("destination", "ades", "to")
_MIN, _MAX = (
    ("min_fl", "lowest_fl", "lower", "level_min"),
    ("max_fl", "highest_fl", "upper", "level_max"),
)
_TOP_FL = 999


def read_bands(flows: pd.DataFrame, options: FlowsOptions) -> tuple[pd.DataFrame, list[str]]:
    """The flows with ``min_fl`` and ``max_fl``, NaN where none is given, and any warning."""
    if options.bands is None:
        return flows.assign(min_fl=np.nan, max_fl=np.nan), []
    table = read_table(options.bands, options, expect=_ORIGIN + _DESTINATION + _MIN + _MAX)
    if not table.find(*_MAX):
        table.require(*_MIN)
    origin, destination = table.text(*_ORIGIN), table.text(*_DESTINATION)
    low, high = (table.numbers(*names, default=np.nan) for names in (_MIN, _MAX))
    for level, names in ((low, _MIN), (high, _MAX)):
        wrong = (level < 0) | (level > _TOP_FL)
        table.refuse(wrong, "is not a flight level. Write 350 for 35,000 ft.", *names)
    table.refuse(high < low, "is below min_fl. Swap them.", *_MAX)
    keys = pd.Index(route_keys(origin, destination))
    table.refuse(keys.duplicated(), "this flow has a band in an earlier row. Keep one of them.")
    row = keys.get_indexer(route_keys(flows["origin"].to_numpy(), flows["destination"].to_numpy()))
    unused = np.setdiff1d(np.arange(len(table)), row)
    warnings = [
        f"{table.name}: {len(unused):,} of the bands match no flight; the first is "
        f"{origin[index]} to {destination[index]}, in row {table.rows[index]}."
        for index in unused[:1]
    ]
    low, high = np.append(low, np.nan), np.append(high, np.nan)
    return flows.assign(min_fl=low[row], max_fl=high[row]), warnings
