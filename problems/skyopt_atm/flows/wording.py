"""An allocation of levels to flows in a few sentences."""

from collections.abc import Iterator, Mapping
from typing import Any

from skyopt_atm.flows.options import HIGHEST_FL, LOWEST_FL
from skyopt_atm.wording import counted


def sentences(metrics: Mapping[str, Any]) -> Iterator[str]:
    """The crossings, the levels that they take, and a line for each step of a sweep."""
    yield (
        f"{counted(metrics['flows'], 'flow')} of {counted(metrics['flights'], 'flight')}, with "
        f"{counted(metrics['crossings'], 'crossing')}."
        + f" At least {metrics['clique']} of them all cross each other."
        * (metrics["clique"] > 1)
    )
    yield (
        f"They take {counted(metrics['levels'], 'level')}, from FL{metrics['lowest_fl']} to "
        f"FL{metrics['highest_fl']}, which {'fits' if metrics['fits'] else 'does not fit'} "
        f"between FL{LOWEST_FL} and FL{HIGHEST_FL}."
    )
    for row in metrics.get("sweep", ()):
        counts = ", ".join(f"{key} {row[key] or '-':>3}" for key in ("levels", "bound", "dsatur"))
        yield f"  min-flights {row['min_flights']:>2}: {row['flows']:>6,} flows, {counts}"
