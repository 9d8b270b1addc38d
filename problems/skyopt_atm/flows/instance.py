"""The flows of a day, their crossings, and the levels that they may take."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from skyopt.arrays import BoolArray, IntArray
from skyopt.errors import InputError
from skyopt.limits import Limit
from skyopt_atm.coloring.cliques import Clique, greedy_cliques
from skyopt_atm.coloring.dsatur import dsatur
from skyopt_atm.coloring.graph import Graph
from skyopt_atm.flows.bands import read_bands
from skyopt_atm.flows.crossings import crossing_graph
from skyopt_atm.flows.options import LOWEST_FL, FlowsOptions
from skyopt_atm.flows.routes import ENDS, gather
from skyopt_atm.traffic.geometry import bearing
from skyopt_atm.traffic.reading import read_traffic

FLOWS = Limit("SKYOPT_MAX_FLOWS", 50_000, "flows")


@dataclass(frozen=True, eq=False)
class Instance:
    """The flows of at least `min_flights` flights.

    Attributes
    ----------
    every_flow
        The flows of any size, as `routes.gather` gives them, with ``min_fl`` and ``max_fl`` (NaN
        where no band says) and whether they are ``eastbound``.
    """

    every_flow: pd.DataFrame
    min_flights: int
    parity: bool
    warnings: tuple[str, ...] = ()

    @cached_property
    def flows(self) -> pd.DataFrame:
        kept = self.every_flow[self.every_flow["flights"] >= self.min_flights]
        FLOWS.check(len(kept), f"With --min-flights {self.min_flights}, the traffic")
        return kept.reset_index(drop=True)

    @cached_property
    def graph(self) -> Graph:
        return crossing_graph(self.flows)

    @cached_property
    def cliques(self) -> list[Clique]:
        return greedy_cliques(self.graph)

    @property
    def is_restricted(self) -> bool:
        """Whether some flow may not take every level."""
        return self.parity or bool(self.flows[["min_fl", "max_fl"]].notna().any(axis=None))

    @cached_property
    def levels_fl(self) -> IntArray:
        """The flight levels in play: the bands, and enough more for the flows without a top."""
        low, high = self.flows["min_fl"], self.flows["max_fl"]
        bottom = np.nanmin([LOWEST_FL, low.min(), high.min()])
        top = np.nanmax([LOWEST_FL - 10, low.max(), high.max()])
        free = self.graph.induced(high.isna().to_numpy())
        needed = (dsatur(free).max(initial=-1) + 1) * (2 if self.parity else 1)
        return 10 * np.arange(bottom // 10, np.ceil(top / 10) + needed + 1, dtype=np.int64)

    def permits(self, level_fl: IntArray) -> BoolArray:
        """Whether each flow (a row) may fly at the levels, which broadcast against the rows."""
        low, high, east = (self.flows[[c]].to_numpy() for c in ("min_fl", "max_fl", "eastbound"))
        # Without a floor of its own, a flow stays in the upper airspace unless its top is below.
        low = np.where(np.isnan(low), np.where(high < LOWEST_FL + 10, 0, LOWEST_FL), low)
        in_band = (level_fl >= low) & ~(level_fl > high)
        return in_band & ((level_fl // 10 % 2 == east) | (not self.parity))

    def named(self, flow: int) -> str:
        return "{origin} to {destination}".format(**self.flows.iloc[flow])


def read_instance(inputs: Sequence[Any], options: FlowsOptions) -> Instance:
    """Read traffic or a schedule, and gather its flows."""
    traffic = read_traffic(list(inputs), options)
    flows, left_out = gather(traffic)
    flows, unused = read_bands(flows, options)
    flows["eastbound"] = bearing(*flows[ENDS].to_numpy().T).round(9) % 360 < 180
    if flows["flights"].max() < options.min_flights:
        raise InputError(
            f"No flow has {options.min_flights} flights: the largest has "
            f"{flows['flights'].max()}. Lower --min-flights."
        )
    warnings = (*traffic.warnings, *left_out, *unused)
    return Instance(flows, options.min_flights, options.parity, warnings)
