"""Connected values: once a vertex has a value, those that it cannot reach through it lose it."""

from skyopt.blocks import Connected
from skyopt_cp.bitsets import BITS
from skyopt_cp.layout import adjacent
from skyopt_cp.network import Network
from skyopt_cp.store import Propagator, Store


def post(block: Connected, network: Network) -> None:
    scope = block.variables.tolist()
    regions = _Regions(network.store, scope, adjacent(block.first, block.second, len(scope)))
    network.tie(scope)
    network.store.watch(regions)


class _Regions(Propagator):
    """Only the values that a vertex has lost, or has first taken, are looked at again."""

    slow = True

    def __init__(self, store: Store, scope: list[int], neighbours: list[list[int]]):
        self.scope = scope
        self._store, self._neighbours = store, neighbours
        self._last = [([0] * len(scope), 0)]

    def propagate(self) -> None:
        store = self._store
        now = [store.domain[variable] for variable in self.scope]
        before, was_taken = self._last[0]
        lost = taken = 0
        for old, new in zip(before, now, strict=True):
            lost |= old ^ new
            if not new & (new - 1):
                taken |= new
        store.put(self._last, 0, (now, taken))
        for bit in BITS[taken & (lost | ~was_taken)]:
            self._confine(1 << bit, now)

    def _confine(self, value: int, domains: list[int]) -> None:
        unreached = [each & value for each in domains]
        frontier = [domains.index(value)]
        unreached[frontier[0]] = 0
        for vertex in frontier:
            for other in self._neighbours[vertex]:
                if unreached[other]:
                    unreached[other] = 0
                    frontier.append(other)
        self._store.effort += len(frontier)
        if any(unreached):
            for variable, is_cut_off in zip(self.scope, unreached, strict=True):
                if is_cut_off:
                    self._store.keep(variable, ~value)
