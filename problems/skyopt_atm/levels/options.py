"""The options of `levels` and of its generator."""

import datetime
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from skyopt_atm.traffic.options import TrafficOptions

_DAY_MIN = 1440
_DENSIFY = "Add this percentage of flights, as copies of others at slightly different times."


class LevelsOptions(TrafficOptions):
    """The rules and costs of an allocation, and the experiments on it."""

    max_shift: int = Field(
        default=3, ge=0, le=50, description="The most levels of 1,000 ft that a flight may move."
    )
    uncertainty: float = Field(
        default=0,
        ge=0,
        le=_DAY_MIN,
        description="Flights conflict if they are within 5 NM at times this many minutes apart.",
    )
    cost: Literal["shift", "fuel"] = Field(
        default="shift", description="What to minimise after conflicts."
    )
    parity: bool = Field(
        default=False, description="The semicircular rule: odd levels eastbound, even westbound."
    )
    performance: str = Field(
        default="openap", description="The aircraft performance model, for ceilings and fuel."
    )
    jitter: float = Field(
        default=0,
        ge=0,
        le=_DAY_MIN,
        description="Test the plan by moving take-offs at random by up to this many minutes.",
    )
    jitter_trials: int = Field(
        default=10, ge=1, le=1000, description="How many times to repeat that test."
    )
    densify: float = Field(default=0, ge=0, le=10_000, description=_DENSIFY)
    traffic_seed: int = Field(default=0, ge=0, description="The seed of --densify and --jitter.")


class DayOptions(TrafficOptions):
    """A day to make up, or a real one to make denser."""

    flights: int = Field(default=22_000, ge=1, description="The number of flights in all.")
    days: int = Field(default=1, ge=1, le=366, description="The days to spread them over.")
    date: datetime.date = Field(default=datetime.date(2024, 6, 28), description="The first day.")
    traffic: Path | None = Field(
        default=None, description="Start from the traffic in this file, and make none up."
    )
    densify: float = Field(default=0, ge=0, le=10_000, description=_DENSIFY)

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        if self.traffic and {"flights", "days", "date"} & self.model_fields_set:
            raise ValueError("--flights, --days and --date do not apply to a file of traffic")
        if not 1980 <= self.date.year <= 2090:
            raise ValueError("--date must be in the years 1980 to 2090")
        return self
