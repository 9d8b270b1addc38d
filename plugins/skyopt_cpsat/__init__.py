"""The `cpsat` backend: OR-Tools CP-SAT."""

from skyopt.plugin import hookimpl
from skyopt_cpsat.backend import CpSat


@hookimpl
def skyopt_backends() -> list[CpSat]:
    return [CpSat()]
