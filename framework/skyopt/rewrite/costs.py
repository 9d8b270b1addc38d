"""Turn an expression that is to be minimised into blocks of costs."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from skyopt.arrays import FloatArray
from skyopt.blocks import DistinctCost, EqualCost, MaxCost, PairCost, Tables, UnaryCost
from skyopt.model.expression import Expression
from skyopt.model.nodes import Constant, Reduce
from skyopt.rewrite.define import as_variables, narrowed
from skyopt.rewrite.structure import as_equality, pieces, unwrapped
from skyopt.rewrite.sums import Term, as_sums
from skyopt.rewrite.tabulate import tabulate

if TYPE_CHECKING:
    from skyopt.rewrite.builder import Builder


def charge(builder: Builder, cost: Expression) -> None:
    """Add the sum of the expression's elements to the level that is being built."""
    sums = as_sums(cost.ravel())
    builder.constant += float(sums.constant.sum())
    for term in sums.terms:
        if not _charge_reduction(builder, term) and not _charge_equality(builder, term):
            tables = _weighted_tables(builder, term.node, term.weight)
            paired = tables.second >= 0
            builder.charge(PairCost(*tables.columns(paired)))
            single = Tables(*tables.columns(~paired))
            builder.charge(UnaryCost(single.literals(builder.domains)[1], single.cells))


def _weighted_tables(builder: Builder, node: Expression, weight: FloatArray) -> Tables:
    tables = tabulate(narrowed(builder, node), builder.domains)
    return replace(tables, cells=tables.cells * np.repeat(weight, np.diff(tables.offsets)))


def _charge_equality(builder: Builder, term: Term) -> bool:
    equality = as_equality(term.node)
    if equality is None:
        return False
    first, second, equal = equality
    weight = term.weight if equal else -term.weight
    builder.constant += float(weight[first == second].sum() - (0 if equal else weight.sum()))
    kept = (first != second) & (weight != 0)
    builder.charge(EqualCost(first[kept], second[kept], weight[kept]))
    return True


def _charge_reduction(builder: Builder, term: Term) -> bool:
    """Keep a maximum or a count as its own kind, if minimising it presses it down."""
    core, index = unwrapped(term.node)
    if not isinstance(core, Reduce):
        return False
    weight = np.bincount(index, term.weight, core.size).astype(float)
    if ((weight > 0) if core.kind == "min" else (weight < 0)).any():
        return False
    if core.kind == "distinct":
        variables = as_variables(builder, core.operands[0])
        for group in np.intersect1d(np.flatnonzero(weight), core.group):
            members = np.unique(variables[core.group == group])
            builder.charge(DistinctCost(members, float(weight[group])))
    else:
        _charge_maximum(builder, core, weight)
    return True


def _charge_maximum(builder: Builder, core: Reduce, weight: FloatArray) -> None:
    base = np.full(core.size, -np.inf)
    parts, groups = [], []
    for positions, piece in pieces(core.operands[0]):
        group = core.group[positions]
        if isinstance(piece, Constant):
            np.maximum.at(base, group, piece.values * weight[group])
        elif piece.size:
            parts.append(_weighted_tables(builder, piece, weight[group]))
            groups.append(group)
            np.maximum.at(base, group, parts[-1].least())
    idle = np.ones(core.size, dtype=bool)
    if parts:
        terms, group = Tables.joined(parts), np.concatenate(groups)
        rises = np.maximum.reduceat(terms.cells, terms.offsets[:-1]) > base[group]
        active, group = np.unique(group[rises], return_inverse=True)
        idle[active] = False
        builder.charge(MaxCost(Tables(*terms.columns(rises)), group, base[active]))
    builder.constant += float(base[idle].sum())
