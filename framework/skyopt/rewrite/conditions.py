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
    from skyopt.rewrite.rewriter import Rewriter


def require(rewriter: Rewriter, condition: Expression) -> None:
    """Add blocks that hold exactly when every element of the condition does."""
    for part in conjuncts(condition):
        core, index = unwrapped(part)
        if isinstance(part, Constant):
            rewriter.contradictory |= not part.values.all()
        elif equality := as_equality(part):
            first, second, equal = equality
            apart = first != second
            rewriter.contradictory |= not (equal or apart.all())
            rewriter.add((Equal if equal else NotEqual)(first[apart], second[apart]))
        elif fits_a_table(part, rewriter.domains):
            _require_tables(rewriter, part)
        elif operation_of(part) in ("==", "<=", "<"):
            _require_rows(rewriter, part)
        elif operation_of(part) == "|":
            _require_rows(rewriter, counted(part))
        elif isinstance(core, Reduce) and core.kind == "max":
            trues = core.operands[0].sum(by=core.group, groups=core.size)
            _require_rows(rewriter, trues[index] >= 1)
        else:
            _require_tables(rewriter, narrowed(rewriter, part))


def _require_tables(rewriter: Rewriter, condition: Expression) -> None:
    tables = tabulate(condition, rewriter.domains)
    offsets = tables.offsets[:-1]
    rewriter.contradictory |= not np.logical_or.reduceat(tables.cells, offsets).all()
    binding, paired = ~tables.least(), tables.second >= 0
    rewriter.add(AllowedPairs(*tables.columns(binding & paired)))
    single = AllowedPairs(*tables.columns(binding & ~paired))
    row, literal, _ = single.literals(rewriter.domains)
    rewriter.add(Linear.of(len(single), (row, literal, ~single.cells), upper=0))


def _require_rows(rewriter: Rewriter, comparison: Expression) -> None:
    left, right = comparison.operands
    rows = as_rows(rewriter, left - right)
    if operation_of(comparison) == "<=":
        rewriter.add(replace(rows.linear, upper=rows.at_most_zero()))
    elif operation_of(comparison) == "==":
        lower = rows.next_above(rows.below_zero()) if rows.whole else rows.at_most_zero()
        rewriter.add(replace(rows.linear, lower=lower, upper=rows.at_most_zero()))
    elif needs_exact_values(rows, rewriter.domains):
        _require_tables(rewriter, rewriter.define(left - right) < 0)
    else:
        rewriter.add(replace(rows.linear, upper=rows.below_zero()))
