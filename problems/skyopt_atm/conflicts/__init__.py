"""Resolve conflicts between aircraft at least fuel, after Lehouillier et al. (2017)."""

from skyopt.plugin import hookimpl
from skyopt_atm.conflicts.problem import Conflicts

__all__ = ["Conflicts"]


@hookimpl
def skyopt_problems() -> list[Conflicts]:
    return [Conflicts()]
