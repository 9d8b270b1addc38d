"""A form as the arrays that the kernels read, shared by all threads.

Costs come in *tiers*, compared in order: the number of broken constraints, if the form has any
constraint, and then the levels of the objective. A *conflict* is a link of tier 0 that costs.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from skyopt.arrays import Array, FloatArray, IntArray
from skyopt.blocks import Block, NormalForm, PairCost, UnaryCost
from skyopt_local.general.links import Links, build_links
from skyopt_local.general.peaks import Peaks, build_peaks
from skyopt_local.general.rows import Rows, as_linear, build_rows
from skyopt_local.general.uses import Uses, build_uses
from skyopt_local.general.views import Views, without_views


class Landscape(NamedTuple):
    """What the kernels know of the form.

    Attributes
    ----------
    offsets, variable
        The literals of each variable, and the variable of each literal.
    movable
        The variables with two values or more, but for views.
    unary
        The cost of each literal by itself, by tier.
    declared
        How many variables are the model's own.
    is_pairwise
        Whether there are only links and unary costs, so that the table tells all.
    """

    offsets: IntArray
    variable: Array
    movable: IntArray
    unary: FloatArray
    links: Links
    rows: Rows
    peaks: Peaks
    uses: Uses
    declared: int
    is_pairwise: bool


@dataclass(frozen=True, eq=False)
class Survey:
    """A landscape, and how its totals translate back to the form.

    Attributes
    ----------
    is_constrained
        Whether tier 0 counts broken constraints.
    is_all_conflicts
        Whether tier 0 can fall only by a move of a variable in a conflict or a broken row.
    is_squeezable
        Whether tier 0 counts broken constraints, and tier 1 has only unary costs.
    has_joint_costs
        Whether a cost other than a conflict is on several variables.
    has_fractions
        Whether a row has coefficients that are not whole, and so may have been rounded.
    constants, floors
        By tier: what the totals leave out, and a total that no solution can go below.
    """

    form: NormalForm
    views: Views
    landscape: Landscape
    is_constrained: bool
    is_all_conflicts: bool
    is_squeezable: bool
    has_joint_costs: bool
    has_fractions: bool
    constants: FloatArray
    floors: FloatArray


def survey(form: NormalForm) -> Survey:
    """Lay out a form whose blocks are all of the general engine's kinds."""
    form, views = without_views(form)
    domains = form.domains
    is_movable = domains.sizes > 1
    is_movable[domains.variable[views.image]] = False
    is_constrained = bool(form.constraints) or not form.objective
    tiers: list[tuple[Block, ...]] = [form.constraints] * is_constrained
    tiers += [level.costs for level in form.objective]
    unary = np.zeros((len(tiers), len(domains.values)))
    constants = np.array([0.0] * is_constrained + [level.constant for level in form.objective])
    floors = np.array([0.0] * is_constrained + [level.floor(form) for level in form.objective])
    for tier, blocks in enumerate(tiers):
        for block in blocks:
            if isinstance(block, UnaryCost):
                unary[tier] += block.dense(domains)
            elif isinstance(block, PairCost):
                constants[tier] += block.least().sum()
    linear = as_linear(form)
    links, rows = build_links(domains, tiers), build_rows(domains, linear)
    peaks, uses = build_peaks(domains, tiers), build_uses(domains, tiers)
    landscape = Landscape(
        domains.offsets.copy(),
        domains.variable.astype(np.int32),
        np.flatnonzero(is_movable),
        unary,
        links,
        rows,
        peaks,
        uses,
        int(form.declared),
        not (len(rows.limits) or len(peaks.groups) or len(uses.fees)),
    )
    only_links = not unary[0].any() and 0 not in peaks.groups["tier"] and 0 not in uses.fees["tier"]
    return Survey(
        form,
        views,
        landscape,
        is_constrained,
        is_all_conflicts=only_links and floors[0] == constants[0],
        is_squeezable=is_constrained
        and len(tiers) > 1
        and all(isinstance(block, UnaryCost) for block in tiers[1]),
        has_joint_costs=bool(len(peaks.groups) or len(uses.fees))
        or any(not isinstance(block, UnaryCost) for blocks in tiers[1:] for block in blocks),
        has_fractions=bool((linear.coefficient % 1).any()),
        constants=constants,
        floors=floors - constants,
    )
