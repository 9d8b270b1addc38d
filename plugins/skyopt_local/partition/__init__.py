"""The engine for partitions: the variables that take one value form a part.

It anneals moves across the borders of parts, under weights on the constraints that are broken.
"""

from collections.abc import Sequence

import numpy as np

from skyopt import blocks
from skyopt_local.engine import Search
from skyopt_local.options import LocalOptions

_OF_PARTS = (blocks.BinLoad, blocks.Connected, blocks.Contiguous, blocks.MinRunWeight)
_COSTS = (blocks.EqualCost, blocks.UnaryCost)
_MOST_CELLS = 50_000_000


def fits(form: blocks.NormalForm, options: LocalOptions) -> bool:
    """Whether the form constrains parts, and has no block that this engine lacks."""
    kinds = {type(block) for block in form.constraints} - {blocks.Equal}
    if options.strategy == "tabu" or not kinds or not kinds.issubset(_OF_PARTS):
        return False
    rows = len(form.domains) + sum(map(len, form.blocks(blocks.Contiguous)))
    return (
        len(form.objective) <= 1
        and all(type(cost) in _COSTS for level in form.objective for cost in level.costs)
        and len(form.blocks(blocks.Connected)) <= 1
        and rows * len(np.unique(form.domains.values)) <= _MOST_CELLS
    )


def searches(
    form: blocks.NormalForm, options: LocalOptions, seeds: Sequence[int]
) -> Sequence[Search]:
    """A search for each seed."""
    from skyopt_local.partition.layout import lay_out
    from skyopt_local.partition.search import PartitionSearch

    layout = lay_out(form)
    return [PartitionSearch(form, layout, seed) for seed in seeds]
