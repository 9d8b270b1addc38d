"""A second reading of the modelling language, which evaluates every assignment at once.

It runs the source of a generated model and shares no code with the framework, so a fault in what
an operator or a constraint means cannot hide in both.
"""

import inspect
from typing import Any

from skyopt_conformance.reference import constraints, functions
from skyopt_conformance.reference.model import Model

__all__ = ["language"]

_PUBLIC = {
    name: function
    for module in (constraints, functions)
    for name, function in inspect.getmembers(module, inspect.isfunction)
    if function.__module__ == module.__name__ and not name.startswith("_")
}


def language() -> dict[str, Any]:
    """The names that generated source may use, as a namespace to run it in."""
    return {"Model": Model, **_PUBLIC}
