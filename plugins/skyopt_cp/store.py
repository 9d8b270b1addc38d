"""The current domains, the trail that restores them, and the loop that propagates changes."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any

Reaction = Callable[[int], None]
_EFFORT_BETWEEN_POLLS = 2000


class Failure(Exception):
    """No solution is left in the current domains. The arguments are the variables to blame."""


class Propagator(ABC):
    """Filtering that looks at many variables, and so waits until the quick reactions are done."""

    queued = False
    slow = False
    """Whether it also waits for the other propagators."""
    scope: Sequence[int] = ()

    @abstractmethod
    def propagate(self) -> None:
        """Remove values that are in no solution. With all its variables fixed, be exact."""


class Store:
    """Domains as bitsets.

    A variable outside the part that is being searched is *absent*: its domain is 0. A rule on
    two variables does nothing while one is absent; the variables of a larger rule are all there
    or all absent.

    Attributes
    ----------
    on_fix, on_change
        For each variable, what to call when it is left with one value, or loses any.
    wakes
        For each variable, the propagators to run when it loses a value.
    effort
        A measure of the work done that, unlike time, is the same in every run.
    """

    def __init__(self, count: int, poll: Callable[[], None]):
        self.domain = [0] * count
        self.trail: list[tuple[Any, int, Any]] = []
        self.on_fix: list[list[Reaction]] = [[] for _ in range(count)]
        self.on_change: list[list[Reaction]] = [[] for _ in range(count)]
        self.wakes: list[list[Propagator]] = [[] for _ in range(count)]
        self.effort = 0
        self.poll = poll
        self._next_poll = 0
        self._fixed: list[int] = []
        self._changed: dict[int, None] = {}
        self._queues: tuple[deque[Propagator], ...] = (deque(), deque())

    def put(self, cells: Any, index: int, value: Any) -> None:
        """Set ``cells[index]`` until the search backtracks."""
        self.trail.append((cells, index, cells[index]))
        cells[index] = value

    def replace(self, variable: int, values: int) -> None:
        """Give a variable another domain, which is not empty."""
        domain = self.domain
        self.trail.append((domain, variable, domain[variable]))
        domain[variable] = values
        self._changed[variable] = None
        if not values & (values - 1):
            self._fixed.append(variable)

    def keep(self, variable: int, allowed: int) -> None:
        """Remove a variable's other values."""
        before = self.domain[variable]
        after = before & allowed
        if after != before:
            if not after:
                raise Failure(variable)
            self.replace(variable, after)

    def watch(self, propagator: Propagator) -> None:
        """Run a propagator whenever a variable of its scope changes."""
        for variable in dict.fromkeys(propagator.scope):
            self.wakes[variable].append(propagator)

    def schedule(self, propagator: Propagator) -> None:
        """Run a propagator before this round of propagation ends."""
        if not propagator.queued:
            propagator.queued = True
            self._queues[propagator.slow].append(propagator)

    def propagate(self) -> None:
        """Filter until nothing changes. After a `Failure`, call `undo`."""
        fixed, changed, (quick, slow) = self._fixed, self._changed, self._queues
        while True:
            if self.effort >= self._next_poll:
                self._next_poll = self.effort + _EFFORT_BETWEEN_POLLS
                self.poll()
            if fixed:
                variable = fixed.pop()
                self.effort += 5
                for react in self.on_fix[variable]:
                    react(variable)
            elif changed:
                batch = list(changed)
                changed.clear()
                self._announce(batch)
            elif quick or slow:
                propagator = (quick or slow).popleft()
                propagator.queued = False
                self.effort += 1 + len(propagator.scope)
                try:
                    propagator.propagate()
                except Failure as failure:
                    raise Failure(*failure.args, *propagator.scope) from None
            else:
                return

    def undo(self, mark: int) -> None:
        """Return to the state in which the trail had this length."""
        trail = self.trail
        self.effort += len(trail) - mark
        for cells, index, value in reversed(trail[mark:]):
            cells[index] = value
        del trail[mark:]
        self._fixed.clear()
        self._changed.clear()
        for queue in self._queues:
            while queue:
                queue.pop().queued = False

    def _announce(self, variables: Iterable[int]) -> None:
        on_change, wakes, queues = self.on_change, self.wakes, self._queues
        for variable in variables:
            for react in on_change[variable]:
                self.effort += 2
                react(variable)
            for propagator in wakes[variable]:
                if not propagator.queued:
                    propagator.queued = True
                    queues[propagator.slow].append(propagator)
