"""Multiply out the linear part of an expression, leaving weighted terms that are not linear."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from skyopt.arrays import Array, FloatArray, IntArray, offsets_of, spread
from skyopt.model.expression import Expression
from skyopt.model.limits import CELLS
from skyopt.model.nodes import Concatenate, Constant, Reduce
from skyopt.rewrite.structure import operation_of, pieces, unwrapped


@dataclass(frozen=True, eq=False)
class Term:
    """Element ``k`` of `node`, times ``weight[k]``, adds to row ``row[k]``."""

    row: IntArray
    weight: FloatArray
    node: Expression


@dataclass(frozen=True, eq=False)
class Sums:
    """Rows that are each a constant plus terms."""

    constant: FloatArray
    terms: tuple[Term, ...] = ()

    def scaled(self, factor: Array) -> Sums:
        terms = (Term(t.row, t.weight * factor[t.row], t.node) for t in self.terms)
        return Sums(self.constant * factor, tuple(terms))

    def grouped(self, group: IntArray, count: int) -> Sums:
        """Add row ``r`` into row ``group[r]`` of `count` new ones."""
        terms = (Term(group[t.row], t.weight, t.node) for t in self.terms)
        return Sums(np.bincount(group, self.constant, count).astype(float), tuple(terms))

    def taken(self, index: IntArray) -> Sums:
        """The listed rows, which may repeat."""
        users = np.argsort(index, kind="stable")
        uses = np.bincount(index, minlength=len(self.constant))
        begins = offsets_of(uses)
        terms = []
        for term in self.terms:
            CELLS.check(uses[term.row].sum(), "The model")
            source, copy = spread(uses[term.row])
            row = users[begins[term.row[source]] + copy]
            terms.append(Term(row, term.weight[source], term.node._gather(source)))
        return Sums(self.constant[index], tuple(term for term in terms if len(term.row)))


def is_linear(node: Expression) -> bool:
    """Whether `as_sums` would take the node apart."""
    core, _ = unwrapped(node)
    if operation_of(node) == "*":
        return any(isinstance(operand, Constant) for operand in node.operands)
    summed = isinstance(core, Reduce) and core.kind == "sum"
    return summed or isinstance(core, Concatenate) or operation_of(node) == "+"


def as_sums(node: Expression) -> Sums:
    """A row for each element of a one-dimensional expression."""
    if isinstance(node, Constant) or not node.size:
        return Sums(node.evaluate(np.zeros(0, np.int64)) + 0.0 if node.size else np.zeros(0))
    if not is_linear(node):
        return Sums(np.zeros(node.size), (Term(np.arange(node.size), np.ones(node.size), node),))
    if operation_of(node) == "+":
        return _added([as_sums(operand) for operand in node.operands])
    if operation_of(node) == "*":
        other, factor = sorted(node.operands, key=lambda operand: isinstance(operand, Constant))
        assert isinstance(factor, Constant)
        return as_sums(other).scaled(factor.values)
    core, index = unwrapped(node)
    if isinstance(core, Reduce):
        sums = as_sums(core.operands[0]).grouped(core.group, core.size)
        return sums if np.array_equal(index, np.arange(core.size)) else sums.taken(index)
    return _added([as_sums(part).grouped(at, node.size) for at, part in pieces(node)])


def _added(parts: list[Sums]) -> Sums:
    terms = tuple(term for part in parts for term in part.terms)
    return Sums(np.sum([part.constant for part in parts], axis=0), terms)
