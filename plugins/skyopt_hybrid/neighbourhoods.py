"""Ways to choose related variables: by the rules between them, by cost, and by shared values."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from skyopt import blocks
from skyopt.arrays import BoolArray, FloatArray, IntArray, group_numbers
from skyopt.blocks import Assignment, Block, NormalForm
from skyopt.rewrite import scopes
from skyopt_hybrid.roster import all_blocks

WAYS = ("graph", "costly", "values")
_BY_ROW = (blocks.AllDifferent, blocks.Contiguous, blocks.MinRunWeight, blocks.Sort)


class Neighbourhoods:
    """The ties between variables near one assignment, and how much each variable is to blame."""

    def __init__(self, form: NormalForm, values: IntArray):
        self._values, self._is_open = values, form.domains.sizes > 1
        at = Assignment(form.domains, values)
        ties, members, count = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)], 0
        for tie, variable in (each for block in all_blocks(form) for each in _ties(block, at)):
            ties.append(count + tie)
            members.append(variable)
            count += int(tie.max(initial=0)) + 1
        entries = np.concatenate(ties), np.concatenate(members)
        self._members = csr_array((np.ones(len(entries[0])), entries), shape=(count, len(values)))
        self._ties = self._members.T.tocsr()
        self._blame = _blame(form, at) * self._is_open

    def choose(self, way: str, size: int, chance: np.random.Generator) -> BoolArray:
        """About `size` variables that have a choice; all of them if there are no more."""
        if size >= self._is_open.sum():
            return np.ones(len(self._values), dtype=bool)
        free = np.zeros(len(self._values), dtype=bool)
        while (missing := size - free.sum()) > 0:
            weights = self._blame * ~free
            if way == "graph" or not weights.any():
                weights = (self._is_open & ~free).astype(float)
            seed = int(chance.choice(len(free), p=weights / weights.sum()))
            allowed = self._is_open & ~free
            if way == "values":
                near = self._values[self._next_to(np.array([seed]))[0]]
                shared = [self._values[seed], *chance.permutation(np.unique(near))[:2]]
                allowed &= np.isin(self._values, shared)
            # Each region is worth its search for a seed, even where variables stand alone.
            region = self._grown(seed, allowed, missing, chance)
            free[region] = True
            if len(region) < size // 20:
                free[chance.permutation(np.flatnonzero(self._is_open))[: size // 20]] = True
        return free

    def _next_to(self, variables: IntArray) -> tuple[IntArray, FloatArray]:
        """The variables that share a tie with these, and how closely: a wide tie counts less."""
        rows = self._members[self._ties[variables].indices]
        widths = np.diff(rows.indptr)
        near, place = np.unique(rows.indices, return_inverse=True)
        closeness = np.bincount(place, np.repeat(1 / np.maximum(widths, 1), widths), len(near))
        return near, closeness.astype(float)

    def _grown(
        self, seed: int, allowed: BoolArray, size: int, chance: np.random.Generator
    ) -> IntArray:
        """A connected region, which at most doubles at each step, towards its closest ties."""
        region = newest = np.array([seed])
        pull = np.zeros(len(allowed))
        while len(region) < size and len(newest):
            allowed[newest] = False
            near, closeness = self._next_to(newest)
            pull[near] += closeness
            candidates = np.flatnonzero(allowed & (pull > 0))
            order = np.argsort(chance.exponential(size=len(candidates)) / pull[candidates] ** 2)
            newest = candidates[order[: min(len(region), size - len(region))]]
            region = np.concatenate([region, newest])
        return region


def _ties(block: Block, at: Assignment) -> Iterator[tuple[IntArray, IntArray]]:
    """As `scopes`, but a rule on the whole model gives only what is close within it."""
    if isinstance(block, blocks.WindowCapacity):
        width = max(int(np.median(block.end - block.start)), 1)
        time = at.values[block.variables] + block.shift
        for shift in (0, width // 2):
            yield group_numbers(block.resource, (time + shift) // width)[1], block.variables
    elif isinstance(block, blocks.Connected):
        ends = np.concatenate([block.first, block.second])
        yield np.tile(np.arange(len(block.first)), 2), block.variables[ends]
    elif isinstance(block, blocks.Sort):
        time = at.values[block.variables] + np.concatenate([block.shift, 0 * block.shift])
        yield group_numbers(np.tile(block.row, 2), time)[1], block.variables
        yield scopes(block, at.domains)
    elif not isinstance(block, blocks.UnaryCost | blocks.DistinctCost | blocks.BinLoad):
        yield scopes(block, at.domains)


def _blame(form: NormalForm, at: Assignment) -> FloatArray:
    """Each variable's part in broken rules or else in costs, the earlier levels far ahead."""
    count = len(form.domains)
    blame = np.zeros(count)
    for rules in form.constraints:
        if (broken := rules.violated(at)).any():
            rule, variable = scopes(rules, form.domains)
            is_by_row = type(rules) in _BY_ROW or not isinstance(rules, blocks.GlobalConstraint)
            blame += np.bincount(variable[broken[rule]] if is_by_row else variable, None, count)
    if blame.any():
        return blame
    for level in form.objective:
        own = sum((_excess(cost, at) for cost in level.costs), np.zeros(count))
        if own.any():
            blame += own / own.sum() / (10 if blame.any() else 1)
    return blame


def _excess(cost: blocks.Cost, at: Assignment) -> FloatArray:
    """For each variable, what the terms that read it cost above their least."""
    domains = at.domains
    rule, variable = scopes(cost, domains)
    match cost:
        case blocks.UnaryCost():
            dense = cost.dense(domains)
            return dense[at.literals] - np.minimum.reduceat(dense, domains.offsets[:-1])
        case blocks.EqualCost():
            is_equal = at.values[cost.first] == at.values[cost.second]
            paid = (cost.weight * is_equal - np.minimum(cost.weight, 0))[rule]
        case blocks.PairCost():
            paid = (cost.read(at) - cost.least())[rule]
        case blocks.MaxCost():
            largest = cost.base.copy()
            np.maximum.at(largest, cost.group, cost.terms.read(at))
            paid = (largest - cost.base)[rule]
        case _:  # A count of values falls when a rare one goes.
            _, value, uses = np.unique(at.values[variable], return_inverse=True, return_counts=True)
            paid = 1.0 / uses[value] ** 2
    return np.bincount(variable, paid, len(domains)).astype(float)
