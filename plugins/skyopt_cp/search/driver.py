"""One solve: work on the independent parts in turn, and report what they add up to."""

import contextlib
import gc
import time
from collections.abc import Iterator
from typing import Any

from skyopt.plugin import Outcome, Task
from skyopt_cp.propagators import build
from skyopt_cp.search.context import Context
from skyopt_cp.search.merging import merge
from skyopt_cp.search.part import Part
from skyopt_cp.search.schedule import turns
from skyopt_cp.search.tactics import try_start

# Reporting evaluates the whole model, so it is held to about this share of the time.
_REPORTING_SHARE = 0.05


class _Stop(Exception):
    """The time or the work allowed is used up."""


@contextlib.contextmanager
def _rare_collections() -> Iterator[None]:
    """The trail is millions of tuples, which Python's collector would otherwise keep visiting."""
    thresholds = gc.get_threshold()
    gc.set_threshold(1_000_000)
    try:
        yield
    finally:
        gc.set_threshold(*thresholds)


@_rare_collections()
def search(task: Task[Any], ordering: str) -> Outcome:
    """Solve a task. A step of its work limit is one branching."""
    nodes = 0

    def poll() -> None:
        if task.should_stop():
            raise _Stop

    def count_node() -> None:
        nonlocal nodes
        nodes += 1
        poll()
        if task.work_limit is not None and nodes > task.work_limit:
            raise _Stop

    try:
        network = build(task.form, poll)
    except _Stop:
        return Outcome.UNPROVED
    context = Context(network, ordering, task.seed, count_node)
    parts = [Part(context, each, whole=True) for each in sorted(network.components(), key=len)]
    reporter = _Reporter(task, context, parts)
    with contextlib.suppress(_Stop):
        _work(parts, reporter)
    if any(part.infeasible for part in parts):
        return Outcome.INFEASIBLE
    reporter.report()
    return Outcome.OPTIMAL if all(part.done for part in parts) else Outcome.UNPROVED


def _work(parts: list[Part], reporter: "_Reporter") -> None:
    for part in parts:
        try_start(part)
    working = [(part, turns(part, merge(part))) for part in parts]
    while working := [(part, work) for part, work in working if not part.done]:
        # Nothing can be reported until every part has a solution.
        for part, work in [each for each in working if each[0].best is None] or working:
            part.context.count_node()
            next(work)
            if part.infeasible:
                return
        reporter.report_if_due()


class _Reporter:
    def __init__(self, task: Task[Any], context: Context, parts: list[Part]):
        self._task, self._network, self._parts = task, context.network, parts
        self._reported: list[int] | None = None
        self._due = 0.0

    def report_if_due(self) -> None:
        began = time.monotonic()
        if began >= self._due:
            self.report()
            self._due = began + (time.monotonic() - began) / _REPORTING_SHARE

    def report(self) -> None:
        """Pass on the solution, if it has changed, and the bounds."""
        ledgers, parts = self._network.ledgers, self._parts
        if all(part.best is not None for part in parts):
            cost = [sum(part.cost[at] for part in parts) for at in range(len(ledgers))]
            if cost != self._reported:
                self._reported = cost
                claim = [x.in_model_terms(total) for x, total in zip(ledgers, cost, strict=True)]
                self._task.report_solution(self._values(), claim)
        for level, ledger in enumerate(ledgers):
            bound = ledger.in_model_terms(sum(part.bounds[level] for part in parts))
            self._task.report_bound(bound, level)

    def _values(self) -> list[int]:
        alphabet = self._network.layout.alphabet
        values = [0] * len(alphabet)
        for part in self._parts:
            for variable, bit in (part.best or {}).items():
                values[variable] = alphabet[variable][bit]
        return values
