"""Source for objectives, in the shapes that become each kind of cost block."""

from collections.abc import Callable, Sequence

from skyopt_conformance.strategies import expressions as e
from skyopt_conformance.strategies.draft import Draft

Term = Callable[[Draft], str]


def linear(d: Draft) -> str:
    name = d.pick(list(d.arrays))
    return f"({d.weights(d.arrays[name])} * {name}).sum()"


def equalities(d: Draft) -> str:
    n = d.integer(1, 4)
    test = f"{e.variables(d, n)} {d.pick(['==', '!='])} {e.variables(d, n)}"
    return f"({d.weights(n)} * ({test})).sum()"


def pair_tables(d: Draft) -> str:
    n = d.integer(1, 3)
    left, right = e.variables(d, n), e.variables(d, n)
    if d.one_in(2):
        return f"lookup({[d.weights(3) for _ in range(3)]}, {left} % 3, {right} % 3).sum()"
    return f"({d.weights(n)} * abs({left} - {right})).sum()"


def maxima(d: Draft) -> str:
    n = d.integer(2, 4)
    terms = e.variables(d, n)
    if d.one_in(2):
        terms = f"({terms} {d.pick(['==', '-'])} {e.variables(d, n)})"
    groups = e.grouping(d, n, d.integer(1, 2))
    forms = [".max()", f".max({groups}, initial=0).sum()", ".min() * -2", ".min()"]
    return f"({d.weights(n)} * {terms}){d.pick(forms)}"


def distinct(d: Draft) -> str:
    return f"{d.pick([1, 3, 0.5, -1])} * count_distinct({e.variables(d, d.integer(2, 4))})"


def anything(d: Draft) -> str:
    return f"{e.number(d, d.integer(1, 2), d.integer(1, 2))}.sum()"


TERMS = (linear, equalities, pair_tables, maxima, distinct, anything)


def minimize(d: Draft, terms: Sequence[Term] = TERMS, levels: int | None = None) -> None:
    """Give the model an objective of up to three levels, or none."""
    count = d.pick([1, 1, 1, 1, 2, 2, 3, 0]) if levels is None else levels
    if count:
        d.write(f"m.minimize({', '.join(_level(d, terms) for _ in range(count))})")


def _level(d: Draft, terms: Sequence[Term]) -> str:
    for _ in range(3):  # A cost that is the same for all solutions tests little.
        parts = [term(d) for term in d.some(terms, d.integer(1, 2))]
        costs = d.evaluate(" + ".join(parts)).array[d.known.valid]
        if len(costs) < 2 or costs.min() < costs.max():
            break
    constant = [str(d.pick([7, -20, 0.5, 1000]))] if d.one_in(4) else []
    return constant[0] if constant and d.one_in(8) else " + ".join(parts + constant)
