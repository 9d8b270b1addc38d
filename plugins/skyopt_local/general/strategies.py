"""The strategies: which stages run, for how long, and how hot.

Both work in rounds that grow longer. A round starts from the best solution and ends by merging
with it, so there is a good answer early, and a poor round loses nothing.
"""

import math
from dataclasses import dataclass

from skyopt_local.general.heat import coldness_range, measure
from skyopt_local.general.tabu import Rules
from skyopt_local.general.walker import Stage, Walker
from skyopt_local.options import LocalOptions

_FIRST_SWEEPS = 30
_LONGEST_SWEEPS = 30_000
_FEWEST_STEPS = 2_000
_GROWTH = 4
_SMALL_GROWTH = 1.5
_SMALL_SHARE = 0.15
_TEMPERATURES = 40
_LAST_PROGRESS = 0.97
_MINOR_SHARE = 0.1
_RAISE = 0.015
_RAISE_RANGE = 20
_DECAY = 0.1
_HEAT_RANGE = 5
_SMALL_MODEL = 2_000
_CHAINS = (0, 2, 8)


@dataclass(frozen=True)
class _Span:
    """How long a stage lasts: so many steps, or if given, this share of the limit."""

    steps: int
    share: float | None = None

    def part(self, fraction: float) -> "_Span":
        return _Span(int(self.steps * fraction) + 1, self.share and self.share * fraction)


def tabu(walker: Walker, options: LocalOptions) -> Stage:
    """Tabu search. While the first tier is above its floor, and unweighted, it is one long walk."""
    survey = walker.survey
    rules = _rules(walker, options)
    steps = max(walker.sweep, 200)
    while survey.is_all_conflicts and not options.weighting and 0 in walker.open_tiers():
        yield from walker.tabu(rules, steps)
    while options.stop_at_floor and not survey.is_constrained and 0 not in walker.open_tiers():
        yield
    longest = steps
    while True:
        if 0 in walker.open_tiers():
            longest = min(int(1.3 * longest), 1_000 * steps)
            yield from walker.tabu(rules, longest)
        if 0 not in walker.open_tiers() or not survey.is_constrained:
            length = int(steps * 4 ** walker.random.uniform(-1, 1))
            yield from walker.tabu(rules._replace(floor=-math.inf, roams=True), length)
            yield from walker.tabu(rules, length)
        yield from walker.descend()
        walker.settle()


def _rules(walker: Walker, options: LocalOptions) -> Rules:
    return Rules(
        options.weighting,
        options.tenure_random,
        float(options.tenure_share),
        roams=not walker.survey.is_all_conflicts,
        floor=float(walker.survey.floors[0]),
    )


def annealing(walker: Walker, options: LocalOptions) -> Stage:
    """Annealing, tier by tier. Under `auto`, weighted tabu search first mends what is broken."""
    mending = _rules(walker, options) if options.strategy == "auto" else None
    if mending is not None and not walker.survey.is_all_conflicts:
        mending = None
    shortest = span = _Span(max(_FIRST_SWEEPS * walker.sweep, _FEWEST_STEPS))
    stalled = 0
    while True:
        began, steps_before, before = walker.progress, walker.steps, walker.state.best.totals.copy()
        if mending is not None and 0 in walker.open_tiers():
            cheap = span.steps // (4 if walker.survey.is_constrained else 400)
            yield from walker.tabu(mending, cheap + 1)
            walker.settle()
        tiers = walker.open_tiers() or [0]
        if walker.survey.is_constrained and tiers[0] == 0:
            tiers = tiers[:1]
        # The first open tier gets most of a round, unless it did not gain from the last.
        main = tiers[min(stalled % 3, len(tiers) - 1)]
        for tier in tiers:
            share = 1 - _MINOR_SHARE * (len(tiers) - 1) if tier == main else _MINOR_SHARE
            yield from _improve(walker, tier, span.part(max(share, _MINOR_SHARE)), mending)
        has_gained = walker.state.best.totals[tiers[0]] < before[tiers[0]]
        stalled = 0 if has_gained else stalled + 1
        pace = (walker.progress - began) / max(walker.steps - steps_before, 1)
        span = _next_span(walker, span, shortest, pace)


def _next_span(walker: Walker, last: _Span, shortest: _Span, pace: float) -> _Span:
    """A longer round. A large model ends with one that takes all the time that is left."""
    left = _LAST_PROGRESS - walker.progress
    if left <= 0 or last.share is not None:
        return shortest
    longest = _LONGEST_SWEEPS * walker.sweep
    if walker.sweep < _SMALL_MODEL:
        affordable = int(min(left, _SMALL_SHARE) / pace) if pace > 0 else longest
        return _Span(max(min(int(_SMALL_GROWTH * last.steps), affordable, longest), shortest.steps))
    steps = min(_GROWTH * last.steps, longest)
    if pace * (steps + min(_GROWTH * steps, longest)) > left:
        return _Span(int(left / pace) + 1, left)
    return _Span(steps)


def _improve(walker: Walker, tier: int, span: _Span, mending: Rules | None) -> Stage:
    """Anneal one tier. The tiers before it may give way for a while, or be held stiff."""
    open_tiers = walker.open_tiers()
    if tier not in open_tiers:
        yield from walker.descend(1)
        return
    if tier > open_tiers[0]:
        # What a tier above its floor gives up may not be found again, so try without first.
        span = span.part(0.5)
        yield from _cool(walker, tier, span, is_stiff=True)
        yield from walker.descend()
        walker.settle()
    yield from _cool(walker, tier, span, is_stiff=False)
    if tier > 0 and 0 not in open_tiers and mending is not None:
        yield from walker.tabu(mending, walker.sweep // 4 + 50)
    yield from walker.descend()
    walker.settle()


def _cool(walker: Walker, tier: int, span: _Span, is_stiff: bool) -> Stage:
    survey, random = walker.survey, walker.random
    is_weighted = not is_stiff and survey.is_all_conflicts and (tier > 0 or survey.is_constrained)
    # A small model gets many rounds, so it can afford to try other settings in each.
    is_small = walker.sweep < _SMALL_MODEL and span.share is None
    heat = _HEAT_RANGE ** random.uniform(-0.3, 1) if is_small else 1.0
    raised = _RAISE * (_RAISE_RANGE ** random.random() if is_small else 1) * is_weighted
    chains, herding = int(random.choice(_CHAINS)), random.choice([0.0, 1.0, 4.0])
    scales = measure(survey, walker.state, random)
    hot, cold = coldness_range(scales, tier, heat, is_stiff, is_weighted)
    began, done, fraction = walker.progress, 0, 0.0
    while fraction < 1:
        steps = span.steps // _TEMPERATURES + 1
        if span.share is not None:
            steps = min(steps, walker.chunk)
        walker.state.tally["herding"] = herding if fraction < 0.9 else 0.0
        yield from walker.anneal(hot * (cold / hot) ** fraction, steps, raised, chains)
        if is_weighted:
            walker.relax(math.exp(-_DECAY * raised * steps / walker.sweep))
        done += steps
        if span.share is None:
            fraction = done / span.steps
        else:
            # Without a limit, progress starts again from 0; that ends the stage too.
            fraction = (walker.progress - began) / span.share if walker.progress >= began else 1
