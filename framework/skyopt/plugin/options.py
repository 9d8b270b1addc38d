"""Typed options, as backends, problems and generators declare them."""

import difflib
import os
import types
import typing
from collections.abc import Iterable, Mapping
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, ValidationInfo, field_validator

from skyopt.errors import InputError


class Options(BaseModel):
    """Subclass this with a field for each option, as in pydantic.

    Give each field a ``Field(description=...)``. A problem's fields become command-line flags
    (``max_shift`` is ``--max-shift``), and a tuple may be written with commas.
    """

    model_config = ConfigDict(
        frozen=True, extra="forbid", populate_by_name=True, allow_inf_nan=False, defer_build=True
    )

    @field_validator("*", mode="before")
    @classmethod
    def _split_commas(cls, value: Any, info: ValidationInfo) -> Any:
        if not takes_several(cls.model_fields[info.field_name or ""].annotation):
            return value
        if isinstance(value, str):
            return [part.strip() for part in value.split(",") if part.strip()]
        if isinstance(value, os.PathLike):
            return [os.fspath(value)]
        return [value] if isinstance(value, int | float) else value


AnyOptions = TypeVar("AnyOptions", bound=BaseModel)


def takes_several(annotation: Any) -> bool:
    """Whether an option of this type is a tuple or a list, or may be one."""
    origin = typing.get_origin(annotation)
    if origin in (typing.Union, types.UnionType):
        return any(map(takes_several, typing.get_args(annotation)))
    return origin in (tuple, list)


def suggestion(given: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest choice, if one is near, and all of them."""
    choices = sorted(known)
    near = difflib.get_close_matches(given.lower(), choices, n=1)
    listed = f"Choose from: {', '.join(choices)}." if choices else "There are none."
    return f"Did you mean {near[0]!r}? {listed}" if near else listed


def parse_options(kind: type[AnyOptions], given: Mapping[str, Any], owner: str) -> AnyOptions:
    """Validate options, refusing unknown or ill-typed ones by name."""
    try:
        return kind(**{str(key).replace("-", "_"): value for key, value in given.items()})
    except ValidationError as error:
        faults = dict.fromkeys(_describe(kind, fault, owner) for fault in error.errors())
        raise InputError(" ".join(faults)) from None


def refuse_wrong_options(kind: type[BaseModel], given: Mapping[str, Any], owner: str) -> None:
    """As `parse_options`, for options that may still be completed from elsewhere."""
    try:
        kind(**given)
    except ValidationError as error:
        for fault in error.errors():
            if fault["loc"] and fault["type"] != "missing":
                raise InputError(_describe(kind, fault, owner)) from None


def _describe(kind: type[BaseModel], fault: Mapping[str, Any], owner: str) -> str:
    reason = fault["msg"].removeprefix("Value error, ").rstrip(".")
    if not fault["loc"]:
        return f"The options of {owner} do not agree: {reason}."
    name = str(fault["loc"][0])
    if fault["type"] == "extra_forbidden":
        known = [field.alias or key for key, field in kind.model_fields.items()]
        return f"There is no option {name!r} for {owner}. {suggestion(name, known)}"
    if fault["type"] == "missing" and len(fault["loc"]) == 1:
        flag = f" (--{name.replace('_', '-')})" * issubclass(kind, Options)
        return f"Option {name!r} of {owner} is required{flag}."
    reason = reason[:1].lower() + reason[1:]
    return f"Option {name!r} of {owner} cannot be {fault['input']!r}: {reason}."
