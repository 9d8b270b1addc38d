"""The options of `flows`."""

from pathlib import Path

from pydantic import Field

from skyopt_atm.traffic.options import TrafficOptions

# The upper airspace, in which the paper hopes to fit the flows.
LOWEST_FL, HIGHEST_FL = 200, 400


class FlowsOptions(TrafficOptions):
    """Which flows get a level, and which levels they may take."""

    min_flights: int = Field(default=5, ge=1, description="Keep flows of at least so many flights.")
    parity: bool = Field(
        default=False, description="The semicircular rule: odd levels eastbound, even westbound."
    )
    bands: Path | None = Field(
        default=None,
        description="The levels a flow may take: a table of origin, destination, min_fl, max_fl.",
    )
    sweep: bool = Field(
        default=False, description="Also find the levels needed for each --min-flights up to 20."
    )
