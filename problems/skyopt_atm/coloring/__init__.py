"""Colour a graph with few colours, after Barnier and Brisset (2002)."""

from typing import Any

from skyopt.plugin import Problem, hookimpl
from skyopt_atm.coloring.problem import Coloring


@hookimpl
def skyopt_problems() -> list[Problem[Any, Any]]:
    return [Coloring()]
