"""The general engine's search, as the driver sees it."""

import numpy as np

from skyopt_local.engine import Found, steps_enough
from skyopt_local.general import strategies
from skyopt_local.general.audit import audit
from skyopt_local.general.landscape import Survey
from skyopt_local.general.walker import Walker
from skyopt_local.options import LocalOptions


class GeneralSearch:
    """A walker that follows a strategy."""

    def __init__(self, survey: Survey, options: LocalOptions, seed: int) -> None:
        self._survey = survey
        self._walker = Walker(survey, seed)
        strategy = strategies.tabu if options.strategy == "tabu" else strategies.annealing
        self._stages = strategy(self._walker, options)
        self._found: Found | None = None
        self._saves = -1
        self._enough = steps_enough(survey.form)

    @property
    def chunk(self) -> int:
        return self._walker.chunk

    def advance(self, steps: int, progress: float) -> bool:
        walker = self._walker
        if not len(walker.land.movable):
            return False
        walker.begin_chunk(steps, progress)
        has_ended = next(self._stages, True)
        return not has_ended and walker.steps < self._enough and bool(walker.open_tiers())

    def best(self) -> Found | None:
        survey, state = self._survey, self._walker.state
        is_valid = not survey.is_constrained or state.best.totals[0] == 0
        if is_valid and self._saves != state.tally["saves"][0]:
            self._saves = state.tally["saves"][0]
            values = survey.views.values(survey.form.domains, state.best.choice)
            cost = (state.best.totals + survey.constants)[int(survey.is_constrained) :]
            # Rounding the coefficients can decide a row that is within a hair of its limit.
            if not survey.has_fractions or survey.form.is_valid(values):
                self._found = Found(values, tuple(cost.tolist()))
        return self._found

    def offer(self, found: Found) -> None:
        domains = self._survey.form.domains
        self._walker.rival = domains.literal(np.arange(len(domains)), found.values)

    def audit(self) -> None:
        audit(self._survey, self._walker.state)
