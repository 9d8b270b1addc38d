"""Constraint programming: the `cp` backend, and an adapter to python-constraint."""

from typing import Any

from skyopt.plugin import Backend, hookimpl
from skyopt_cp.backend import ConstraintProgramming
from skyopt_cp.library.backend import PythonConstraint


@hookimpl
def skyopt_backends() -> list[Backend[Any]]:
    """The backends of this plugin."""
    return [ConstraintProgramming(), PythonConstraint()]
