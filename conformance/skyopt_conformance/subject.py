"""The backend under test, how it is called, and what is found about it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import skyopt
from skyopt import Model, Result
from skyopt.plugin import Ability, Backend
from skyopt_conformance.watch import Cut, watched

HEURISTIC_STEPS = 1000


@dataclass(frozen=True)
class Finding:
    """How one property fared.

    Attributes
    ----------
    status
        ``passed``, ``failed`` or ``skipped``.
    cases
        On how many different models it was tried.
    reason
        What went wrong, why it was skipped, or a remark on a pass.
    source
        After a failure, Python that builds the smallest failing model found and solves it.
    """

    status: Literal["passed", "failed", "skipped"]
    cases: int = 0
    reason: str = ""
    source: str = ""


@dataclass(frozen=True)
class Subject:
    """A backend with its options, and how hard it is tried."""

    backend: Backend[Any]
    options: Mapping[str, Any]
    thorough: bool
    seed: int
    patience: float
    shrink: bool

    @property
    def is_exact(self) -> bool:
        return Ability.PROVE in self.backend.abilities

    def settings(self, **changes: Any) -> dict[str, Any]:
        """The arguments of a solve. A heuristic gets a work limit, or it would never end."""
        steps = None if self.is_exact else HEURISTIC_STEPS
        usual = {"time_limit": self.patience, "work_limit": steps, "seed": self.seed, "threads": 1}
        return usual | changes | {"config": False}

    def solve(self, model: Model, cut: Cut | None = None, **changes: Any) -> Result:
        backend = watched(self.backend, cut)
        return skyopt.solve(model, backend, options=self.options, **self.settings(**changes))

    def script(self, source: str, **changes: Any) -> str:
        """A model's source, followed by the call that solves it as `solve` would."""
        given = {"options": dict(self.options)} | self.settings(**changes)
        arguments = ", ".join(f"{k}={v!r}" for k, v in given.items() if v not in (None, {}))
        call = f"print(solve(m, {self.backend.name!r}, {arguments}))"
        return source.replace("\n", ", solve\n", 1) + call

    def lacks(self, ability: Ability) -> Finding | None:
        """The skip of a property that only holds for backends with this ability."""
        if ability in self.backend.abilities:
            return None
        return Finding("skipped", reason=f"it does not declare Ability.{ability.name}")
