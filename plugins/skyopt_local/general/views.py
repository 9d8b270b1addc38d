"""Auxiliary variables that are a function of one other variable, such as ``x + 3``.

Searched apart, such a *view* would have to catch up with every move of its source. So its
literals are replaced by the source's, and its value is filled in afterwards.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skyopt.arrays import BoolArray, IntArray, offsets_of, spread
from skyopt.blocks import (
    AllDifferent,
    Cost,
    DistinctCost,
    Domains,
    Equal,
    Linear,
    MaxCost,
    NormalForm,
    UnaryCost,
)
from skyopt_local.general.rows import as_linear

_ROWS = (Linear, AllDifferent, Equal)


@dataclass(frozen=True, eq=False)
class Views:
    """Pairs of literals: whenever the one in `source` is true, so is the one in `image`."""

    source: IntArray
    image: IntArray

    def values(self, domains: Domains, choice: IntArray) -> IntArray:
        """The value of every variable, given the literal of each that is no view."""
        values = domains.values[choice]
        image = self.image[choice[domains.variable[self.source]] == self.source]
        values[domains.variable[image]] = domains.values[image]
        return values


def without_views(form: NormalForm) -> tuple[NormalForm, Views]:
    """The same form with all its rows in one `Linear`, and no mention of a view."""
    linear, views = as_linear(form), Views(*np.zeros((2, 0), dtype=np.int64))
    if len(form.domains) > form.declared and len((found := _find(form, linear)).source):
        rewritten = _substituted(linear, found, form.domains)
        is_blank = np.diff(rewritten.offsets) == 0
        # A blank row that 0 does not keep could not be mended; such a form is left as it is.
        if ((rewritten.lower <= 0) & (rewritten.upper >= 0))[is_blank].all():
            linear, views = rewritten.selected(~is_blank), found
    constraints = [block for block in form.constraints if not isinstance(block, _ROWS)]
    objective = [
        replace(level, costs=tuple(_charged(cost, views, form.domains) for cost in level.costs))
        for level in form.objective
    ]
    rows = [linear] if len(linear) else []
    return replace(form, constraints=(*constraints, *rows), objective=tuple(objective)), views


def _find(form: NormalForm, linear: Linear) -> Views:
    """Look for rows "some literals of one variable, less one of a later variable, make 0"."""
    domains, row = form.domains, linear.row
    variable, last = domains.variable[linear.literal], linear.offsets[1:][row] - 1
    is_last = np.arange(len(row)) == last
    fits = np.where(
        is_last,
        (linear.coefficient == -1) & _may_be_view(form)[variable],
        (linear.coefficient == 1)
        & (variable == variable[linear.offsets[row]])
        & (variable != variable[last]),
    )
    is_tie = (linear.lower == 0) & (linear.upper == 0) & (np.bincount(row, ~fits, len(linear)) == 0)
    terms = np.flatnonzero(is_tie[row] & ~is_last)
    source, image = linear.literal[terms], linear.literal[last[terms]]
    # Each literal of one source must be tied once, and each of the view's by one row at most.
    view, owner, count = domains.variable[image], domains.variable[source], len(domains)
    chosen = np.zeros(count, dtype=np.int64)
    chosen[view] = owner
    is_view = np.bincount(view, minlength=count) == domains.sizes[chosen]
    is_view[view[owner != chosen[view]]] = False
    key, repeats = np.unique(view * len(domains.values) + source, return_counts=True)
    is_view[key[repeats > 1] // len(domains.values)] = False
    tied, repeats = np.unique(linear.literal[is_tie[row] & is_last], return_counts=True)
    is_view[domains.variable[tied[repeats > 1]]] = False
    kept = is_view[view] & ~is_view[owner]
    return Views(source[kept], image[kept])


def _may_be_view(form: NormalForm) -> BoolArray:
    """The auxiliary variables that are only in rows and unary costs."""
    is_free = np.arange(len(form.domains)) >= form.declared
    for block in (*form.constraints, *(cost for level in form.objective for cost in level.costs)):
        if isinstance(block, DistinctCost):
            is_free[block.variables] = False
        elif not isinstance(block, (*_ROWS, UnaryCost)):
            pairs: Any = block.terms if isinstance(block, MaxCost) else block
            is_free[pairs.first] = is_free[pairs.second[pairs.second >= 0]] = False
    return is_free


def _substituted(linear: Linear, views: Views, domains: Domains) -> Linear:
    sources = views.source[np.argsort(views.image, kind="stable")]
    counts = np.bincount(views.image, minlength=len(domains.values))
    stays = ~np.isin(domains.variable[linear.literal], domains.variable[views.image])
    term, place = spread(counts[linear.literal])
    source = sources[offsets_of(counts)[linear.literal[term]] + place]
    return Linear.of(
        len(linear),
        (linear.row[stays], linear.literal[stays], linear.coefficient[stays]),
        (linear.row[term], source, linear.coefficient[term]),
        lower=linear.lower,
        upper=linear.upper,
    )


def _charged(cost: Cost, views: Views, domains: Domains) -> Cost:
    if not isinstance(cost, UnaryCost) or not len(views.source):
        return cost
    row = _substituted(Linear.of(1, (0, cost.literal, cost.cost)), views, domains)
    return UnaryCost(row.literal, row.coefficient)
