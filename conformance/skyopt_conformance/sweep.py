"""Many generated models, each solved once however many properties are read from it."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from hypothesis.strategies import SearchStrategy

from skyopt import Result
from skyopt_conformance.examine import Faults, examine
from skyopt_conformance.oracle import Case
from skyopt_conformance.sampling import Sample, samples
from skyopt_conformance.subject import Finding, Subject

_THOROUGH_FACTOR = 8
# A solve that raises or runs out of time costs a new process or a long wait.
_MOST_BREAKDOWNS = 3


class Sweep:
    """The cases of some strategies under one examination, which gets `changes` as arguments."""

    def __init__(
        self,
        subject: Subject,
        strategies: Sequence[SearchStrategy[Case]],
        runs: int,
        examination: Callable[..., tuple[Faults, Result | None]] = examine,
        **changes: Any,
    ):
        self._subject, self._examination, self._changes = subject, examination, changes
        runs *= _THOROUGH_FACTOR if subject.thorough else 1
        self._samples = samples(strategies, runs, subject.seed)
        self._outcomes: dict[Case, tuple[Faults, Result | None]] = {}

    def finding(self, name: str | None = None) -> Finding:
        """Whether the named property holds on every case; without a name, whether all do."""

        def fault(case: Case) -> str:
            found = self._outcome(case)[0]
            return found.get(name, "") if name else "; ".join(found.values())

        count = breakdowns = 0
        for count, sample in enumerate(self._all_samples(), 1):
            if fault(sample.case):
                case = sample.case
                if self._subject.shrink:
                    case = sample.shrunk(lambda smaller: bool(fault(smaller)))
                script = self._subject.script(case.source, **self._changes)
                return Finding("failed", count, fault(case), script)
            found, result = self._outcome(sample.case)
            breakdowns += result is None or result.seconds > self._subject.patience / 2
            if found and breakdowns >= _MOST_BREAKDOWNS:
                return Finding("skipped", count, f"'{next(iter(found))}' must be mended first")
        return Finding("passed", count)

    def results(self) -> Iterator[tuple[Case, Result]]:
        """The cases solved so far, with their results."""
        return ((case, result) for case, (_, result) in self._outcomes.items() if result)

    def _all_samples(self) -> Iterator[Sample]:
        self._samples, fresh = itertools.tee(self._samples)
        return fresh

    def _outcome(self, case: Case) -> tuple[Faults, Result | None]:
        if case not in self._outcomes:
            self._outcomes[case] = self._examination(self._subject, case, **self._changes)
        return self._outcomes[case]
