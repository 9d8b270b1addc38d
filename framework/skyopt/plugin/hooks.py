"""The hooks through which a plugin offers backends and problems."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    from skyopt.plugin.backend import Backend
    from skyopt.plugin.problem import Problem

GROUP = "skyopt"
CONTRACT = 1
"""The newest version of the plugin contract. Every earlier one stays supported."""

hookimpl = pluggy.HookimplMarker(GROUP)
hookspec = pluggy.HookspecMarker(GROUP)


@hookspec
def skyopt_backends() -> Iterable[Backend[Any]]:  # type: ignore[empty-body]
    """Return instances of the plugin's backends."""


@hookspec
def skyopt_problems() -> Iterable[Problem[Any, Any]]:  # type: ignore[empty-body]
    """Return instances of the plugin's problems."""
