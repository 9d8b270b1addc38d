"""One annealing run for one tier, from hot to cold."""

import math
from dataclasses import dataclass

from skyopt_local.general.heat import coldness_range, measure
from skyopt_local.general.walker import Stage, Walker

_TEMPERATURES = 40
_RAISE = 0.015
"""What a sweep adds to the weight of all that is broken."""
_DECAY = 0.1
"""The share of the added weight that a sweep takes back, as a multiple of what it adds."""
_RAISE_RANGE = 20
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
    # A small model gets many rounds, so it can afford to try other settings in each.
    scales = measure(survey, walker.state, random)
    widest = max(_HEAT_RANGE, 2 * scales[tier].greatest / scales[tier].usual)
    heat = 0.6 * (widest / 0.6) ** random.random() if walker.is_small else 1.0
    raised = _RAISE * (_RAISE_RANGE ** random.random() if walker.is_small else 1) * is_weighted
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
