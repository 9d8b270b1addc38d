"""Russian doll search (Verfaillie, Lemaître and Schiex, 1996), for models shaped like a chain.

Ever larger sets of the variables are solved alone, each holding the last. A set's optimum then
bounds what its variables will cost in the larger searches, long before they are branched on.
"""

from collections.abc import Generator, Sequence

from skyopt_cp.ledger import Ledger
from skyopt_cp.network import Network
from skyopt_cp.search.context import Context
from skyopt_cp.search.part import Part
from skyopt_cp.search.tactics import Tactic
from skyopt_cp.search.tree import Ending, Tree
from skyopt_cp.store import Failure, Propagator

_FAILURES = 100
_FEWEST_LAYERS = 6
_MOST_VARIABLES = 300


class _Nest(Propagator):
    """The solved sets: each layer adds some variables, and has the optimum of all so far."""

    def __init__(self, ledger: Ledger, first: list[int]):
        self.scope = first[:1]
        self.layers: list[list[int]] = []
        self.optima: list[int] = []
        self._ledger = ledger

    def propagate(self) -> None:
        ledger, least = self._ledger, self._ledger.least
        # `outside` is what the variables beyond a layer pay already, on top of its optimum.
        outside = sum([least[variable] for layer in self.layers for variable in layer])
        bound = ledger.total
        for number, layer in enumerate(self.layers):
            for variable in layer:
                outside -= least[variable]
                ledger.trim(variable, ledger.limit - bound)
            if number < len(self.optima):
                bound = max(bound, self.optima[number] + outside)
                if bound > ledger.limit:
                    raise Failure


def nest(part: Part) -> Tactic:
    """Solve the dolls for each level in turn, under the limits of a better solution."""
    network = part.context.network
    if len(part.variables) > _MOST_VARIABLES:
        return
    layers = _chain(network, network.tied.split(part.variables))
    while len(layers) >= _FEWEST_LAYERS:
        if part.best is None:
            yield False
            continue
        level = part.level
        for progress in _solve_level(part, layers):
            yield progress
            if part.level != level:
                break


def _solve_level(part: Part, layers: list[list[int]]) -> Tactic:
    solved = _Nest(part.context.network.ledgers[part.level], layers[0])
    guide = dict(part.best or {})
    for layer in layers:
        solved.layers.append(layer)
        optimum = yield from _solve_doll(part, solved, guide)
        solved.optima.append(optimum)
        part.raise_bound(part.level, optimum)
        yield True


def _solve_doll(part: Part, solved: _Nest, guide: dict[int, int]) -> Generator[bool, None, int]:
    """A lower bound on the outermost set's cost, which is its optimum unless it ends the level."""
    context, level = part.context, part.level
    ledger, domain = context.network.ledgers[level], context.network.store.domain
    variables = [variable for layer in reversed(solved.layers) for variable in layer]
    rank = {variable: at for at, variable in enumerate(variables)}

    def outermost(_: Context, free: Sequence[int]) -> list[int]:
        return [rank[variable] for variable in free]

    tree = Tree(context, variables, outermost, symmetric=False, guide=guide, follow=True)
    floor, limit = max(solved.optima, default=0), part.limits(level)[level]
    while limit >= floor:
        limits = part.limits(level)
        limits[level] = limit = min(limit, limits[level])
        ledger.dependents.append(solved)
        try:
            ending = tree.run(limits, _FAILURES)
        finally:
            ledger.dependents.pop()
        if ending is Ending.EXHAUSTED:
            break
        if ending is Ending.PAUSED:
            yield False
        elif len(variables) == len(part.variables):
            part.take_solution()
            yield True
        else:
            guide.update({v: domain[v].bit_length() - 1 for v in variables})
            limit = ledger.total - 1
    return max(limit + 1, floor)


def _chain(network: Network, groups: list[list[int]]) -> list[list[int]]:
    """The groups from one end of the model to the other, each close to those before it."""
    number = {variable: at for at, group in enumerate(groups) for variable in group}
    near: list[set[int]] = [set() for _ in groups]
    for variable, at in number.items() if len(groups) >= _FEWEST_LAYERS else ():
        for scope in network.scopes[variable]:
            for other in number.keys() & scope:
                near[at].add(number[other])
                near[number[other]].add(at)
    order = [0]
    for _ in range(3):  # A sweep ends far from where it began, so the next starts at an end.
        order = _sweep(near, order[-1])
    return [groups[at] for at in order]


def _sweep(near: list[set[int]], first: int) -> list[int]:
    """Take next the vertex with the greatest share of its neighbours taken."""
    order, taken = [first], dict.fromkeys(range(len(near)), 0.0)
    del taken[first]
    while taken:
        for other in near[order[-1]] & taken.keys():
            taken[other] += 1 / len(near[other])
        order.append(max(taken, key=taken.__getitem__))
        del taken[order[-1]]
    return order
