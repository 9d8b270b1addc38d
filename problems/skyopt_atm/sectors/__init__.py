"""Airspace sectorization, after Trandac, Baptiste and Duong."""

from typing import Any

from skyopt.plugin import Problem, hookimpl


@hookimpl
def skyopt_problems() -> list[Problem[Any, Any]]:
    from skyopt_atm.sectors.problem import Sectors

    return [Sectors()]
