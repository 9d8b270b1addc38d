"""The name, floor and ceiling of GeoJSON features, under whatever properties hold them."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Self

import numpy as np

from skyopt.arrays import Array, FloatArray
from skyopt.errors import InputError
from skyopt_atm.names import json_name

_KNOWN = {
    "name": ("sector", "elementarysector", "ident", "designator", "code", "name", "id"),
    "floor": ("levelmin", "minfl", "flmin", "lower", "lowerlimit", "lowerfl", "floor"),
    "ceiling": ("levelmax", "maxfl", "flmax", "upper", "upperlimit", "upperfl", "ceiling"),
}
_UNIT = {"floor": ("lowerunit", "loweruom", "unit"), "ceiling": ("upperunit", "upperuom", "unit")}
_CENTRE = "acc"
_FEET = {"FL": 100.0, "F": 1.0, "FT": 1.0, "FEET": 1.0, "M": 1 / 0.3048}
_WORDS = {"GND": 0.0, "SFC": 0.0, "MSL": 0.0, "UNL": math.inf, "UNLTD": math.inf}
_WORDS |= {"UNLIMITED": math.inf, "INF": math.inf, "INFINITY": math.inf}
_LEVEL = re.compile(r"(FL|F)? ?(-?\d+(?:\.\d*)?) ?(FL|FT|FEET|M)? ?(?:A?MSL|STD)?")
_UNLIMITED_FL = 999


@dataclass(frozen=True, eq=False)
class Features:
    """The properties of each feature by its number, and what the user said of roles and units."""

    path: Path
    properties: Mapping[int, Mapping[str, Any]]
    spelling: Mapping[str, str]
    named: Mapping[str, Sequence[str]]
    unit: str

    @classmethod
    def of(cls, path: Path, features: Mapping[int, Any], named: Sequence[str], unit: str) -> Self:
        """Keys are compared without case and punctuation, and empty values count as absent."""
        properties = {}
        spelling: dict[str, str] = {}
        for number, feature in features.items():
            given = feature.get("properties")
            given = {"id": feature.get("id")} | (given if isinstance(given, dict) else {})
            given = {name: value for name, value in given.items() if value not in (None, "")}
            properties[number] = {_key(name): value for name, value in given.items()}
            spelling |= {_key(name): name for name in given}
        pairs = [pair.partition("=")[::2] for pair in named]
        keys = {role: list(map(_key, theirs.split("+"))) for role, theirs in pairs}
        made = cls(path, properties, spelling, keys, unit.upper())
        for role, theirs in pairs:
            if not set(made.named[role]) <= set(spelling):
                raise made._unclear(f"has no property {theirs!r}", role)
        return made

    def names(self) -> Array:
        """The sector of each feature. Where centres reuse a name, all get their centre in front."""
        keys = self._keys["name"]
        if not keys:
            raise self._unclear("does not say what its sectors are called", "name")
        names = [self._text(number, keys) for number in self.properties]
        centres = [str(each.get(_CENTRE, "")) for each in self.properties.values()]
        is_reused = len(set(zip(centres, names, strict=True))) > len(set(names))
        if is_reused and all(centres) and "name" not in self.named:
            names = [self._text(number, [_CENTRE, *keys]) for number in self.properties]
        return np.array(names, dtype=object)

    def aliases(self, names: Array) -> dict[str, str]:
        """The sector that is meant by a name with its centre in front, such as LFBB-H1."""
        pairs = zip(self.properties.values(), names, strict=True)
        return {f"{each[_CENTRE]}-{name}": name for each, name in pairs if _CENTRE in each}

    def levels(self) -> tuple[FloatArray, FloatArray]:
        """Floors and ceilings in feet. The ground has no floor: altitudes can be negative."""
        floor, ceiling = (
            np.array([self._feet(number, role, absent) for number in self.properties])
            for role, absent in (("floor", 0.0), ("ceiling", math.inf))
        )
        if (floor > ceiling).any():
            number = list(self.properties)[int((floor > ceiling).argmax())]
            raise InputError(
                f"{self.path}, feature {number}: its floor is above its ceiling. Correct them."
            )
        return np.where(floor <= 0, -np.inf, floor), ceiling

    def doubts(self) -> Iterator[str]:
        """Warnings about levels that are taken as unlimited."""
        for role in ("floor", "ceiling"):
            keys = self._keys[role]
            if missing := sum(not keys or keys[0] not in p for p in self.properties.values()):
                yield (
                    f"{self.path}: {missing:,} of {len(self.properties):,} features have no "
                    f"{role}, so none is applied. --airspace-property {role}=PROPERTY names it."
                )

    @cached_property
    def _keys(self) -> dict[str, Sequence[str]]:
        """The properties of each role: the user's, or else the first that all features have."""
        keys = {}
        for role, known in _KNOWN.items():
            found = [key for key in known if key in self.spelling]
            everywhere = [key for key in found if all(key in p for p in self.properties.values())]
            keys[role] = self.named.get(role) or (everywhere or found)[:1]
        return keys

    def _text(self, number: int, keys: Sequence[str]) -> str:
        values = [self.properties[number].get(key) for key in keys]
        if None in values:
            absent = self.spelling[keys[values.index(None)]]
            raise InputError(f"{self.path}, feature {number} has no {absent!r}. Give it a name.")
        where = f"{self.path}, feature {number}"
        return "-".join(json_name(value, where) for value in values)

    def _feet(self, number: int, role: str, absent: float) -> float:
        given, keys = self.properties[number], self._keys[role]
        if not keys or keys[0] not in given:
            return absent
        text = str(given[keys[0]]).strip().upper()
        if text in _WORDS:
            return _WORDS[text]
        where = f"{self.path}, feature {number}, property {self.spelling[keys[0]]!r}: {text[:40]!r}"
        level = _LEVEL.fullmatch(text)
        if level is None:
            raise InputError(f"{where} is not a level. Write 195, FL195, 19500 ft, GND or UNL.")
        beside = next((str(given[key]).strip().upper() for key in _UNIT[role] if key in given), "")
        unit, amount = "FL" if level[1] else level[3] or beside or self.unit, float(level[2])
        if not unit and amount > _UNLIMITED_FL:
            raise InputError(
                f"{where} is no flight level. Give its unit, with --airspace-unit ft or m."
            )
        if unit and unit not in _FEET:
            raise InputError(f"{where} has the unit {unit[:20]!r}. Use FL, FT or M.")
        if unit in ("", "FL") and amount >= _UNLIMITED_FL:
            return math.inf
        return amount * _FEET[unit or "FL"]

    def _unclear(self, reason: str, role: str) -> InputError:
        listed = ", ".join(map(repr, list(self.spelling.values())[:25])) or "none"
        return InputError(
            f"{self.path} {reason}. Its properties are: {listed}. "
            f"Name one with --airspace-property {role}=PROPERTY."
        )


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
