"""Keep a level at its optimum while later ones are minimised, and rule out single assignments."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, vstack

from skyopt.arrays import FloatArray, IntArray
from skyopt.blocks import (
    AllowedPairs,
    Assignment,
    Constraint,
    Equal,
    EqualCost,
    Level,
    Linear,
    MaxCost,
    NormalForm,
    NotEqual,
    PairCost,
    Tables,
    UnaryCost,
    tolerance,
)
from skyopt.linear import LinearForm
from skyopt_milp.search import scale_of


def at_floor(level: Level, form: NormalForm) -> list[Constraint] | None:
    """Constraints that hold just when each term costs its least, if the kinds allow any.

    They make far stronger rows than a bound on the sum: pairs that paid now form cliques.
    """
    domains = form.domains
    constraints: list[Constraint] = []
    for cost in level.costs:
        match cost:
            case UnaryCost():
                dense = cost.dense(domains)
                least = np.minimum.reduceat(dense, domains.offsets[:-1])[domains.variable]
                constraints.append(_never(np.flatnonzero(dense > least + tolerance(least))))
            case EqualCost() if (np.abs(cost.weight) > tolerance(0.0)).all():
                for kind, rows in ((NotEqual, cost.weight > 0), (Equal, cost.weight < 0)):
                    constraints.append(kind(cost.first[rows], cost.second[rows]))
            case PairCost():
                constraints += _capped(cost, cost.least(), form)
            case MaxCost():
                floors = cost.base.copy()
                np.maximum.at(floors, cost.group, cost.terms.least())
                constraints += _capped(cost.terms, floors[cost.group], form)
            case _:
                return None
    return constraints


def _never(literals: IntArray) -> Linear:
    return Linear.of(1, (0, literals, 1), upper=0)


def _capped(tables: Tables, caps: FloatArray, form: NormalForm) -> list[Constraint]:
    """No table selects a cell above its cap."""
    fits = tables.cells <= np.repeat(caps + tolerance(caps), np.diff(tables.offsets))
    allowed = AllowedPairs(tables.first, tables.second, tables.offsets, fits)
    _, ours, theirs = tables.literals(form.domains)
    return [AllowedPairs(*allowed.columns(tables.second >= 0)), _never(ours[~fits & (theirs < 0)])]


def with_levels_held(linear: LinearForm, optima: list[float]) -> LinearForm:
    """The linear form with a row that holds each of its first levels at its optimum."""
    count = len(optima)
    if not count:
        return linear
    best = np.array(optima)
    costs, whole = linear.costs[:count], linear.whole[:count]
    scales = np.array(list(map(scale_of, costs, whole)))
    # A row that the best solution meets with no room at all is easily taken for infeasible.
    room = np.where(whole, 0.5 * scales, 1e-5) + tolerance(100 * best) * scales
    limits = (best - linear.constants[:count]) * scales + room
    return replace(
        linear,
        matrix=vstack([linear.matrix, csr_array(costs * scales[:, None])], format="csr"),
        lower=np.append(linear.lower, np.full(count, -np.inf)),
        upper=np.append(linear.upper, limits),
    )


def ruled_out(values: IntArray, form: NormalForm) -> Linear:
    """A row against these values: those in a row that they break, or else all of them."""
    assignment = Assignment(form.domains, values)
    variables = np.arange(len(values))
    for rows in form.blocks(Linear):
        for row in np.flatnonzero(rows.violated(assignment))[:1]:
            literals = rows.literal[rows.offsets[row] : rows.offsets[row + 1]]
            variables = np.unique(form.domains.variable[literals])
    return Linear.of(1, (0, assignment.literals[variables], 1), upper=len(variables) - 1)
