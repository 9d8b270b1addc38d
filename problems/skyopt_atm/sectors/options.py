"""The options of `sectors`, and of its generator."""

from typing import Literal, Self

from pydantic import Field, model_validator

from skyopt.plugin import Options
from skyopt_atm.traffic.options import TrafficOptions

Rule = Literal["balance", "convexity", "crossing", "distance", "connectivity"]

CONFLICT_WEIGHT = 0.001


class SectorOptions(TrafficOptions):
    """How many sectors to make, under which rules, and from which traffic."""

    sectors: int = Field(ge=1, le=10**6, description="How many sectors to make.")
    balance: float = Field(
        default=0.2,
        ge=0,
        lt=1,
        description="How far a sector's workload may be from the mean, as a share of it.",
    )
    min_distance: float = Field(
        default=2.5,
        ge=0,
        le=10**4,
        description="NM along a route from a point to a sector's border.",
    )
    min_crossing: float = Field(
        default=15, ge=0, le=10**4, description="NM that a route stays in each sector it crosses."
    )
    without: tuple[Rule, ...] = Field(
        default=(),
        description="Rules to switch off: balance, convexity, crossing, distance, connectivity.",
    )
    conflict_weight: float = Field(
        default=CONFLICT_WEIGHT,
        ge=0,
        le=10**3,
        description="The workload of two flights that cross; 100 NM of one flight count 1.",
    )
    level_min: int = Field(default=0, ge=0, le=999, description="The sectors' floor, as a level.")
    level_max: int = Field(
        default=999, ge=0, le=999, description="The sectors' ceiling; 999 is unlimited."
    )
    spacing: float | None = Field(
        default=None,
        ge=1,
        le=10**4,
        description="NM between the points of a network built from traffic; chosen if not given.",
    )
    rounds: int = Field(
        default=20, ge=0, description="two-phase: stop after this many rounds without a gain."
    )
    round_seconds: float = Field(
        default=0.2, gt=0, description="two-phase: the backend's time for each round."
    )

    @model_validator(mode="after")
    def _check_band(self) -> Self:
        if self.level_min >= self.level_max:
            raise ValueError("--level-min must be below --level-max")
        return self

    def keeps(self, rule: Rule) -> bool:
        """Whether a rule is in force."""
        return rule not in self.without


class NetworkOptions(Options):
    """The size of a random network."""

    points: int = Field(
        default=100, ge=2, le=20_000, description="Airports and crossing points in all."
    )
