"""The strategies: which stages run, and for how long.

Both work in rounds that grow longer. A stage starts from the best solution and ends by merging
with it, so there is a good answer early, and a poor stage loses nothing.
"""

import math

from skyopt_local.general.cooling import Span, cool
from skyopt_local.general.tabu import Rules
from skyopt_local.general.walker import Stage, Walker
from skyopt_local.options import LocalOptions

_FIRST_SWEEPS = 30
_LONGEST_SWEEPS = 30_000
_FEWEST_STEPS = 1_000
_GROWTH = 4
_SMALL_GROWTH = 1.5
_SMALL_SHARE = 0.15
"""The most of the limit that one round of a small model takes."""
_RESERVE = 0.03
"""The least share of the limit that the longest round leaves, to merge with the other threads."""
_MINOR_SHARE = 0.1
_WEIGHTED_TENURE = 3
_ROAMING_TENURE = 12
# A tabu move weighs many candidates. For so many steps of annealing, `auto` makes one of these:
_STEPS_PER_REPAIR = 4
_STEPS_PER_SQUEEZE = 10
_STEPS_PER_KICK = 60
_STEPS_PER_TRY_AT_FLOOR = 400


def tabu(walker: Walker, options: LocalOptions) -> Stage:
    """Tabu search. Unweighted, it is one long walk for as long as there are conflicts."""
    survey, rules = walker.survey, _rules(walker, options)
    steps = shortest = max(walker.sweep, 200)
    while survey.is_all_conflicts and not options.weighting and 0 in walker.open_tiers():
        yield from walker.tabu(rules, steps)
        if options.stop_at_floor and not survey.is_constrained and 0 not in walker.open_tiers():
            return
    while True:
        steps = min(int(1.2 * steps), 1_000 * shortest)
        if 0 in walker.open_tiers():
            yield from walker.tabu(rules, steps)
            yield from _finish(walker)
        elif options.weighting:
            yield from _squeeze(walker, steps)
        if 0 not in walker.open_tiers() or not survey.is_constrained:
            yield from _kick(walker, rules, steps)


def annealing(walker: Walker, options: LocalOptions) -> Stage:
    """Annealing, tier by tier. Under `auto`, each round opens with weighted tabu search."""
    is_mixed = options.strategy == "auto" and walker.survey.is_all_conflicts
    rules = _rules(walker, options) if is_mixed else None
    shortest = span = Span(max(_FIRST_SWEEPS * walker.sweep, _FEWEST_STEPS))
    stalled, end = 0, 1.0
    while True:
        began, steps_before = walker.progress, walker.steps
        if rules is not None:
            yield from _open_round(walker, rules, span.steps)
        before, tiers = walker.state.best.totals.copy(), walker.open_tiers()
        if not tiers:
            return
        if walker.survey.is_constrained and tiers[0] == 0:
            tiers = tiers[:1]
        if span.share is not None:
            span = Span(span.steps, max(end - walker.progress, 0.01))
        # The first open tier gets most of a round, unless it did not gain from the last.
        main = tiers[min(stalled % 3, len(tiers) - 1)]
        minor = _MINOR_SHARE / max(len(tiers) - 1, 1)
        for tier in tiers:
            share = 1 - minor * (len(tiers) - 1) if tier == main else minor
            yield from _improve(walker, tier, span.part(share), rules)
        has_gained = walker.state.best.totals[tiers[0]] < before[tiers[0]]
        stalled = 0 if has_gained else stalled + 1
        pace = (walker.progress - began) / max(walker.steps - steps_before, 1)
        end = 1 - max(_RESERVE, pace * shortest.steps)
        span = _next_span(walker, span, shortest, pace, end - walker.progress)


def _rules(walker: Walker, options: LocalOptions) -> Rules:
    return Rules(
        options.weighting,
        _WEIGHTED_TENURE if options.weighting else options.tenure_random,
        0.0 if options.weighting else float(options.tenure_share),
        roams=not walker.survey.is_all_conflicts,
        floor=float(walker.survey.floors[0]),
    )


def _next_span(walker: Walker, last: Span, shortest: Span, pace: float, left: float) -> Span:
    """A longer round. A large model ends with one that takes all the time that is left."""
    if left <= 0 or last.share is not None:
        return shortest
    longest = _LONGEST_SWEEPS * walker.sweep
    if walker.is_small:
        affordable = int(min(left, _SMALL_SHARE) / pace) if pace > 0 else longest
        return Span(max(min(int(_SMALL_GROWTH * last.steps), affordable, longest), shortest.steps))
    steps = min(_GROWTH * last.steps, longest)
    if pace * (steps + min(_GROWTH * steps, longest)) > left:
        return Span(int(left / pace) + 1, left)
    return Span(steps)


def _open_round(walker: Walker, rules: Rules, steps: int) -> Stage:
    if 0 in walker.open_tiers():
        rate = _STEPS_PER_REPAIR if walker.survey.is_constrained else _STEPS_PER_TRY_AT_FLOOR
        yield from walker.tabu(rules, steps // rate + 1)
        walker.settle()
    yield from _squeeze(walker, steps // _STEPS_PER_SQUEEZE + 1)
    if walker.is_small and walker.open_tiers()[:1] > [0]:
        yield from _kick(walker, rules, steps // _STEPS_PER_KICK + 1)


def _squeeze(walker: Walker, steps: int) -> Stage:
    if walker.survey.is_squeezable and walker.open_tiers()[:1] == [1]:
        yield from walker.squeeze(walker.survey.floors[1], steps)
        yield from _finish(walker)


def _kick(walker: Walker, rules: Rules, steps: int) -> Stage:
    """Wander from the best solution, mend and merge; again and again until the steps are spent."""
    tenure = max(rules.tenure_random, _ROAMING_TENURE)
    roaming = rules._replace(floor=-math.inf, roams=True, tenure_random=tenure)
    while steps > 0:
        length = int(max(walker.sweep, 50) * 4 ** walker.random.uniform(-1.5, 1))
        yield from walker.tabu(roaming, length)
        yield from _mend(walker, rules, length)
        yield from _finish(walker)
        steps -= length + walker.sweep // 8 + 50


def _mend(walker: Walker, rules: Rules, steps: int) -> Stage:
    """Win back what the first tiers have given up."""
    first_open = min(walker.open_tiers(), default=0)
    if walker.survey.is_squeezable and first_open > 1 and rules.weighting:
        yield from walker.squeeze(walker.survey.floors[1], 4 * steps)
    elif first_open > 0 or walker.survey.is_all_conflicts:
        yield from walker.tabu(rules, steps)


def _finish(walker: Walker) -> Stage:
    yield from walker.descend()
    walker.settle()


def _improve(walker: Walker, tier: int, span: Span, rules: Rules | None) -> Stage:
    if tier not in walker.open_tiers():
        return
    if tier > 1 or tier > walker.open_tiers()[0]:
        # What an earlier tier gives up may not be found again, so try without that first.
        span = span.part(0.5)
        yield from cool(walker, tier, span, is_stiff=True)
        yield from _finish(walker)
    yield from cool(walker, tier, span, is_stiff=False)
    if rules is not None and tier > 0:
        yield from _mend(walker, rules, walker.sweep // 4 + 50)
    yield from _finish(walker)
