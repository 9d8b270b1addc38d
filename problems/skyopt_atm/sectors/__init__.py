"""Cut an airspace into sectors, after Trandac, Baptiste and Duong."""

from typing import Any

from skyopt.plugin import Problem, hookimpl
from skyopt_atm.sectors.problem import Sectors


@hookimpl
def skyopt_problems() -> list[Problem[Any, Any]]:
    return [Sectors()]
