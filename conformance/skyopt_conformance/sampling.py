"""Draw seeded cases with Hypothesis, and shrink one that fails."""

import contextlib
import itertools
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import hypothesis
from hypothesis import HealthCheck, Phase, Verbosity
from hypothesis.strategies import SearchStrategy

from skyopt_conformance.oracle import Case

# After ten examples Hypothesis turns to mutating earlier ones. Solves are too dear for near
# copies, so the cases come from many short runs.
_RUN_LENGTH = 10
_SHRINK_SECONDS = 20


class _Failed(Exception):
    """Tells Hypothesis that a case fails."""


class _Enough(BaseException):
    """Ends a run at once, which no `Exception` does."""


@dataclass(frozen=True)
class Sample:
    """A case, and the run of Hypothesis that drew it."""

    case: Case
    strategy: SearchStrategy[Case]
    seed: int

    def shrunk(self, fails: Callable[[Case], bool]) -> Case:
        """The shortest failing case that Hypothesis reaches from this one in a short while."""
        failing, deadline = [self.case], time.monotonic() + _SHRINK_SECONDS

        def test(case: Case) -> None:
            if time.monotonic() > deadline:
                raise _Enough
            if fails(case):
                failing.append(case)
                raise _Failed

        with contextlib.suppress(_Failed, _Enough):
            _run(self.strategy, self.seed, test)
        return min(failing, key=lambda case: len(case.source))


def samples(strategies: Sequence[SearchStrategy[Case]], runs: int, seed: int) -> Iterator[Sample]:
    """Different cases, about nine a run, from each of the strategies in turn."""
    seen: set[Case] = set()
    for number, strategy in zip(range(runs), itertools.cycle(strategies)):
        drawn: list[Case] = []
        _run(strategy, seed * 100_000 + number, drawn.append)
        for case in drawn:
            if case not in seen:
                seen.add(case)
                yield Sample(case, strategy, seed * 100_000 + number)


def _run(strategy: SearchStrategy[Case], seed: int, test: Callable[[Case], None]) -> None:
    @hypothesis.seed(seed)
    @hypothesis.settings(
        max_examples=_RUN_LENGTH,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        report_multiple_bugs=False,
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    @hypothesis.given(strategy)
    def run(case: Case) -> None:
        test(case)

    run()
