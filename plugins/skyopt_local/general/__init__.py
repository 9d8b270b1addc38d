"""The engine for any model: single moves and short chains over tables, rows and maxima."""

from collections.abc import Sequence

from skyopt import blocks
from skyopt.blocks import NormalForm
from skyopt_local.general.landscape import survey
from skyopt_local.general.search import GeneralSearch
from skyopt_local.options import LocalOptions

KINDS = (
    blocks.AllDifferent,
    blocks.AllowedPairs,
    blocks.DistinctCost,
    blocks.Equal,
    blocks.EqualCost,
    blocks.Linear,
    blocks.MaxCost,
    blocks.NotEqual,
    blocks.PairCost,
    blocks.UnaryCost,
)
_BYTES_FOR_SEARCHES = 2**31


def fits(form: NormalForm, options: LocalOptions) -> bool:
    """Whether the form needs no lowering."""
    costs = [cost for level in form.objective for cost in level.costs]
    return all(isinstance(block, KINDS) for block in (*form.constraints, *costs))


def searches(form: NormalForm, options: LocalOptions, seeds: Sequence[int]) -> list[GeneralSearch]:
    """A search for each seed on one landscape, or as many as fit in the memory set aside."""
    shared = survey(form)
    own_bytes = shared.landscape.links.cost.nbytes + 3 * shared.landscape.unary.nbytes
    most = max(_BYTES_FOR_SEARCHES // own_bytes, 1)
    return [GeneralSearch(shared, options, seed) for seed in seeds[:most]]
