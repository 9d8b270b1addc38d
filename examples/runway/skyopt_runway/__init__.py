"""An example problem: the order and the times in which arrivals land on one runway."""

from skyopt.plugin import hookimpl
from skyopt_runway.problem import Runway


@hookimpl
def skyopt_problems() -> list[Runway]:
    return [Runway()]
