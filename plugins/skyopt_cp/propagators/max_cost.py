"""The largest of some terms.

A group may have a *hub*, a variable that is in all its terms. For every value of the hub, each
term costs at least its cheapest cell that the other variable can still select; the largest of
those is what the hub's row in the ledger holds. A group without a hub is a `Peak`.
"""

import numpy as np

from skyopt.arrays import Array
from skyopt.blocks import MaxCost
from skyopt_cp.bitsets import BITS
from skyopt_cp.exact import in_units, units
from skyopt_cp.ledger import Ledger, Row
from skyopt_cp.network import Choice, Network
from skyopt_cp.propagators.peak import Peak, Term
from skyopt_cp.store import Propagator


def post(block: MaxCost, network: Network, ledger: Ledger) -> None:
    terms: list[list[Term]] = [[] for _ in block.base]
    for number, term in zip(block.group.tolist(), network.tables(block.terms), strict=True):
        terms[number].append(term)
    groups: dict[int, list[_Group]] = {}
    for members, base in zip(terms, in_units(block.base, ledger.scale), strict=True):
        ledger.constant += base
        if not members:
            continue
        hubs = [v for v in members[0][:2] if v >= 0 and all(v in term[:2] for term in members)]
        if not hubs:
            Peak(members, base, network, ledger)
            continue
        group = _Group(hubs[0], members, base, network, ledger)
        for variable in dict.fromkeys([group.hub, *group.scope]):
            groups.setdefault(variable, []).append(group)
    network.clashes.append(
        lambda x, choice: [y for group in groups.get(x, ()) for y in group.clashes(x, choice)]
    )


class _Ladders(dict[int, list[tuple[int, int]]]):
    """One term: for each bit of the hub, the other's allowed values by increasing cost.

    A ladder is built when it is first asked for: on a large model, many never are.
    """

    def __init__(self, cells: Array, rows: list[int], columns: list[int], scale: int, base: int):
        self._cells, self._rows, self._columns = cells, rows, columns
        self._scale, self._base = scale, base

    def __missing__(self, bit: int) -> list[tuple[int, int]]:
        rungs: dict[int, int] = {}
        for column, cell in zip(
            self._columns, self._cells[self._rows.index(bit)].tolist(), strict=True
        ):
            if cell < np.inf:
                cost = max(units(cell, self._scale) - self._base, 0)
                rungs[cost] = rungs.get(cost, 0) | 1 << column
        self[bit] = sorted(rungs.items())
        return self[bit]


class _Group(Propagator):
    """One maximum, counted from its base. Its scope is the variables other than the hub."""

    def __init__(self, hub: int, terms: list[Term], base: int, network: Network, ledger: Ledger):
        self.hub, self._store, self._ledger = hub, network.store, ledger
        self._spokes: list[tuple[int, _Ladders]] = []
        bits = network.layout.bits
        floors = np.full(len(bits[hub]), -np.inf)
        for first, second, table in terms:
            other, cells = (second, table) if first == hub else (first, table.T)
            floors = np.maximum(floors, cells.min(axis=1))
            if other >= 0:
                cells = np.where(network.allowed.get((hub, other), True), cells, np.inf)
                ladders = _Ladders(cells, bits[hub], bits[other], ledger.scale, base)
                self._spokes.append((other, ladders))
        costs = [max(cost - base, 0) for cost in in_units(floors, ledger.scale)]
        self._initial = dict(zip(bits[hub], costs, strict=True))
        row = ledger.row(hub)
        for bit, cost in self._initial.items():
            row[bit] += cost
        self.scope = [other for other, _ in self._spokes]
        self._state = [(self._initial, [0] * len(self.scope))]
        if self.scope:
            network.link(hub, self.scope)
        network.store.watch(self)

    def clashes(self, variable: int, choice: Choice) -> list[int]:
        """The variables whose term with this one is above what the hub's value costs alone."""
        bit = choice[self.hub]
        return [
            other if variable == self.hub else self.hub
            for other, ladders in self._spokes
            if variable in (self.hub, other)
            and any(cost > self._initial[bit] for cost, v in ladders[bit] if v >> choice[other] & 1)
        ]

    def propagate(self) -> None:
        domain = self._store.domain
        bits = BITS[domain[self.hub]]
        if not bits:
            return
        before, seen = self._state[0]
        largest, now = before.copy(), [domain[other] for other, _ in self._spokes]
        for (_, ladders), values, old in zip(self._spokes, now, seen, strict=True):
            if values != old:
                for bit in bits:
                    for cost, rung in ladders[bit]:
                        if rung & values:
                            if cost > largest[bit]:
                                largest[bit] = cost
                            break
        self._store.put(self._state, 0, (largest, now))
        if largest != before:
            self._ledger.raise_row(self.hub, self._lifted(before, largest))

    def _lifted(self, before: Row, after: Row) -> Row:
        row = self._ledger.rows[self.hub]
        return {bit: cost + after[bit] - before[bit] for bit, cost in row.items()}
