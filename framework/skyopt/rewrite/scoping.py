"""Which variables each rule of a form ties together, and the parts that nothing ties."""

from __future__ import annotations

import numpy as np

from skyopt import blocks
from skyopt.arrays import IntArray, components
from skyopt.blocks import Block, Domains, NormalForm
from skyopt.errors import ModelError

_PAIRS = (blocks.NotEqual, blocks.Equal, blocks.EqualCost, blocks.AllowedPairs, blocks.PairCost)
_LISTS = (blocks.AllDifferent, blocks.Contiguous, blocks.MinRunWeight)


def scopes(block: Block, domains: Domains) -> tuple[IntArray, IntArray]:
    """The rules of a block and the variables that they read, as two columns; pairs may repeat.

    A rule is a row of the block, where rows stand alone. It is a resource of `WindowCapacity`, a
    group of `MaxCost`, and the whole of any other global constraint.
    """
    exact = type(block).__module__.startswith(blocks.__name__)  # A subclass may mean more.
    if isinstance(block, blocks.Linear):
        return block.row, domains.variable[block.literal]
    if isinstance(block, blocks.UnaryCost):
        return (domains.variable[block.literal],) * 2
    if isinstance(block, _PAIRS):
        return np.tile(np.arange(len(block)), 2), np.concatenate([block.first, block.second])
    if isinstance(block, blocks.MaxCost):
        variable = np.concatenate([block.terms.first, block.terms.second])
        return np.tile(block.group, 2)[variable >= 0], variable[variable >= 0]
    if exact and isinstance(block, _LISTS):
        return block.row, block.variables
    if exact and isinstance(block, blocks.Sort):
        return np.tile(block.row, 2), block.variables
    if exact and isinstance(block, blocks.WindowCapacity):
        return np.unique(block.resource, return_inverse=True)[1], block.variables
    if isinstance(block, blocks.GlobalConstraint | blocks.DistinctCost):
        return np.zeros(len(block.variables), dtype=np.int64), block.variables
    raise ModelError(f"The variables of {type(block).__name__} are unknown: lower the form first.")


def independent_parts(form: NormalForm) -> IntArray:
    """A number from 0 for each variable, such that no rule or cost reads two numbers."""
    count = len(form.domains)
    firsts, seconds = [np.arange(count)], [np.arange(count)]
    for block in (*form.constraints, *(cost for level in form.objective for cost in level.costs)):
        rule, variable = scopes(block, form.domains)
        leader = np.zeros(rule.max(initial=0) + 1, dtype=np.int64)
        leader[rule] = variable
        firsts.append(leader[rule])
        seconds.append(variable)
    return components(count, np.concatenate(firsts), np.concatenate(seconds))
