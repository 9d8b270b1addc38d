"""Check everything that a backend says against the model as declared, and keep the best."""

import math
from collections.abc import Callable, Sequence

from skyopt.arrays import IntArray
from skyopt.errors import PluginError
from skyopt.model.model import Model
from skyopt.plugin import Outcome
from skyopt.plugin.task import precedes
from skyopt.solving.result import Progress, Status


def disagree(claim: float, truth: float) -> bool:
    """Whether two costs differ by more than a solver's tolerance; whole numbers must be equal."""
    allowed = 1e-6 * max(1.0, abs(truth))
    return not abs(claim - truth) <= (min(allowed, 0.25) if isinstance(truth, int) else allowed)


def refutation(bounds: Sequence[float | None], cost: Sequence[float]) -> int | None:
    """The level at which a valid solution of this cost shows the bounds to be false, if any."""
    for level, (bound, each) in enumerate(zip(bounds, cost, strict=False)):
        if bound is None or disagree(bound, each):
            return level if bound is not None and bound > each else None
    return None


class Referee:
    """The best valid solution and the bounds of one solve. A false claim raises `PluginError`."""

    def __init__(self, model: Model, backend: str, on_progress: Callable[[Progress], None] | None):
        self.values: IntArray | None = None
        self.objective: tuple[float, ...] | None = None
        self.found_by: str | None = None
        self.trace: list[Progress] = []
        self._model = model
        self._backend = backend
        self._on_progress = on_progress
        self._bounds = [-math.inf] * len(model.objective)
        self._floors = list(self._bounds)
        self._is_infeasible = False
        self._provers: dict[int, str] = {}

    def fault(self, what: str) -> PluginError:
        return PluginError(f"Backend {self._backend!r} {what.rstrip('.')}.")

    def solution(
        self, values: IntArray, claim: Sequence[float] | None, first_level: int, by: str = ""
    ) -> None:
        if broken := self._model.violations(values):
            raise self.fault(f"returned an invalid solution: {'; '.join(broken[:3])}")
        cost = self._model.cost(values)
        actual = cost[first_level : first_level + len(claim or ())]
        if any(map(disagree, claim or (), actual)):
            raise self.fault(f"reported the objective {claim} for a solution that costs {actual}")
        if self.objective is None or precedes(cost, self.objective):
            values.flags.writeable = False
            self.values, self.objective, self.found_by = values, cost, by or self._backend
            self._check_bounds()

    def floors(self, first_level: int, floors: list[float]) -> None:
        """Bounds that follow from the model's form alone."""
        for level, floor in enumerate(floors, first_level):
            self._floors[level] = max(self._floors[level], floor)

    def bound(self, level: int, bound: float, by: str = "") -> None:
        if bound > max(self._bounds[level], self._floors[level]):
            self._provers[level] = by or self._backend
        self._bounds[level] = max(self._bounds[level], bound)
        self._check_bounds()

    def proved(self, level: int) -> None:
        if self.objective is not None:
            self.bound(level, self.objective[level])

    def done(self, outcome: Outcome) -> None:
        if outcome is Outcome.INFEASIBLE and self.objective is not None:
            raise self.fault("called the model infeasible, although it has a valid solution")
        if outcome is Outcome.OPTIMAL and self.objective is None:
            raise self.fault("claimed the optimum without reporting a solution")
        self._is_infeasible = outcome is Outcome.INFEASIBLE
        if outcome is Outcome.OPTIMAL:
            if self.status is not Status.OPTIMAL:
                self._provers = {0: self._backend}
            self._bounds = list(self.objective or ())

    @property
    def status(self) -> Status:
        if self.objective is None:
            return Status.INFEASIBLE if self._is_infeasible else Status.UNKNOWN
        is_open = precedes(list(map(max, self._bounds, self._floors)), self.objective)
        return Status.FEASIBLE if is_open else Status.OPTIMAL

    @property
    def bounds(self) -> tuple[float | None, ...] | None:
        """The bounds to show. Past the first level, a mere floor says too little to be one."""
        if self._is_infeasible:
            return None
        if self.status is Status.OPTIMAL:
            return self.objective
        shown = [*map(max, self._bounds[:1], self._floors), *self._bounds[1:]]
        if self.objective:
            shown[0] = min(shown[0], self.objective[0])
        return tuple(
            None if bound == -math.inf else bound if level.type == "float" else round(bound)
            for bound, level in zip(shown, self._model.objective, strict=True)
        )

    @property
    def bound_by(self) -> str | None:
        """Who proved the bound of the first open level, or else made the last proof."""
        known = map(max, self._bounds, self._floors)
        for level, bound in enumerate(known):
            if self.objective is None or precedes([bound], [self.objective[level]]):
                return self._provers.get(level)
        return self._provers[max(self._provers)] if self._provers else None

    def record(self, seconds: float) -> None:
        """Add to the trace if anything has improved."""
        known = (self.objective, self.bounds)
        is_blank = self.objective is None and not any(b is not None for b in known[1] or ())
        if not is_blank and (
            not self.trace or known != (self.trace[-1].objective, self.trace[-1].bound)
        ):
            # A pause is heard of late, and may date from before the last entry was stamped.
            seconds = max(seconds, self.trace[-1].seconds) if self.trace else seconds
            self.trace.append(Progress(seconds, *known))
            if self._on_progress:
                self._on_progress(self.trace[-1])

    def _check_bounds(self) -> None:
        bounds, cost = self._bounds, self.objective or ()
        if (n := refutation(bounds, cost)) is not None:
            raise self.fault(f"reported the bound {bounds[n]}, but a solution costs {cost[n]}")
