"""From a normal form to its linear form."""

from __future__ import annotations

import numpy as np

from skyopt import blocks
from skyopt.blocks import NormalForm
from skyopt.linear import KINDS
from skyopt.linear.allowed_pairs import add_allowed_pairs
from skyopt.linear.connected import add_connected
from skyopt.linear.distinct import add_differences
from skyopt.linear.encoding import encode
from skyopt.linear.equal_cost import add_equal_cost
from skyopt.linear.form import LinearForm
from skyopt.linear.max_cost import add_max_cost
from skyopt.linear.pair_cost import add_pair_cost
from skyopt.linear.program import Program
from skyopt.linear.pruning import pruned
from skyopt.linear.symmetry import break_symmetry
from skyopt.linear.windows import add_windows
from skyopt.model.limits import NONZEROS
from skyopt.rewrite import lower


def linear_form(form: NormalForm) -> LinearForm:
    """Translate a normal form, decomposing the kinds that are not in `KINDS`.

    Raises
    ------
    InputError
        If it would have more coefficients than ``SKYOPT_MAX_NONZEROS`` allows.
    """
    variables = len(form.domains)
    whole = np.array([level.integral for level in form.objective], dtype=bool)
    NONZEROS.check(len(form.domains.values), "The linear form of this model")
    form, allowed = break_symmetry(form)
    form = lower(form, KINDS)
    domains = form.domains
    alive = pruned(form, np.append(allowed, np.ones(len(domains.values) - len(allowed), bool)))
    if alive is None:
        first = domains.values == domains.lower[domains.variable]
        program = Program(domains, first, domains.lower, len(whole))
        program.add(1, lower=1)
    else:
        start = domains.lower if form.start is None else form.start
        program = Program(domains, alive, start, len(whole))
        _add_constraints(program, form)
        _add_costs(program, form)
    return encode(program, variables, whole, has_start=form.start is not None)


def _add_constraints(program: Program, form: NormalForm) -> None:
    for rows in form.blocks(blocks.Linear):
        terms = rows.row, rows.literal, rows.coefficient
        program.add(len(rows), terms, lower=rows.lower, upper=rows.upper)
    add_differences(program, form)
    for tables in form.blocks(blocks.AllowedPairs):
        add_allowed_pairs(program, tables)
    for windows in form.blocks(blocks.WindowCapacity):
        add_windows(program, windows)
    for graph in form.blocks(blocks.Connected):
        add_connected(program, graph)


def _add_costs(program: Program, form: NormalForm) -> None:
    """Charge every cost but `DistinctCost`, which shares its rows with the differences."""
    for number, level in enumerate(form.objective):
        program.constants[number] += level.constant
        for cost in level.costs:
            match cost:
                case blocks.UnaryCost():
                    program.charge(number, cost.literal, cost.cost)
                case blocks.EqualCost():
                    add_equal_cost(program, number, cost)
                case blocks.PairCost():
                    add_pair_cost(program, number, cost, form)
                case blocks.MaxCost():
                    add_max_cost(program, number, cost, form)
