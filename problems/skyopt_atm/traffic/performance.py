"""Aircraft performance, behind an interface that another model, such as BADA, can fill.

A model is a function from an ICAO type code to an `Aircraft`, or to `None` for a type that it
lacks. A package offers one under an entry point of the group ``skyopt.performance``, and users
choose it by that entry point's name.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from importlib.metadata import entry_points
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import BoolArray, FloatArray, IntArray
from skyopt.errors import InputError, PluginError
from skyopt_atm.wording import some_of

BUILT_IN = "openap"
FALLBACK_TYPE = "A320"


class Aircraft(Protocol):
    """One type at a typical mass in the standard atmosphere. Arguments broadcast."""

    @property
    def ceiling_ft(self) -> float:
        """The highest altitude at which it may cruise."""

    def cruise_kt(self, altitude_ft: ArrayLike) -> FloatArray:
        """Its usual true airspeed."""

    def climb_fpm(self, altitude_ft: ArrayLike) -> FloatArray:
        """Its usual rate of climb, above zero."""

    def descent_fpm(self, altitude_ft: ArrayLike) -> FloatArray:
        """Its usual rate of descent, above zero too."""

    def fuel_kg_s(
        self, altitude_ft: ArrayLike, speed_kt: ArrayLike, vertical_fpm: ArrayLike = 0.0
    ) -> FloatArray:
        """The fuel flow at a steady true airspeed and vertical rate (negative in descent)."""


Performance = Callable[[str], Aircraft | None]


@dataclass(frozen=True, eq=False)
class Fleet:
    """The aircraft of some flights: ``fleet[i]`` is that of flight i.

    Attributes
    ----------
    types, type_of
        The distinct aircraft, and each flight's index among them.
    known
        Whether the model has the flight's type. If not, `FALLBACK_TYPE` stands in.
    unknown
        The number of flights of each type that was given but that the model lacks.
    """

    types: tuple[Aircraft, ...]
    type_of: IntArray
    known: BoolArray
    unknown: Counter[str]

    def __getitem__(self, flight: int) -> Aircraft:
        return self.types[self.type_of[flight]]

    @property
    def ceiling_ft(self) -> FloatArray:
        """The ceiling of each flight."""
        return np.array([aircraft.ceiling_ft for aircraft in self.types], float)[self.type_of]

    def groups(self) -> Iterator[tuple[Aircraft, IntArray]]:
        """Each aircraft with the indices of its flights."""
        for number, aircraft in enumerate(self.types):
            yield aircraft, np.flatnonzero(self.type_of == number)

    def describe_unknown(self) -> str:
        """The start of a sentence on the types that the model lacks."""
        count = self.unknown.total()
        names = some_of([code[:12] for code, _ in self.unknown.most_common()], 5)
        return f"There is no performance data for {count:,} of the flights ({names})"


def load_fleet(typecodes: Iterable[object], model: str | Performance = BUILT_IN) -> Fleet:
    """The aircraft of flights with these type codes, of which any may be missing."""
    find = _installed(model) if isinstance(model, str) else model
    codes = [code.strip().upper() if isinstance(code, str) else "" for code in typecodes]
    found = {code: find(code) if code else None for code in dict.fromkeys(codes)}
    types = {code: aircraft for code, aircraft in found.items() if aircraft is not None}
    known = np.array([code in types for code in codes], bool)
    unknown = Counter(code for code in codes if code and code not in types)
    if not known.all():
        fallback = find(FALLBACK_TYPE)
        if fallback is None:
            raise PluginError(f"The performance model must know the {FALLBACK_TYPE}.")
        types[FALLBACK_TYPE] = fallback
    number = {code: place for place, code in enumerate(types)}
    type_of = [number[code if code in types else FALLBACK_TYPE] for code in codes]
    return Fleet(tuple(types.values()), np.array(type_of, np.int64), known, unknown)


def _installed(name: str) -> Performance:
    if name == BUILT_IN:
        from skyopt_atm.traffic.openap_tables import aircraft

        return aircraft
    offered = entry_points(group="skyopt.performance")
    if name not in offered.names:
        choices = ", ".join(sorted({BUILT_IN, *offered.names}))
        raise InputError(f"There is no performance model {name!r}. Choose from: {choices}.")
    return offered[name].load()
