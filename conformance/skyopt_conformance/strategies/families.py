"""Families of model: free mixtures, and the structures that backends treat specially."""

import itertools

from skyopt_conformance.strategies import constraints, costs
from skyopt_conformance.strategies import expressions as e
from skyopt_conformance.strategies.draft import Draft


def _small_variables(d: Draft) -> None:
    for name, count in (("x", d.integer(2, 4)), ("y", d.integer(0, 2))):
        if not count:
            continue
        match d.integer(0, 3):
            case 0:
                d.declare(name, count, f"0, {d.integer(1, 3)}")
            case 1:
                d.declare(name, count, f"{-d.integer(1, 2)}, 1")
            case 2:
                d.declare(name, count, f"values={sorted(d.some(range(-3, 6), d.integer(2, 4)))}")
            case 3:
                lower = d.integers(count, -2, 1)
                d.declare(name, count, f"{lower}, {[low + d.pick([2, 3, 1, 0]) for low in lower]}")


def single(d: Draft) -> None:
    """One constraint alone."""
    _small_variables(d)
    d.require(d.pick(constraints.KINDS))
    costs.minimize(d)


def mixed(d: Draft) -> None:
    """Several constraints of any kinds."""
    _small_variables(d)
    for _ in range(d.integer(1, 4)):
        d.require(d.pick(constraints.KINDS))
    costs.minimize(d)


def wide(d: Draft) -> None:
    """Two variables with too many values for a table, and a small one."""
    low = d.pick([0, -30, 1000])
    d.declare("x", 2, f"{low}, {low + d.integer(65, 75)}")
    d.declare("y", 1, f"0, {d.integer(1, 2)}")
    middle = low + d.integer(1, 40)
    forms = [
        lambda d: e.compared(d, f"({d.weights(3)} * concatenate([x, y])).sum()"),
        lambda d: f"x[0] + {d.integer(0, 30)} <= x[1]",
        lambda d: f"abs(x[0] - x[1]) >= {d.integer(1, 30)}",
        lambda d: f"(x[0] + 9 <= x[1]) | (x[1] + {d.integer(1, 30)} <= x[0])",
        lambda d: f"(y[0] == 0).implies(x[{d.integer(0, 1)}] >= {middle})",
        lambda d: f"x % {d.integer(2, 7)} == {d.integers(2, 0, 1)}",
        lambda d: f"window_capacity(x, start={low}, end={middle}, capacity=1)",
        lambda d: f"x[0] {d.pick(['!=', '=='])} x[1]",
    ]
    for form in d.some(forms, d.integer(1, 3)):
        d.require(form)
    costs.minimize(d, [costs.linear, lambda d: "x.max()", lambda d: f"abs(x - {middle}).sum()"])


def _graph(d: Draft) -> tuple[int, int]:
    """Six to eight vertices with a common domain from 0: their number, and that of the values."""
    n, k = d.pick([(6, 3), (7, 3), (6, 4), (8, 3), (8, 2), (7, 4)])
    d.declare("x", n, f"0, {k - 1}")
    return n, k


def _edges(d: Draft, n: int, count: int) -> list[tuple[int, ...]]:
    return sorted(d.some(list(itertools.combinations(range(n), 2)), count))


def _between(edges: list[tuple[int, ...]], operator: str) -> str:
    return f"(x[{[a for a, _ in edges]}] {operator} x[{[b for _, b in edges]}])"


def _weighted(d: Draft, edges: list[tuple[int, ...]], operator: str) -> str:
    return f"({d.weights(len(edges), 1, 6)} * {_between(edges, operator)})"


def _own_costs(d: Draft, n: int, k: int) -> str:
    if d.one_in(2):
        return f"abs(x - {d.integers(n, 0, k - 1)}).sum()"
    return f"lookup({[d.integers(k, 0, 5) for _ in range(n)]}, {list(range(n))}, x).sum()"


def _break_or_promise_symmetry(d: Draft, n: int, k: int, terms: list[costs.Term]) -> None:
    """End a model that so far treats all values alike."""
    if d.one_in(3):
        d.require(lambda d: f"x != {d.integers(n, 0, k)}")
        costs.minimize(d, [*terms, lambda d: _own_costs(d, n, k)])
    else:
        costs.minimize(d, terms)
        if not d.one_in(4):
            d.write("m.interchangeable(x)")


def coloring(d: Draft) -> None:
    """Neighbours differ, in pairs or cliques; few colours or few clashes are wanted."""
    n, k = _graph(d)
    d.require(lambda d: _between(_edges(d, n, d.integer(3, n + 2 * k)), "!="))
    if d.one_in(2):
        d.require(lambda d: f"all_different(x, {[d.some(range(n), k) for _ in range(2)]})")
    terms: list[costs.Term] = [
        lambda d: "count_distinct(x)",
        lambda d: f"{_weighted(d, _edges(d, n, 2 * n), '==')}.sum()",
    ]
    _break_or_promise_symmetry(d, n, k, [d.pick(terms)] if d.one_in(2) else terms)


def clashes(d: Draft) -> None:
    """Each vertex prefers some values, and neighbours pay for sharing one."""
    n, k = _graph(d)
    if d.one_in(2):
        d.require(lambda d: _between(_edges(d, n, d.integer(1, n)), "!="))
    edges = _edges(d, n, d.integer(n, 2 * n))
    paid = _weighted(d, edges, "==")
    if d.one_in(2):
        paid += f".max({e.grouping(d, len(edges), 4)}, initial=0)"
    d.write(f"m.minimize({paid}.sum(){d.pick([' + ', ', '])}{_own_costs(d, n, k)})")


def partition(d: Draft) -> None:
    """Balanced and connected parts of a graph, crossed by sequences, with a light cut."""
    n, k = _graph(d)
    edges = sorted({*itertools.pairwise(range(n)), *_edges(d, n, d.integer(1, n))})
    loads = d.weights(n, 1, 4)
    mean = sum(loads) / k

    def balance(d: Draft) -> str:
        lower, upper = round(mean * d.pick([0.5, 0, 0.8]), 1), round(mean * d.pick([1.5, 1.2]), 1)
        return f"bin_load(x, {loads}, bins={list(range(k))}, lower={lower}, upper={upper})"

    def paths(d: Draft) -> list[list[int]]:
        return [d.some(range(n), 4) for _ in range(2)]

    def stay(d: Draft) -> str:
        weights = [d.integers(4, 1, 3) for _ in range(2)]
        return f"min_run_weight(x, {paths(d)}, weights={weights}, least={d.integer(2, 4)})"

    d.require(balance)
    others = [
        lambda d: f"connected(x, {[list(edge) for edge in edges]})",
        lambda d: f"contiguous(x, {paths(d)})",
        stay,
    ]
    for make in d.some(others, d.integer(1, 3)):
        d.require(make)
    _break_or_promise_symmetry(d, n, k, [lambda d: f"{_weighted(d, edges, '!=')}.sum()"])


def windows(d: Draft) -> None:
    """Delays that keep events within the capacity of fixed or sliding windows."""
    n, k = _graph(d)

    def capacity(d: Draft) -> str:
        events = [*range(n), *d.some(range(n), d.integer(0, 4))]
        length = d.integer(1, 3)
        start = list(range(0, k + 3, d.pick([length, 1])))
        text = f"x[{events}], shift={d.integers(len(events), 0, 3)}"
        if d.one_in(2):
            text += f", resource={d.integers(len(events), 0, 1)}"
            text += f", window_resource={[0] * len(start) + [1] * len(start)}"
            start *= 2
        end = [begin + length for begin in start]
        most = length + d.integer(0, 2)
        return f"window_capacity({text}, start={start}, end={end}, capacity={most})"

    d.require(capacity)
    if d.one_in(4):
        d.require(constraints.pairs)
    terms = ["x.sum()", f"({d.weights(n, 1, 4)} * x).sum()", "x.max()", "(x > 0).sum()"]
    d.write(f"m.minimize({', '.join(d.some(terms, d.integer(1, 2)))})")


def ordering(d: Draft) -> None:
    """Delayed events whose sorted times keep their distance."""
    n, most = d.pick([(2, 3), (3, 2), (3, 3)])
    d.declare("x", n, f"0, {most}")
    d.declare("y", n, f"0, {most + 2}")
    d.require(lambda d: f"sort(x, y, shift={d.integers(n, 0, 2)})")
    d.require(lambda d: d.pick(["y[1:] - y[:-1] >= 1", "y[1:] - y[:-1] >= 2", "y[-1] >= y[0] + 3"]))
    costs.minimize(d, [lambda d: "x.sum()", costs.linear, costs.maxima])


def tables(d: Draft) -> None:
    """Each vertex chooses one option, and tables forbid some pairs of choices."""
    n, k = _graph(d)

    def compatible(d: Draft) -> str:
        edges = _edges(d, n, d.integer(3, n + 2))
        shapes = [[[not d.one_in(3) for _ in range(k)] for _ in range(k)] for _ in range(2)]
        left, right = ([edge[end] for edge in edges] for end in (0, 1))
        return f"lookup({shapes}, {d.integers(len(edges), 0, 1)}, x[{left}], x[{right}])"

    d.require(compatible)
    costs.minimize(d, [lambda d: _own_costs(d, n, k), costs.pair_tables, costs.maxima])


FAMILIES = {
    family.__name__: family
    for family in (single, mixed, coloring, clashes, partition, windows, ordering, tables, wide)
}
