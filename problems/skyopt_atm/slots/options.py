"""The options of `slots` and of its generators."""

from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from skyopt.plugin import Options
from skyopt_atm.traffic.options import AltitudeUnit, TrafficOptions

Axes = Literal["lon-lat", "lat-lon"]

MOST_OVERLOAD = 100_000
_DAY_MIN = 1440


class SlotsOptions(TrafficOptions):
    """Where capacities come from, how they are counted, and what is minimised."""

    capacities: Path | Any = Field(
        default=None, description="A table of sector, capacity (entries an hour), start and end."
    )
    capacity_ratio: float | None = Field(
        default=None,
        gt=0,
        le=1000,
        description="Instead, give each sector this share of the entries in its busiest hour.",
    )
    min_capacity: int = Field(
        default=12, ge=0, le=10**6, description="The least capacity that --capacity-ratio gives."
    )
    airspace: Path | None = Field(
        default=None, description="Sectors in GeoJSON: for entries from trajectories, and the map."
    )
    airspace_property: tuple[str, ...] = Field(
        default=(),
        description="name=, floor= or ceiling=PROPERTY, where these cannot be told. "
        "A name may join several properties, as in name=acc+code.",
    )
    airspace_unit: AltitudeUnit | None = Field(
        default=None, description="The unit of the airspace's levels that name none; fl by default."
    )
    airspace_axes: Axes | None = Field(
        default=None, description="The order of the airspace's coordinates, if it is in doubt."
    )
    exempt: tuple[str, ...] = Field(
        default=(), description="Flights that take no delay: their ids, or a file that lists them."
    )
    model: Literal["basic", "sliding", "sorting"] = Field(
        default="sliding", description="Which of the paper's models of capacity to use."
    )
    window: int = Field(
        default=60, ge=1, le=_DAY_MIN, description="The minutes over which entries are counted."
    )
    stride: int | None = Field(
        default=None,
        ge=1,
        description="The minutes between the windows of the sliding model; by default, the step.",
    )
    step: int = Field(
        default=5, ge=1, description="The unit of entry times and of delays, in minutes."
    )
    max_delay: int = Field(
        default=120, ge=0, le=7 * _DAY_MIN, description="The longest delay, in minutes."
    )
    objective: Literal["total", "max"] = Field(
        default="total", description="Which delay to minimise first; the other settles ties."
    )
    overload: float | Literal["auto"] = Field(
        default=0.0,
        description="Raise all capacities by this percentage; auto finds the least that works.",
    )

    @field_validator("capacities")
    @classmethod
    def _check_source(cls, source: Any) -> Any:
        return Path(source) if isinstance(source, str) else source

    @field_validator("exempt", mode="before")
    @classmethod
    def _as_text(cls, given: Any) -> Any:
        if isinstance(given, str):
            return given
        return list(map(str, given if hasattr(given, "__iter__") else [given]))

    @field_validator("overload", mode="before")
    @classmethod
    def _check_overload(cls, given: Any) -> float | str:
        text = str(given).strip().lower().removesuffix("%")
        if text == "auto":
            return text
        try:
            if 0 <= float(text) <= MOST_OVERLOAD:
                return float(text)
        except ValueError:
            pass
        raise ValueError(f"give a percentage from 0 to {MOST_OVERLOAD:,}, or auto")

    @field_validator("airspace_property")
    @classmethod
    def _check_properties(cls, pairs: tuple[str, ...]) -> tuple[str, ...]:
        for role, _, theirs in (pair.partition("=") for pair in pairs):
            if role not in ("name", "floor", "ceiling") or not theirs.strip():
                raise ValueError("write name=PROPERTY, floor=PROPERTY or ceiling=PROPERTY")
        return pairs

    @model_validator(mode="after")
    def _check_agreement(self) -> Self:
        if self.capacities is not None and self.capacity_ratio is not None:
            raise ValueError("give --capacities or --capacity-ratio, not both")
        for flag, minutes in (("--window", self.window), ("--stride", self.stride_min)):
            if minutes % self.step:
                raise ValueError(f"{flag} {minutes} must be a multiple of --step {self.step}")
        if self.stride_min > self.window:
            raise ValueError(
                f"--stride {self.stride} is longer than --window {self.window}, "
                "which would leave times without any limit"
            )
        return self

    @property
    def stride_min(self) -> int:
        """The minutes between the windows that the chosen model keeps within capacity."""
        strides = {"basic": self.window, "sliding": self.stride or self.step, "sorting": self.step}
        return strides[self.model]


class EntriesOptions(Options):
    """A day of sector entries to make up."""

    flights: int = Field(
        default=7000, ge=1, le=2_000_000, description="The flights that enter, over all days."
    )
    sectors: int = Field(default=160, ge=1, le=2000, description="The number of sectors.")
    days: int = Field(default=1, ge=1, le=366, description="The days to spread the flights over.")
    airspace: Path | None = Field(
        default=None, description="Also write the sectors to this GeoJSON file, for the map."
    )
