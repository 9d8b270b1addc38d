"""The builder of normal forms, which decompositions write to."""

from __future__ import annotations

from collections.abc import Iterable, Sized
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from skyopt.arrays import Array, IntArray
from skyopt.blocks import (
    Block,
    Constraint,
    Cost,
    GlobalConstraint,
    Level,
    Linear,
    NormalForm,
    UnaryCost,
)
from skyopt.blocks.base import Columns
from skyopt.errors import ModelError
from skyopt.model import building, nodes
from skyopt.model.declaring import declared
from skyopt.model.domains import Domains, joined
from skyopt.model.expression import Expression, Operand
from skyopt.model.given import integers
from skyopt.model.limits import NONZEROS
from skyopt.model.operations import at_most
from skyopt.rewrite import conditions, costs, define
from skyopt.rewrite.structure import is_unary

B = TypeVar("B", bound=Block)
_MAX_DEPTH = 30


class Builder:
    """The `Rewriter`: it collects blocks, and decomposes those of kinds that are not wanted."""

    def __init__(self, base: NormalForm, kinds: Iterable[type[Block]] = (Block,)):
        self.domains = base.domains
        self.contradictory = base.contradictory
        self.constant = 0.0
        self._base = base
        self._kinds: tuple[type[Block], ...] = (Linear, UnaryCost, *kinds)
        self._start = base.start
        self._constraints: list[Constraint] = []
        self._costs: list[Cost] = []
        self._levels: list[Level] = []
        self._defined: dict[int, tuple[Expression, Expression]] = {}
        self._depth = 0
        self._written = 0

    def variable(
        self,
        lower: ArrayLike,
        upper: ArrayLike,
        *,
        shape: int | tuple[int, ...] = (),
        start: ArrayLike | None = None,
    ) -> Expression:
        low, high = (integers(bound, "A bound") for bound in (lower, upper))
        self.contradictory |= bool((low > high).any())
        subject = "An auxiliary variable"
        full, fresh = declared(subject, low, np.maximum(low, high), shape, beside=self.domains)
        hint = None if start is None else np.broadcast_to(start, full).reshape(-1)
        return nodes.Variables(self.extend(fresh, hint).reshape(full))

    def add(self, constraint: Operand | Constraint) -> None:
        if not isinstance(constraint, Constraint):
            conditions.require(self, building.as_condition(constraint))
            return
        if isinstance(constraint, GlobalConstraint):
            if not constraint.arguments.size:
                self.contradictory |= bool(np.any(constraint.broken(np.zeros(0, dtype=np.int64))))
                return
            indices = define.as_variables(self, constraint.arguments)
            constraint = replace(constraint, arguments=nodes.Variables(indices))
        elif isinstance(constraint, Linear):
            self.reserve(len(constraint.literal))
            constraint = self._binding(constraint)
            self._written += len(constraint.literal) if self._depth else 0
        self._keep(constraint, self._constraints)

    def charge(self, cost: Operand | Cost) -> None:
        if isinstance(cost, Cost):
            self._keep(cost, self._costs)
        else:
            costs.charge(self, building.as_expression(cost))

    def define(self, expression: Expression) -> Expression:
        if is_unary(expression) or not expression.size:
            return expression
        if id(expression) not in self._defined:
            # The expression is kept beside its definition, so that its id is not used again.
            result = define.defined(self, expression).reshape(expression.shape)
            self._defined[id(expression)] = expression, result
        return self._defined[id(expression)][1]

    def extend(self, fresh: Domains, start: Array | None) -> IntArray:
        """New variables with these domains; returns their indices."""
        indices = len(self.domains) + np.arange(len(fresh), dtype=np.int64)
        self.domains = joined(self.domains, fresh)
        if self._start is not None:
            hint = fresh.lower if start is None else fresh.nearest(start.astype(np.int64))
            self._start = np.concatenate([self._start, hint])
        return indices

    def reserve(self, coefficients: float) -> None:
        if self._depth:  # What the model itself declares is not held to this limit.
            NONZEROS.check(self._written + coefficients, "The decomposition of this model")

    def start_of(self, expression: Expression) -> Array | None:
        return None if self._start is None else expression.evaluate(self._start).reshape(-1)

    def end_level(self) -> None:
        """Close the level of the objective that `charge` has been adding to."""
        self._levels.append(Level(self.constant, _merged(self._costs)))
        self.constant, self._costs = 0.0, []

    def finish(self) -> NormalForm:
        """The form that has been built."""
        priority = self._base.priority
        if priority is not None:
            last = priority.min(initial=0) - 1
            priority = np.append(priority, np.full(len(self.domains) - len(priority), last))
        return replace(
            self._base,
            domains=self.domains,
            constraints=_merged(self._constraints),
            objective=tuple(self._levels),
            start=self._start,
            priority=priority,
            contradictory=self.contradictory,
        )

    def _keep(self, block: B, kept: list[B]) -> None:
        if _is_empty(block):
            return
        if isinstance(block, self._kinds):
            kept.append(block)
            return
        if self._depth > _MAX_DEPTH:
            raise ModelError(f"{type(block).__name__} decomposes into itself without end.")
        self._depth += 1
        block.decompose(self)
        self._depth -= 1

    def _binding(self, rows: Linear) -> Linear:
        """The rows that some assignment keeps and some breaks."""
        least, most = rows.span(self.domains)
        possible = at_most(least, rows.upper) & at_most(rows.lower, most)
        possible &= at_most(rows.lower, rows.upper)
        self.contradictory |= not possible.all()
        binding = possible & ~(at_most(rows.lower, least) & at_most(most, rows.upper))
        return rows if binding.all() else rows.selected(binding)


def _is_empty(block: Block) -> bool:
    return isinstance(block, Sized) and not len(block)


def _merged(blocks: list[B]) -> tuple[B, ...]:
    """One block for each kind that can be joined; the others as they are."""
    kinds: dict[type[B], list[B]] = {}
    for block in blocks:
        kinds.setdefault(type(block), []).append(block)
    merged: list[B] = []
    for kind, alike in kinds.items():
        # A lone UnaryCost is joined too, to add up the costs that name one literal.
        joins = issubclass(kind, Columns) and (len(alike) > 1 or kind is UnaryCost)
        merged += [kind.joined(alike)] if joins else alike  # type: ignore[attr-defined]
    return tuple(block for block in merged if not _is_empty(block))
