"""The options that settle what a table leaves open."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import Field, field_validator

from skyopt.plugin import Options

DateOrder = Literal["day-first", "month-first"]


class TableOptions(Options):
    """Subclass this in a problem that reads tables: the reader's messages name these flags."""

    column: tuple[str, ...] = Field(
        default=(), description="OURS=THEIRS: read our column OURS from the header THEIRS."
    )
    date_order: DateOrder | None = Field(
        default=None, description="How to read a date such as 03/04/2024."
    )
    encoding: str | None = Field(
        default=None,
        description="The code page of text files that are not Unicode, such as cp1251.",
    )

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except LookupError:
            raise ValueError("name an encoding such as utf-8, cp1250, cp1251 or gbk") from None
        return encoding

    @field_validator("column", mode="before")
    @classmethod
    def _accept_mapping(cls, value: Any) -> Any:
        if isinstance(value, Mapping):
            return [f"{ours}={theirs}" for ours, theirs in value.items()]
        return value

    @field_validator("column")
    @classmethod
    def _check_pairs(cls, pairs: tuple[str, ...]) -> tuple[str, ...]:
        for pair in pairs:
            ours, _, theirs = pair.partition("=")
            if not ours.strip() or not theirs.strip():
                raise ValueError("write each as OURS=THEIRS, such as time=Recorded")
        return pairs

    @property
    def renamed(self) -> dict[str, str]:
        """The user's header for each of our column names."""
        pairs = (pair.partition("=") for pair in self.column)
        return {ours.strip(): theirs.strip() for ours, _, theirs in pairs}
