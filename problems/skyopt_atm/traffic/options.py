"""The options of every problem that reads traffic."""

import datetime
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from skyopt.files import TableOptions

AltitudeUnit = Literal["ft", "m", "fl"]
FEET_IN: dict[AltitudeUnit, float] = {"ft": 1.0, "m": 1 / 0.3048, "fl": 100.0}


def parse_moment(text: str) -> datetime.datetime | datetime.time:
    """A date and time or a time of day, in UTC unless it has an offset."""
    text = text.strip().upper()
    if text in ("24:00", "24:00:00"):
        return datetime.time.max.replace(tzinfo=datetime.UTC)
    if text.replace(".", "", 1).isdecimal() and 1e8 < float(text) < 1e10:
        return datetime.datetime.fromtimestamp(float(text), datetime.UTC)
    try:
        moment: datetime.datetime | datetime.time
        if ":" in text[:3]:
            moment = datetime.time.fromisoformat(text if text[2:3] == ":" else f"0{text}")
        else:
            moment = datetime.datetime.fromisoformat(text)
    except ValueError:
        raise ValueError("write it as 2024-06-28, 2024-06-28T14:30 or 14:30") from None
    return moment if moment.tzinfo else moment.replace(tzinfo=datetime.UTC)


class TrafficOptions(TableOptions):
    """How to read traffic, and which flights to take from it."""

    altitude_unit: AltitudeUnit | None = Field(
        default=None,
        description="The unit of a table's altitudes, if not the usual one for its header.",
    )
    since: str | None = Field(
        default=None,
        alias="from",
        description="Take flights under way at or after this UTC time (2024-06-28T06:00 or 06:00).",
    )
    until: str | None = Field(default=None, description="Take flights under way before this time.")
    area: tuple[float, ...] | None = Field(
        default=None, description="Take flights that enter WEST,SOUTH,EAST,NORTH, in degrees."
    )

    @field_validator("since", "until", mode="before")
    @classmethod
    def _check_moment(cls, value: Any) -> str | None:
        if value is None:
            return None
        parse_moment(str(value))
        return str(value)

    @field_validator("area")
    @classmethod
    def _check_area(cls, area: tuple[float, ...] | None) -> tuple[float, ...] | None:
        if not area:
            return None
        if len(area) != 4:
            raise ValueError("give four numbers, WEST,SOUTH,EAST,NORTH, such as -5,42,8,51")
        west, south, east, north = area
        if not -90 <= south < north <= 90 or max(abs(west), abs(east)) > 180 or west == east:
            raise ValueError(
                "in WEST,SOUTH,EAST,NORTH, longitudes differ and are within ±180, "
                "and south is below north within ±90"
            )
        return area

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.since and self.until:
            since, until = parse_moment(self.since), parse_moment(self.until)
            dated = isinstance(since, datetime.datetime) and isinstance(until, datetime.datetime)
            if dated and since >= until:  # type: ignore[operator]
                raise ValueError("--from must be earlier than --until")
        return self
