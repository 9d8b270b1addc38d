"""One level of the objective as a CP-SAT sum of whole numbers."""

from collections import defaultdict
from collections.abc import Sized
from dataclasses import dataclass, field, replace

import numpy as np

from skyopt.arrays import FloatArray, IntArray
from skyopt.blocks import (
    Assignment,
    EqualCost,
    Level,
    Linear,
    MaxCost,
    NormalForm,
    PairCost,
    UnaryCost,
)
from skyopt_cpsat.constraints import as_sums
from skyopt_cpsat.maxima import Maxima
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
        if coefficient:
            self.index.append(index)
            self.coefficient.append(coefficient)

    def scaled(self, costs: FloatArray) -> IntArray:
        return np.round(costs * self.scale).astype(np.int64)


def post_level(encoding: Encoding, form: NormalForm, level: Level) -> Objective:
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
                _maxima(
                    Maxima(encoding, form),
                    MaxCost(cost, np.arange(len(cost)), cost.least()),
                    objective,
                )
            case MaxCost():
                _maxima(Maxima(encoding, form), cost, objective)
    return objective


def hold_level(encoding: Encoding, level: Level, objective: Objective, found: list[int]) -> None:
    """Keep the level at its optimum, which the CP-SAT solution `found` reaches."""
    terms = zip(objective.index, objective.coefficient, strict=True)
    best = sum(found[index] * coefficient for index, coefficient in terms)
    encoding.linear(objective.index, objective.coefficient, upper=best + objective.error)
    if len(level.costs) == 1 and isinstance(unary := level.costs[0], UnaryCost):
        # A value that alone costs more than the optimum leaves to spare can no longer be taken.
        domains, costs = encoding.domains, unary.dense(encoding.domains)
        extra = costs - np.minimum.reduceat(costs, domains.offsets[:-1])[domains.variable]
        spare = extra[Assignment(domains, encoding.decode(found)).literals].sum()
        encoding.alive &= extra <= spare + (2 * objective.error + 0.5) / objective.scale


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


def _maxima(maxima: Maxima, cost: MaxCost, objective: Objective) -> None:
    tables = replace(cost.terms, cells=objective.scaled(cost.terms.cells))
    base = objective.scaled(cost.base).tolist()
    objective.constant += sum(base) / objective.scale
    groups = defaultdict(list)
    for group, table in zip(cost.group.tolist(), tables.each(maxima.encoding.domains), strict=True):
        groups[group].append(maxima.term(*table, base[group]))
    for terms in groups.values():
        for index, coefficient in maxima.charges(terms):
            objective.add(index, coefficient)
