"""From the model as declared to its normal form, and on to the kinds that a backend handles."""

from collections.abc import Iterable

import numpy as np

from skyopt.arrays import IntArray
from skyopt.blocks import Block, Domains, GlobalConstraint, NormalForm
from skyopt.model.domains import are_alike
from skyopt.model.expression import Expression
from skyopt.model.model import Model
from skyopt.rewrite.builder import Builder
from skyopt.rewrite.structure import conjuncts, scope
from skyopt.rewrite.tabulate import tabulate


def normalize(model: Model) -> NormalForm:
    """The model as blocks of any kind, with the same solutions at the same costs."""
    domains, remaining = _narrow_domains(model)
    if not domains.sizes.all():
        anything = Domains(np.arange(len(domains) + 1), np.zeros(len(domains), dtype=np.int64))
        return NormalForm(anything, len(domains), (), (), contradictory=True)
    interchangeable = model._interchangeable
    if interchangeable is not None and not (
        len(interchangeable) and are_alike(domains, interchangeable)
    ):
        interchangeable = None
    builder = Builder(
        NormalForm(
            domains,
            declared=len(domains),
            constraints=(),
            objective=(),
            start=model._start(domains),
            priority=_overlaid(np.zeros(len(domains), dtype=np.int64), model._priorities),
            interchangeable=interchangeable,
        )
    )
    for constraint in remaining:
        builder.add(constraint)
    for level in model.objective:
        builder.charge(level)
        builder.end_level()
    return builder.finish()


def lower(form: NormalForm, kinds: Iterable[type[Block]]) -> NormalForm:
    """Decompose the blocks until only `kinds`, `Linear` and `UnaryCost` are left.

    The variables keep their numbers and domains; auxiliary ones are added after them.
    """
    builder = Builder(form, kinds)
    for constraint in form.constraints:
        builder.add(constraint)
    for level in form.objective:
        builder.constant = level.constant
        for cost in level.costs:
            builder.charge(cost)
        builder.end_level()
    return builder.finish()


def _narrow_domains(model: Model) -> tuple[Domains, list[Expression | GlobalConstraint]]:
    """Fold the constraints on single variables into the domains; the others are returned."""
    domains = model.domains
    remaining: list[Expression | GlobalConstraint] = []
    for constraint in model.constraints:
        if isinstance(constraint.body, GlobalConstraint):
            remaining.append(constraint.body)
            continue
        for part in conjuncts(constraint.body):
            if len(scope(part) or ()) != 1 or not domains.sizes.all():
                remaining.append(part)
                continue
            tables = tabulate(part, domains)
            keep = np.ones(len(domains.values), dtype=bool)
            keep[tables.literals(domains)[1][~tables.cells]] = False
            domains = domains.restricted(keep)
    return domains, remaining


def _overlaid(default: IntArray, hints: list[tuple[IntArray, IntArray]]) -> IntArray | None:
    numbers = default.copy()
    for variables, given in hints:
        numbers[variables] = given
    return numbers if hints else None
