"""Performance from OpenAP (Sun, Hoekstra and Ellerbroek, 2020), tabulated once for each type.

OpenAP is slow to import, so the tables are kept in the user's cache folder.
"""

import contextlib
import functools
import io
import os
import warnings
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import Array, FloatArray
from skyopt.errors import InputError
from skyopt.files import write_atomic

# Raise this with any change to what is tabulated, or stale tables will be read.
_LAYOUT = 1
_ALTITUDES_FT = np.arange(0, 55_001, 1000.0)
_SPEEDS_KT = np.arange(120, 641, 10.0)
_RATES_FPM = np.arange(-4000, 4001, 500.0)
_FOOT_M, _KNOT_M_S = 0.3048, 1852 / 3600
_LOAD_SHARE = 0.6
_RELATIVES = {
    "A346": "A343",
    "A35K": "A359",
    "B736": "B737",
    "B753": "B752",
    "B764": "B763",
    "B78X": "B789",
    "CRJ7": "CRJ9",
    "CRJX": "CRJ9",
    "E75S": "E75L",
}
# OpenAP stands a jet in for these, with a ceiling far above theirs.
_TURBOPROPS = {"AT72", "AT75", "AT76"}

Tables = dict[str, Array]


@dataclass(frozen=True, eq=False)
class TabulatedAircraft:
    """A `performance.Aircraft` that interpolates in tables, and holds their edge values beyond."""

    tables: Tables

    @property
    def ceiling_ft(self) -> float:
        return float(self.tables["ceiling"])

    def cruise_kt(self, altitude_ft: ArrayLike) -> FloatArray:
        return self._by_altitude("cruise", altitude_ft)

    def climb_fpm(self, altitude_ft: ArrayLike) -> FloatArray:
        return self._by_altitude("climb", altitude_ft)

    def descent_fpm(self, altitude_ft: ArrayLike) -> FloatArray:
        return self._by_altitude("descent", altitude_ft)

    def fuel_kg_s(
        self, altitude_ft: ArrayLike, speed_kt: ArrayLike, vertical_fpm: ArrayLike = 0.0
    ) -> FloatArray:
        from scipy.ndimage import map_coordinates

        given = np.broadcast_arrays(altitude_ft, speed_kt, vertical_fpm)
        places = [
            (values.ravel() - axis[0]) / (axis[1] - axis[0])
            for values, axis in zip(given, (_ALTITUDES_FT, _SPEEDS_KT, _RATES_FPM), strict=True)
        ]
        flow = map_coordinates(self.tables["fuel"], places, float, order=1, mode="nearest")
        return flow.reshape(given[0].shape)

    def _by_altitude(self, name: str, altitude_ft: ArrayLike) -> FloatArray:
        return np.interp(np.asarray(altitude_ft, float), _ALTITUDES_FT, self.tables[name])


@functools.cache
def aircraft(typecode: str) -> TabulatedAircraft | None:
    """The aircraft of an upper-case ICAO type code, if OpenAP has it or a close relative."""
    code = _RELATIVES.get(typecode, typecode)
    if code in _TURBOPROPS or code not in _known_types():
        return None
    return TabulatedAircraft(_cached(code, lambda: _tabulate(code)))


@functools.cache
def _known_types() -> frozenset[str]:
    def list_types() -> Tables:
        from openap import prop

        return {"codes": np.array(prop.available_aircraft(use_synonym=True))}

    return frozenset(code.upper() for code in _cached("types", list_types)["codes"].tolist())


def _cached(name: str, make: Callable[[], Tables]) -> Tables:
    """Tables from the disk, made anew if they are absent or damaged."""
    root = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    path = root / "skyopt" / f"openap-{version('openap')}-{_LAYOUT}" / f"{name}.npz"
    with contextlib.suppress(OSError, ValueError, EOFError, zipfile.BadZipFile):
        return dict(np.load(io.BytesIO(path.read_bytes())))
    with warnings.catch_warnings(record=True), np.errstate(all="ignore"):
        tables = make()
    packed = io.BytesIO()
    np.savez(packed, allow_pickle=False, **tables)
    with contextlib.suppress(InputError):  # A cache that cannot be written only costs time.
        write_atomic(path, packed.getvalue())
    return tables


def _tabulate(code: str) -> Tables:
    from openap import FuelFlow, aero

    model = FuelFlow(code, use_synonym=True)
    facts, usual = model.aircraft, model.wrap
    metres = _ALTITUDES_FT * _FOOT_M
    cruise = np.minimum(
        aero.mach2tas(facts["cruise"]["mach"], metres),
        aero.cas2tas(usual.climb_const_vcas()["default"], metres),
    )
    # The rates are observed means of the phases below and above the crossover altitude.
    climb, descent = (
        np.interp(_ALTITUDES_FT, (20_000, 34_000), (abs(low["default"]), abs(high["default"])))
        for low, high in (
            (usual.climb_vs_concas(), usual.climb_vs_conmach()),
            (usual.descent_vs_concas(), usual.descent_vs_conmach()),
        )
    )
    grid = np.meshgrid(_ALTITUDES_FT, _SPEEDS_KT, _RATES_FPM, indexing="ij")
    altitude, speed, rate = (axis.ravel() for axis in grid)
    mass = facts["oew"] + _LOAD_SHARE * (facts["mtow"] - facts["oew"])
    fuel = np.asarray(model.enroute(mass, speed, altitude, rate))
    # Far outside the envelope, OpenAP's limit on thrust overflows.
    fuel = np.where(np.isfinite(fuel), fuel, fuel[np.isfinite(fuel)].max())
    return {
        "ceiling": np.round(facts["ceiling"] / _FOOT_M, -2),
        "cruise": cruise / _KNOT_M_S,
        "climb": climb * 60 / _FOOT_M,
        "descent": descent * 60 / _FOOT_M,
        "fuel": fuel.reshape(grid[0].shape).astype(np.float32),
    }
