"""Backends that solve the linear form with a MILP solver: ``highs`` and ``pyomo``."""

from typing import Any

from skyopt.plugin import Backend, hookimpl
from skyopt_milp.backends import HighsBackend, PyomoBackend


@hookimpl
def skyopt_backends() -> list[Backend[Any]]:
    return [HighsBackend(), PyomoBackend()]
