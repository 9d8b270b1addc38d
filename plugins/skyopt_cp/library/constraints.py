"""Blocks of constraints as python-constraint's objects."""

import itertools
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from constraint import AllDifferentConstraint, Constraint, FunctionConstraint

from skyopt import blocks

Posted = tuple[Constraint, list[int]]
Table = tuple[list[int], dict[Any, float]]


def constraints_of(block: blocks.Constraint, domains: blocks.Domains) -> Iterator[Posted]:
    """Each row of the block, with the variables that it is posted on."""
    match block:
        case blocks.NotEqual():
            for pair in np.column_stack([block.first, block.second]).tolist():
                yield AllDifferentConstraint(), pair
        case blocks.AllowedPairs():
            for scope, allowed in tables_of(block, domains):
                yield FunctionConstraint(_reader(allowed)), scope
        case blocks.Linear():
            for row in range(len(block)):
                bounded = BoundedSum(block, row, domains)
                yield bounded, list(bounded.terms)
        case blocks.GlobalConstraint():
            # Its decomposition would add variables that forward checking can only enumerate.
            distinct, position = np.unique(block.variables, return_inverse=True)
            yield FunctionConstraint(_checker(block, position)), distinct.tolist()


def tables_of(tables: blocks.Tables, domains: blocks.Domains) -> Iterator[Table]:
    """The variables of each table, and its cells by their values."""
    for first, second, cells in tables.each(domains):
        scope = [first] if second < 0 else [first, second]
        keys = itertools.product(*(domains[variable].tolist() for variable in scope))
        yield scope, dict(zip(keys, cells.ravel().tolist(), strict=True))


def _reader(allowed: dict[Any, float]) -> Callable[..., bool]:
    return lambda *values: bool(allowed[values])


def _checker(block: blocks.GlobalConstraint, position: np.ndarray) -> Callable[..., bool]:
    return lambda *values: not block.broken(np.array(values)[position]).any()


class BoundedSum(Constraint):
    """A linear row. The library's own sums lose solutions when a term can be negative."""

    def __init__(self, rows: blocks.Linear, row: int, domains: blocks.Domains):
        self.lower = rows.lower[row] - float(blocks.tolerance(rows.lower[row]))
        self.upper = rows.upper[row] + float(blocks.tolerance(rows.upper[row]))
        self.terms: dict[int, dict[int, float]] = {}
        for term in range(rows.offsets[row], rows.offsets[row + 1]):
            literal = rows.literal[term]
            by_value = self.terms.setdefault(int(domains.variable[literal]), {})
            by_value[int(domains.values[literal])] = float(rows.coefficient[term])

    def __call__(
        self, variables: Any, domains: Any, assignments: Any, forwardcheck: bool = False
    ) -> bool:
        least = most = 0.0
        undecided = []
        for variable, by_value in self.terms.items():
            values = [assignments[variable]] if variable in assignments else domains[variable]
            shares = [by_value.get(value, 0.0) for value in values]
            if not shares:
                return False
            least, most = least + min(shares), most + max(shares)
            if forwardcheck and min(shares) < max(shares):
                undecided.append((domains[variable], shares))
        if least > self.upper or most < self.lower:
            return False
        for domain, shares in undecided:
            highest, lowest = self.upper - least + min(shares), self.lower - most + max(shares)
            for value, share in zip(list(domain), shares, strict=True):
                if not lowest <= share <= highest:
                    domain.hideValue(value)
            if not domain:
                return False
        return True
