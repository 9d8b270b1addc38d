"""The options of conflict resolution, and of its generators."""

from typing import Any

from pydantic import Field, ValidationInfo, field_validator

from skyopt.plugin import Options
from skyopt_atm.traffic.options import TrafficOptions, parse_moment

_LARGEST = {"headings": 80, "speeds": 30}


class ConflictOptions(TrafficOptions):
    """Which manoeuvres there are, how they are flown, and for how long separation must hold."""

    headings: tuple[float, ...] = Field(
        default=(5, 10, 15), description="Heading changes in degrees, each either way; 0 for none."
    )
    speeds: tuple[float, ...] = Field(
        default=(2, 4, 6), description="Speed changes in percent, each either way; 0 for none."
    )
    level_changes: int = Field(
        default=1, ge=0, le=10, description="The most levels of 1,000 ft to go up or down."
    )
    horizon: float = Field(
        default=30, ge=1, le=120, description="Keep separation for this many minutes."
    )
    separation: float | None = Field(
        default=None, ge=0.5, le=50, description="In NM: 5, unless a .dat file has its own."
    )
    bank: float = Field(default=25, ge=5, le=60, description="The bank in turns, in degrees.")
    acceleration: float = Field(
        default=0.4, ge=0.05, le=5, description="The rate of speed changes, in knots a second."
    )
    vertical_rate: float | None = Field(
        default=None, ge=100, le=6000, description="In feet a minute, instead of the type's own."
    )
    recovery: float = Field(
        default=6, ge=0.5, le=30, description="Time is recovered at this percentage of speed."
    )
    hold_step: int = Field(
        default=10, ge=1, le=300, description="Durations are multiples of this many seconds."
    )
    max_heading: float = Field(
        default=60,
        gt=0,
        le=_LARGEST["headings"],
        description="smilo and spatial widen heading changes up to this many degrees.",
    )
    max_speed: float = Field(
        default=12,
        gt=0,
        le=_LARGEST["speeds"],
        description="smilo and spatial widen speed changes up to this percentage.",
    )
    performance: str = Field(
        default="openap", description="The installed model of fuel, vertical rates and ceilings."
    )
    at: str | None = Field(
        default=None, description="Take the situation from traffic at this UTC time (14:30)."
    )
    min_altitude: float = Field(
        default=10_000, description="With --at, leave out aircraft below this many feet."
    )

    @field_validator("headings", "speeds")
    @classmethod
    def _magnitudes(cls, amounts: tuple[float, ...], info: ValidationInfo) -> tuple[float, ...]:
        sizes = sorted({abs(amount) for amount in amounts} - {0})
        largest = _LARGEST[info.field_name or ""]
        if sizes and not 0.1 <= sizes[0] <= sizes[-1] <= largest:
            raise ValueError(f"each must be from 0.1 to {largest}, or 0 for none")
        return tuple(sizes)

    @field_validator("at", mode="before")
    @classmethod
    def _check_at(cls, value: Any) -> str | None:
        if value is None:
            return None
        parse_moment(str(value))
        return str(value)

    @property
    def horizon_s(self) -> float:
        """The horizon in seconds."""
        return 60 * self.horizon

    @property
    def widest_heading(self) -> float:
        """The largest heading change that any method may give."""
        return max(self.max_heading, *self.headings) if self.headings else 0.0

    @property
    def widest_speed(self) -> float:
        """The largest speed change that any method may give."""
        return max(self.max_speed, *self.speeds) if self.speeds else 0.0


class FamilyOptions(Options):
    """What every family of generated situations has."""

    aircraft: int = Field(default=20, ge=1, le=2000, description="The number of aircraft in all.")
    speed: float = Field(default=450, ge=30, le=1200, description="Their speed in knots.")
    typecode: str = Field(default="A320", description="Their ICAO type.")


class RoundaboutOptions(FamilyOptions):
    """Aircraft on a circle, bound for its centre."""

    radius: float = Field(default=100, ge=1, le=5000, description="Of the circle, in NM.")


class TrailOptions(FamilyOptions):
    """Aircraft in trails that cross."""

    spacing: float = Field(default=10, ge=1, le=50, description="Within a trail, in NM.")
    distance: float = Field(
        default=40, ge=0, le=5000, description="From a trail's leader to the crossing, in NM."
    )


class FlowOptions(TrailOptions):
    """Two trails."""

    angle: float = Field(default=60, gt=0, le=180, description="Between the trails, in degrees.")


class RandomOptions(FamilyOptions):
    """Aircraft anywhere in a square, on any track."""

    side: float = Field(default=50, ge=1, le=5000, description="Of the square, in NM.")
    quiet: float = Field(
        default=30, ge=0, le=7200, description="No conflict begins within this many seconds."
    )


class MultiLevelOptions(RandomOptions):
    """The same on several levels."""

    aircraft: int = Field(default=100, ge=1, le=2000, description="The number of aircraft in all.")
    levels: int = Field(default=10, ge=1, le=30, description="How many, from FL390 downwards.")
