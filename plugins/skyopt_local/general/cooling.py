"""One annealing run for one tier, from hot to cold."""

import math
from dataclasses import dataclass

from skyopt_local.general.heat import coldness_range, measure
from skyopt_local.general.walker import Stage, Walker

_TEMPERATURES = 40
_RAISE = 0.01
"""The share by which a sweep raises the weight of all that is broken."""
_DECAY = 0.1
"""The share of the added weight that a sweep takes back, as a multiple of `_RAISE`."""
_HASTE = 5
"""A weight that rises without pause outbids the greatest gain so many times in a stage."""
_ENDING = 0.85
_ENDING_RAISE = 3
"""Past `_ENDING` of a stage, weights only rise, and this much faster."""
_RAISE_RANGE = 25
_HEAT_RANGE = 5
_CHAINS = (0, 2, 8)
_HERDING = (0.0, 1.0, 4.0)


@dataclass(frozen=True)
class Span:
    """How long a stage lasts: so many steps, or if given, this share of the limit."""

    steps: int
    share: float | None = None

    def part(self, fraction: float) -> "Span":
        return Span(int(self.steps * fraction) + 1, self.share and self.share * fraction)


def cool(walker: Walker, tier: int, span: Span, is_stiff: bool) -> Stage:
    """Anneal a tier. Unless `is_stiff`, the tiers before it give way for a while, at a price."""
    survey, random = walker.survey, walker.random
    is_weighted = not is_stiff and survey.is_all_conflicts and (tier > 0 or survey.is_constrained)
    scales = measure(survey, walker.state, random)
    own = scales[tier]
    heat, raised = own.telling / own.usual, _RAISE
    if walker.is_small:
        # A small model gets many rounds, so it can afford to try other settings in each.
        heat = 0.6 * (max(_HEAT_RANGE, 2 * own.greatest / own.usual) / 0.6) ** random.random()
        raised *= _RAISE_RANGE ** random.random()
    # The weights must have the time to outbid the greatest gain.
    needed = _HASTE * math.log(own.greatest / own.usual) * walker.sweep / span.steps
    raised = min(max(raised, needed), 0.5) * is_weighted
    chains, herding = int(random.choice(_CHAINS)), random.choice(_HERDING)
    # While tier 0 gives way, the tiers between it and this one can be held if at their floors.
    between = range(1, tier)
    can_hold = is_weighted and set(between).isdisjoint(walker.open_tiers())
    held = range(tier) if is_stiff else between if can_hold else ()
    hot, cold = coldness_range(scales, tier, heat, held, is_weighted)
    began, done, fraction = walker.progress, 0, 0.0
    while fraction < 1:
        steps = span.steps // _TEMPERATURES + 1
        if span.share is not None:
            steps = min(steps, max(walker.chunk, walker.sweep))
        is_ending = fraction > _ENDING
        walker.state.tally["herding"] = 0.0 if is_ending else herding
        coldness = hot * (cold / hot) ** fraction
        yield from walker.anneal(
            coldness, steps, raised * (_ENDING_RAISE if is_ending else 1), chains
        )
        if is_weighted and not is_ending:
            walker.relax(math.exp(-_DECAY * raised * steps / walker.sweep))
        done += steps
        if span.share is None:
            fraction = done / span.steps
        else:
            # Without a limit, progress starts again from 0; that ends the stage too.
            fraction = (walker.progress - began) / span.share if walker.progress >= began else 1
