"""Resolve conflicts between aircraft at least fuel, after Lehouillier et al. (2017)."""

from typing import Any

from skyopt.plugin import Problem, hookimpl
from skyopt_atm.conflicts.problem import Conflicts


@hookimpl
def skyopt_problems() -> list[Problem[Any, Any]]:
    return [Conflicts()]
