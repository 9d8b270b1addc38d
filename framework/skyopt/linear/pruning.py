"""Strike out literals that no solution uses, so that no row or column is spent on them."""

from __future__ import annotations

import numpy as np

from skyopt.arrays import BoolArray, IntArray, run_starts
from skyopt.blocks import AllDifferent, AllowedPairs, Domains, Linear, NormalForm, NotEqual

# A long chain of deductions is left to the solver, which follows it at less cost.
_ROUNDS = 8


def pruned(form: NormalForm, alive: BoolArray) -> BoolArray | None:
    """Those of the literals that survive, or `None` if there is plainly no solution."""
    if form.contradictory:
        return None
    alive = alive.copy()
    for _ in range(_ROUNDS):
        before = alive.sum()
        for block in form.constraints:
            live = form.domains.restricted(alive)
            match block:
                case Linear():
                    struck = _past_a_bound(block, form.domains, live, alive)
                case NotEqual():
                    struck = _taken_by_neighbour(block, form.domains, live)
                case AllDifferent():
                    struck = _taken_in_list(block, form.domains, live)
                case AllowedPairs():
                    struck = _unsupported(block, form.domains, alive)
                case _:
                    continue
            alive[struck[struck >= 0]] = False
            if not form.domains.restricted(alive).sizes.all():
                return None
        if alive.sum() == before:
            break
    return alive


def _past_a_bound(rows: Linear, domains: Domains, live: Domains, alive: BoolArray) -> IntArray:
    """Literals that break a row whatever the other variables do."""
    kept = alive[rows.literal]
    row, literal = rows.row[kept], rows.literal[kept]
    variable = domains.variable[literal]
    begins = np.flatnonzero(run_starts(row, variable))
    lengths = np.diff(begins, append=len(row))
    complete = lengths == live.sizes[variable[begins]]
    margin = 1e-6 + 1e-12 * np.bincount(row, np.abs(rows.coefficient[kept]), len(rows))
    struck = np.zeros(len(row), dtype=bool)
    for sign, bound in ((1, rows.upper), (-1, -rows.lower)):
        coefficient = sign * rows.coefficient[kept]
        least = np.minimum.reduceat(coefficient, begins)
        least = np.where(complete, least, np.minimum(least, 0))
        room = bound - np.bincount(row[begins], least, len(rows)) + margin
        struck |= coefficient - np.repeat(least, lengths) > room[row]
    return literal[struck]


def _taken_by_neighbour(pairs: NotEqual, domains: Domains, live: Domains) -> IntArray:
    ours, theirs = np.append(pairs.first, pairs.second), np.append(pairs.second, pairs.first)
    fixed = live.sizes[ours] == 1
    return domains.literal(theirs[fixed], live.lower[ours[fixed]])


def _taken_in_list(lists: AllDifferent, domains: Domains, live: Domains) -> IntArray:
    fixed = live.sizes[lists.variables] == 1
    row = lists.row
    open_ = ~fixed & np.isin(row, row[fixed])
    position, literal = domains.literals(lists.variables[open_])
    names, name = np.unique(domains.values, return_inverse=True)
    taken = row[fixed] * len(names) + np.searchsorted(names, live.lower[lists.variables[fixed]])
    return literal[np.isin(row[open_][position] * len(names) + name[literal], taken)]


def _unsupported(tables: AllowedPairs, domains: Domains, alive: BoolArray) -> IntArray:
    """Literals that a table allows with no living literal of the other variable."""
    table, ours, theirs = tables.literals(domains)
    possible = tables.cells & alive[ours] & alive[theirs]
    struck = []
    for variables, literals in ((tables.first, ours), (tables.second, theirs)):
        position, literal = domains.literals(variables)
        shift = np.searchsorted(position, np.arange(len(tables))) - domains.offsets[variables]
        supported = np.zeros(len(literal), dtype=bool)
        supported[(literals + shift[table])[possible]] = True
        struck.append(literal[~supported])
    return np.concatenate(struck)
