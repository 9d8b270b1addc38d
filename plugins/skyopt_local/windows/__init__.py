"""The engine for capacities over time windows, whether stated so or as gaps in sorted lists.

Each window has a price, as in an augmented Lagrangian method. Variables are redrawn one at a time
from a heat bath over their costs and the prices that they would pay, while prices rise on
overloaded windows and fall on idle ones.
"""

from collections.abc import Sequence

from skyopt.blocks import NormalForm
from skyopt_local.engine import Search
from skyopt_local.options import LocalOptions
from skyopt_local.windows.structure import recognise


def fits(form: NormalForm, options: LocalOptions) -> bool:
    """Whether the form has only such capacities, a sum of costs and a largest cost.

    The search anneals, so a user who asks for tabu search gets the general engine.
    """
    return options.strategy != "tabu" and recognise(form) is not None


def searches(form: NormalForm, options: LocalOptions, seeds: Sequence[int]) -> Sequence[Search]:
    """A search for each seed."""
    from skyopt_local.windows.layout import lay_out
    from skyopt_local.windows.search import PriceSearch

    structure = recognise(form)
    assert structure is not None
    layout = lay_out(structure)
    return [PriceSearch(structure, layout, seed) for seed in seeds]
