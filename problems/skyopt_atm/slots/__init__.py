"""Allocate departure slots against sector capacities, after Barnier, Brisset and Rivière (2001)."""

from typing import Any

from skyopt.plugin import Problem, hookimpl
from skyopt_atm.slots.problem import Slots


@hookimpl
def skyopt_problems() -> list[Problem[Any, Any]]:
    return [Slots()]
