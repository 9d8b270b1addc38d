"""The smaller form that is left when some variables are fixed."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from skyopt import blocks
from skyopt.arrays import BoolArray, IntArray, offsets_of
from skyopt.blocks import Assignment, Domains, Level, NormalForm
from skyopt.model.nodes import Variables
from skyopt.rewrite.holding import Hold
from skyopt.rewrite.pipeline import lower
from skyopt.rewrite.scoping import scopes


def restrict(form: NormalForm, free: BoolArray, values: IntArray) -> tuple[NormalForm, IntArray]:
    """Fix every variable that is not `free` at its entry of `values`.

    Rules that read no free variable are left out, whether or not they hold. If they do hold, the
    solutions of the smaller form are those of `form` with the fixed values, at the same costs.

    Returns
    -------
    form
        The free variables, and such fixed ones as its blocks still read. It starts from `values`.
    variables
        The number in the given form of each of its variables, in increasing order.
    """
    domains = form.domains
    at = Assignment(domains, values)
    hold = Hold(at, free, free[domains.variable] | at.taken)
    constraints = [rest for block in form.constraints for rest in hold.remainder(block)]
    levels = [[rest for x in level.costs for rest in hold.remainder(x)] for level in form.objective]
    kept = free.copy()
    for block in (*constraints, *(cost for costs in levels for cost in costs)):
        kept[scopes(block, domains)[1]] = True
    variables, alive = np.flatnonzero(kept), hold.alive & kept[domains.variable]
    sizes = domains.restricted(alive).sizes[variables]
    if not sizes.all():
        anything = Domains(np.arange(len(variables) + 1), values[variables])
        nothing = (Level(0.0, ()),) * len(levels)
        return NormalForm(anything, len(variables), (), nothing, contradictory=True), variables

    numbering = _Numbering(domains, np.cumsum(kept) - 1, alive)
    smaller = Domains(offsets_of(sizes), domains.values[alive])
    objective = tuple(
        Level(
            level.evaluate(at) - sum(cost.evaluate(at) for cost in costs),  # type: ignore[attr-defined]
            tuple(map(numbering.apply, costs)),
        )
        for level, costs in zip(form.objective, levels, strict=True)
    )
    rest = NormalForm(
        smaller,
        declared=int(kept[: form.declared].sum()),
        constraints=tuple(map(numbering.apply, constraints)),
        objective=objective,
        start=smaller.nearest(values[variables]),
        priority=None if form.priority is None else form.priority[variables],
        contradictory=form.contradictory,
    )
    return lower(rest, [blocks.Block]), variables  # This joins blocks, and drops idle rows.


@dataclass(frozen=True)
class _Numbering:
    """The new number of each variable, and the literals that remain."""

    domains: Domains
    variable: IntArray
    alive: BoolArray

    def apply(self, block: Any) -> Any:
        match block:
            case blocks.Linear():
                kept, literal = self._literals(block.literal)
                offsets, coefficient = offsets_of(kept)[block.offsets], block.coefficient[kept]
                return replace(block, offsets=offsets, literal=literal, coefficient=coefficient)
            case blocks.UnaryCost():
                kept, literal = self._literals(block.literal)
                return blocks.UnaryCost(literal, block.cost[kept])
            case blocks.GlobalConstraint():
                return replace(block, arguments=Variables(self.variable[block.variables]))
            case blocks.DistinctCost():
                return replace(block, variables=self.variable[block.variables])
            case blocks.MaxCost():
                return replace(block, terms=self.apply(block.terms))
            case blocks.Tables():
                _, ours, theirs = block.literals(self.domains)
                kept = self.alive[ours] & (self.alive[theirs] | (theirs < 0))
                offsets = offsets_of(kept)[block.offsets]
                block = replace(block, offsets=offsets, cells=block.cells[kept])
        second = np.where(block.second >= 0, self.variable[block.second], -1)
        return replace(block, first=self.variable[block.first], second=second)

    def _literals(self, literal: IntArray) -> tuple[BoolArray, IntArray]:
        kept = self.alive[literal]
        return kept, np.searchsorted(np.flatnonzero(self.alive), literal[kept])
