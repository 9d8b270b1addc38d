"""Allocate cruise levels to a day of flights, after Allignol, Barnier and Gondran (2012)."""

from typing import Any

from skyopt.plugin import Problem, hookimpl
from skyopt_atm.levels.problem import Levels


@hookimpl
def skyopt_problems() -> list[Problem[Any, Any]]:
    return [Levels()]
