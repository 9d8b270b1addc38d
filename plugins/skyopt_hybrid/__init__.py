"""The backends `auto` and `lns`, which combine whatever other backends are installed."""

from typing import Any

from skyopt.plugin import Backend, hookimpl
from skyopt_hybrid.backends import Auto, Lns


@hookimpl
def skyopt_backends() -> list[Backend[Any]]:
    """The backends of this package."""
    return [Auto(), Lns()]
