"""The properties that every backend must have, and the suite that tries them."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from skyopt import InputError, Model
from skyopt.plugin import Ability, Backend, installed
from skyopt_conformance import problems, stopping, variants
from skyopt_conformance.examine import examine_search, examine_twice
from skyopt_conformance.oracle import Case, compare
from skyopt_conformance.strategies import USUAL, models
from skyopt_conformance.subject import Finding, Subject
from skyopt_conformance.sweep import Sweep
from skyopt_conformance.watch import Seen

_PROPERTIES = {
    "runs": "It takes every model without a crash",
    "valid": "A solution keeps every constraint",
    "objective": "The objective is as reported",
    "optimal": "'optimal' is true",
    "infeasible": "'infeasible' is true",
    "bound": "A bound never passes the optimum",
    "finishes": "It ends with a proof or, if a heuristic, at its work limit",
    "trace": "The trace only improves",
    "unchanged": "The model and its form are left unchanged",
    "reports-bounds": "It reports bounds",
    "easy": "It finds a solution to an easy model",
    "bad-start": "A bad start does no harm",
    "reordered": "Reordering variables keeps the optimum",
    "redundant": "A redundant constraint keeps the optimum",
    "threads": "Its answers are as true on two threads",
    "repeatable": "One seed and work limit give one answer",
    "time-limit": "It returns at the time limit",
    "interruption": "It returns when interrupted",
}


def properties() -> dict[str, str]:
    """What each property claims, by name. There is one for each installed problem."""
    return _PROPERTIES | {
        f"problem-{name}": f"It solves small instances of {name!r}" for name in installed().problems
    }


class Suite:
    """The conformance suite for one backend. Properties share their solves.

    Parameters
    ----------
    backend
        The name of an installed backend, or an instance of one.
    options
        The backend's own options.
    thorough
        Whether to try eight times as many models.
    seed
        For the models and for the backend.
    patience
        The seconds after which a solve counts as stuck. A sound backend never waits for them.
    shrink
        Whether to spend up to 20 seconds on making each failing model smaller.

    Raises
    ------
    InputError
        If the backend is unknown or unavailable, or refuses the options.
    """

    def __init__(
        self,
        backend: str | Backend[Any],
        options: Mapping[str, Any] | None = None,
        *,
        thorough: bool = False,
        seed: int = 0,
        patience: float = 60,
        shrink: bool = True,
    ):
        chosen = installed().backend(backend) if isinstance(backend, str) else backend
        subject = Subject(chosen, dict(options or {}), thorough, seed, patience, shrink)
        subject.solve(Model())  # Wrong options are the caller's mistake, not a finding.
        self._subject = subject
        self._main = Sweep(subject, [models(family) for family in USUAL], len(USUAL))

    def check(self, name: str) -> Finding:
        """Try one of the `properties`."""
        if name not in properties():
            raise InputError(f"There is no property {name!r}. Choose from {list(properties())}.")
        subject = self._subject
        if name.startswith("problem-"):
            return problems.solves(subject, installed().problem(name.removeprefix("problem-")))
        easy = models(feasible=True, hints=False).filter(_is_easy)
        own: dict[str, Callable[[], Finding]] = {
            "optimal": self._optimal,
            "reports-bounds": self._reports_bounds,
            "easy": Sweep(subject, [easy], 2, examine_search).finding,
            "bad-start": partial(self._varied, variants.with_bad_start, Ability.NONE),
            "reordered": partial(self._varied, variants.reordered, Ability.PROVE),
            "redundant": partial(self._varied, variants.with_redundancy, Ability.PROVE),
            "threads": Sweep(subject, [models()], 1, threads=2).finding,
            "repeatable": self._repeatable,
            "time-limit": partial(stopping.stops, subject, "time limit"),
            "interruption": partial(stopping.stops, subject, "interruption"),
        }
        return own[name]() if name in own else self._main.finding(name)

    def _optimal(self) -> Finding:
        finding = self._main.finding("optimal")
        if finding.status != "passed" or self._subject.is_exact:
            return finding
        reached = [
            result.objective is not None and not compare(result.objective, case.truth.optimum)
            for case, result in self._main.results()
            if case.truth.optimum is not None
        ]
        return replace(finding, reason=f"it reached {sum(reached)} of {len(reached)} optima")

    def _reports_bounds(self) -> Finding:
        finding = self._subject.lacks(Ability.BOUND) or self._main.finding("reports-bounds")
        seen = any(Seen.BOUND in result.warnings for _, result in self._main.results())
        if finding.status != "passed" or seen:
            return finding
        reason = "it declares Ability.BOUND, but never called task.report_bound()"
        return Finding("failed", finding.cases, reason)

    def _varied(self, variant: Callable[[Case], Case], needs: Ability) -> Finding:
        strategy = models(hints=False).map(variant)
        return self._subject.lacks(needs) or Sweep(self._subject, [strategy], 2).finding()

    def _repeatable(self) -> Finding:
        subject = self._subject
        hard = subject.lacks(Ability.REPEAT) or stopping.repeats(subject)
        if hard.status != "passed":
            return hard
        sweep = Sweep(subject, [models()], 1, examine_twice, work_limit=stopping.REPEATED_STEPS)
        finding = sweep.finding()
        return replace(finding, cases=finding.cases + hard.cases)


def _is_easy(case: Case) -> bool:
    return 10 * len(case.truth.solutions) >= case.truth.assignments
