"""Turn a condition that must hold into blocks of constraints."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from skyopt.blocks import AllowedPairs, Equal, Linear, NotEqual
from skyopt.model.expression import Expression
from skyopt.model.nodes import Constant, Reduce
from skyopt.rewrite.define import counted, narrowed
from skyopt.rewrite.define_sums import needs_exact_values
from skyopt.rewrite.rows import as_rows
from skyopt.rewrite.structure import as_equality, conjuncts, fits_a_table, operation_of, unwrapped
from skyopt.rewrite.tabulate import tabulate

if TYPE_CHECKING:
    from skyopt.rewrite.builder import Builder


def require(builder: Builder, condition: Expression) -> None:
    """Add blocks that hold exactly when every element of the condition does."""
    for part in conjuncts(condition):
        core, index = unwrapped(part)
        if isinstance(part, Constant):
            builder.contradictory |= not part.values.all()
        elif equality := as_equality(part):
            first, second, equal = equality
            apart = first != second
            builder.contradictory |= not (equal or apart.all())
            builder.add((Equal if equal else NotEqual)(first[apart], second[apart]))
        elif fits_a_table(part, builder.domains):
            _require_tables(builder, part)
        elif operation_of(part) in ("==", "<=", "<"):
            _require_rows(builder, part)
        elif operation_of(part) == "|":
            _require_rows(builder, counted(part))
        elif isinstance(core, Reduce) and core.kind == "max":
            trues = core.operands[0].sum(by=core.group, groups=core.size)
            _require_rows(builder, trues[index] >= 1)
        else:
            _require_tables(builder, narrowed(builder, part))


def _require_tables(builder: Builder, condition: Expression) -> None:
    tables = tabulate(condition, builder.domains)
    offsets = tables.offsets[:-1]
    builder.contradictory |= not np.logical_or.reduceat(tables.cells, offsets).all()
    binding, paired = ~tables.least(), tables.second >= 0
    builder.add(AllowedPairs(*tables.columns(binding & paired)))
    single = AllowedPairs(*tables.columns(binding & ~paired))
    row, literal, _ = single.literals(builder.domains)
    builder.add(Linear.of(len(single), (row, literal, ~single.cells), upper=0))


def _require_rows(builder: Builder, comparison: Expression) -> None:
    left, right = comparison.operands
    rows = as_rows(builder, left - right)
    if operation_of(comparison) == "<=":
        builder.add(replace(rows.linear, upper=rows.at_most_zero()))
    elif operation_of(comparison) == "==":
        lower = rows.next_above(rows.below_zero()) if rows.whole else rows.at_most_zero()
        builder.add(replace(rows.linear, lower=lower, upper=rows.at_most_zero()))
    elif needs_exact_values(rows, builder.domains):
        _require_tables(builder, builder.define(left - right) < 0)
    else:
        builder.add(replace(rows.linear, upper=rows.below_zero()))
