"""The `local` backend: local search over the blocks, compiled by numba."""

from skyopt.plugin import hookimpl
from skyopt_local.backend import LocalBackend


@hookimpl
def skyopt_backends() -> list[LocalBackend]:
    """The backends of this package."""
    return [LocalBackend()]
