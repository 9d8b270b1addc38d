"""Give crossing route flows different flight levels, after Barnier and Brisset (2002)."""

from typing import Any

from skyopt.plugin import Problem, hookimpl
from skyopt_atm.flows.problem import Flows


@hookimpl
def skyopt_problems() -> list[Problem[Any, Any]]:
    return [Flows()]
