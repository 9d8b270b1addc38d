"""The conformance suite: hold any backend to exhaustive enumeration on generated models.

`conformance_tests` gives a plugin its pytest tests, and `Suite` tries one property at a time.
`models`, `enumerate_model` and `check_result` are the parts, for property tests of your own.
"""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from skyopt_conformance.oracle import Case, Truth, check_result, enumerate_model
    from skyopt_conformance.strategies import models
    from skyopt_conformance.subject import Finding
    from skyopt_conformance.suite import Suite, properties
    from skyopt_conformance.testing import conformance_tests

__all__ = [
    "Case",
    "Finding",
    "Suite",
    "Truth",
    "check_result",
    "conformance_tests",
    "enumerate_model",
    "models",
    "properties",
]

if not TYPE_CHECKING:

    def __getattr__(name):
        # Every command imports this package, perhaps without Hypothesis and pytest.
        for home in ("oracle", "strategies", "suite", "testing") if name in __all__ else ():
            module = importlib.import_module(f"{__name__}.{home}")
            if hasattr(module, name):
                return getattr(module, name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
