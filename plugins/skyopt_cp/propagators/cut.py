"""A bound on the cost of differing, from maximum flows.

The edges that leave a value weigh at least as much as any flow from the variables that have that
value to those that cannot. Each cut edge leaves two values, so the flows add up to at most twice
the cut. As domains shrink a flow stays valid, and is only augmented.
"""

from skyopt_cp.bitsets import BITS
from skyopt_cp.groups import Groups
from skyopt_cp.ledger import UNLIMITED, Ledger
from skyopt_cp.network import Network
from skyopt_cp.store import Failure, Propagator

Edge = tuple[int, int, int]
# With more values, the flows cost more time than their bound saves.
_MOST_VALUES = 4


def post(edges: list[Edge], network: Network, ledger: Ledger) -> None:
    """Add the bound for edges that cost their weight when their two variables differ."""
    groups = Groups()
    for first, second, weight in edges:
        groups.join((first, second))
        network.affinity.setdefault(first, []).append((second, weight))
        network.affinity.setdefault(second, []).append((first, weight))
    graphs: dict[int, list[Edge]] = {}
    for edge in edges:
        graphs.setdefault(groups.leader(edge[0]), []).append(edge)
    for graph in graphs.values():
        values = 0
        for first, second, _ in graph:
            values |= network.layout.full[first] | network.layout.full[second]
        if 2 <= values.bit_count() <= _MOST_VALUES:
            flows = _Flows(graph, values, network, ledger)
            network.tie(flows.scope)
            network.store.watch(flows)


class _Flows(Propagator):
    """The flows in one connected graph. Arcs ``a`` and ``a ^ 1`` are an edge's two directions."""

    slow = True

    def __init__(self, edges: list[Edge], values: int, network: Network, ledger: Ledger):
        self._store, self._ledger = network.store, ledger
        self._arcs: dict[int, list[tuple[int, int]]] = {}
        self._tail: list[int] = []
        capacity: list[int] = []
        for first, second, weight in edges:
            for tail, head in ((first, second), (second, first)):
                self._arcs.setdefault(tail, []).append((len(capacity), head))
                self._tail.append(tail)
                capacity.append(weight)
        self.scope = list(self._arcs)
        self._values = [1 << bit for bit in BITS[values]]
        self._counted = 2
        if len(self._values) == 2:  # The second flow would mirror the first.
            self._values, self._counted = self._values[:1], 1
        self._residual = [capacity] * len(self._values)
        self._total = [0]

    def propagate(self) -> None:
        if self._ledger.limit == UNLIMITED:
            return
        store, domain = self._store, self._store.domain
        slack = before = self._counted * self._ledger.limit - self._total[0]
        for number, value in enumerate(self._values):
            residual = self._residual[number].copy()
            store.put(self._residual, number, residual)
            while slack >= 0 and (gain := self._augment(value, residual)):
                slack -= gain
        if slack < 0:
            raise Failure
        store.put(self._total, 0, self._total[0] + before - slack)
        for value, residual in zip(self._values, self._residual, strict=True):
            sources = [v for v in self.scope if domain[v] == value]
            self._spread(sources, value, residual, 0, slack)
            sinks = [v for v in self.scope if not domain[v] & value]
            self._spread(sinks, ~value, residual, 1, slack)

    def _augment(self, value: int, residual: list[int]) -> int:
        """Push flow along the paths of one breadth-first tree; returns how much."""
        domain, arcs = self._store.domain, self._arcs
        frontier = [v for v in self.scope if domain[v] == value]
        reached_by = dict.fromkeys(frontier, -1)
        ends = []
        for tail in frontier:
            for arc, head in arcs[tail]:
                if head not in reached_by and residual[arc]:
                    if domain[head] & value:
                        reached_by[head] = arc
                        frontier.append(head)
                    else:
                        ends.append(arc)
        self._store.effort += len(frontier)
        pushed = 0
        for arc in ends:
            path = []
            while arc >= 0:
                path.append(arc)
                arc = reached_by[self._tail[arc]]
            if amount := min(map(residual.__getitem__, path)):
                pushed += amount
                for arc in path:
                    residual[arc] -= amount
                    residual[arc ^ 1] += amount
        return pushed

    def _spread(
        self, side: list[int], allowed: int, residual: list[int], reverse: int, slack: int
    ) -> None:
        """A cut costs the flow plus its unused capacity, so it crosses no more than `slack`."""
        inside, spare = set(side), dict.fromkeys(self.scope, 0)
        for tail in side:
            for arc, head in self._arcs[tail]:
                if head not in inside:
                    spare[head] += residual[arc ^ reverse]
                    if spare[head] > slack:
                        self._store.keep(head, allowed)
                        inside.add(head)
                        side.append(head)
