"""One level of the objective as a CP-SAT sum of whole numbers."""

from collections.abc import Sized
from dataclasses import dataclass, field

import numpy as np

from skyopt.arrays import FloatArray, IntArray
from skyopt.blocks import EqualCost, Level, Linear, MaxCost, PairCost, Tables, UnaryCost
from skyopt_cpsat.constraints import as_sums
from skyopt_cpsat.variables import Encoding

_SCALES = (1, 10, 100, 1_000, 10_000, 100_000)
_FINEST_SCALE = 1e8


@dataclass
class Objective:
    """The level is at most ``constant + sum / scale``, and minimising makes it that.

    Rounding moves the sum by at most `error`.
    """

    scale: float
    constant: float
    error: int
    index: list[int] = field(default_factory=list)
    coefficient: list[int] = field(default_factory=list)

    def add(self, index: int, coefficient: int) -> None:
        self.index.append(index)
        self.coefficient.append(coefficient)

    def scaled(self, costs: FloatArray) -> IntArray:
        return np.round(costs * self.scale).astype(np.int64)


def post_level(encoding: Encoding, level: Level) -> Objective:
    """Add the variables and constraints that measure the level."""
    objective = _choose_scale(level)
    for cost in level.costs:
        match cost:
            case UnaryCost():
                row = Linear.of(1, (0, cost.literal, cost.cost))
                sums = as_sums(encoding, row, np.array([objective.scale]))
                objective.index += sums.index
                objective.coefficient += sums.coefficient
                objective.constant += sums.constant[0] / objective.scale
            case EqualCost():
                _equalities(encoding, cost, objective)
            case PairCost():
                _maxima(encoding, MaxCost(cost, np.arange(len(cost)), cost.least()), objective)
            case MaxCost():
                _maxima(encoding, cost, objective)
    return objective


def _choose_scale(level: Level) -> Objective:
    parts = [np.zeros(0)]
    for cost in level.costs:
        match cost:
            case UnaryCost():
                parts.append(cost.cost)
            case EqualCost():
                parts.append(cost.weight)
            case PairCost():
                parts.append(cost.cells)
            case MaxCost():
                parts += [cost.terms.cells, cost.base]
    costs = np.concatenate(parts)
    for scale in _SCALES:
        if np.allclose(costs * scale, np.round(costs * scale), rtol=1e-14, atol=1e-11 * scale):
            return Objective(scale, level.constant, 0)
    terms = sum(len(cost) for cost in level.costs if isinstance(cost, Sized))
    return Objective(min(_FINEST_SCALE, 2**58 / np.abs(costs).sum()), level.constant, terms)


def _equalities(encoding: Encoding, cost: EqualCost, objective: Objective) -> None:
    weight = objective.scaled(cost.weight)
    flags = np.array([encoding.fresh(0, 1) for _ in range(len(cost))])
    objective.index += flags.tolist()
    objective.coefficient += weight.tolist()
    pair, ours, theirs = cost.matches(encoding.domains)
    shared, paid = theirs >= 0, weight[pair] > 0
    flag, own = flags[pair], encoding.booleans(ours)
    other = encoding.booleans(np.where(shared, theirs, ours))
    # A flag that costs is forced on by equal values; one that rewards is allowed only by them.
    for clauses in (
        np.column_stack([~own, ~other, flag])[shared & paid],
        np.column_stack([~flag, ~own, other])[shared & ~paid],
        np.column_stack([~flag, ~other, own])[shared & ~paid],
        np.column_stack([~flag, ~own])[~shared & ~paid],
    ):
        for clause in clauses.tolist():
            encoding.clause(clause)


def _maxima(encoding: Encoding, cost: MaxCost, objective: Objective) -> None:
    terms = Tables(
        cost.terms.first, cost.terms.second, cost.terms.offsets, objective.scaled(cost.terms.cells)
    )
    base = objective.scaled(cost.base)
    top = base.copy()
    np.maximum.at(top, cost.group, np.maximum.reduceat(terms.cells, terms.offsets[:-1]))
    largest = [encoding.fresh(0, height) for height in (top - base).tolist()]
    objective.constant += float(base.sum()) / objective.scale
    for index in largest:
        objective.add(index, 1)
    for row, group in enumerate(cost.group.tolist()):
        heights = np.maximum(
            terms.cells[terms.offsets[row] : terms.offsets[row + 1]] - base[group], 0
        )
        ours = _booleans_of(encoding, terms.first[row])
        heights = heights.reshape(len(ours), -1)
        _at_least(encoding, largest[group], ours, heights.min(axis=1))
        for own, line in zip(ours.tolist(), heights, strict=True):
            if line.max() > line.min():
                theirs = _booleans_of(encoding, terms.second[row])
                _at_least(encoding, largest[group], theirs, line, only_if=(own,))


def _booleans_of(encoding: Encoding, variable: int) -> IntArray:
    return encoding.booleans(np.arange(*encoding.domains.offsets[variable : variable + 2]))


def _at_least(
    encoding: Encoding,
    index: int,
    booleans: IntArray,
    heights: IntArray,
    only_if: tuple[int, ...] = (),
) -> None:
    used = heights > 0
    if used.any():
        indices, weights = booleans[used].tolist(), heights[used].tolist()
        encoding.linear([*indices, index], [*weights, -1], upper=0, only_if=only_if)
