"""The largest of some terms, by forward checking.

Each group has a *hub*, the variable in most of its terms. For every value of the hub the group
keeps the largest term known so far, and that is what the hub's row in the ledger holds.
"""

from collections import Counter

from skyopt.arrays import Array
from skyopt.blocks import MaxCost
from skyopt_cp.bitsets import BITS
from skyopt_cp.exact import in_units, units
from skyopt_cp.ledger import Ledger, Row
from skyopt_cp.network import Choice, Network
from skyopt_cp.propagators.tables import CostRows, each_table

Term = tuple[int, int, Array]


def post(block: MaxCost, network: Network, ledger: Ledger) -> None:
    groups: list[list[Term]] = [[] for _ in block.base]
    for group, term in zip(block.group.tolist(), each_table(block.terms, network), strict=True):
        groups[group].append(term)
    maxima = _Maxima(network, ledger)
    for terms, base in zip(groups, in_units(block.base, ledger.scale), strict=True):
        ledger.constant += base
        if terms:
            maxima.add(terms, base)
    maxima.subscribe()


class _Maxima:
    """All the groups of a block. Costs are counted from each group's base."""

    def __init__(self, network: Network, ledger: Ledger):
        self._network, self._store, self._ledger = network, network.store, ledger
        self._initial: list[Row] = []
        self._largest: list[Row] = []
        self._spokes: dict[int, list[tuple[int, int, CostRows]]] = {}
        self._pairs: dict[int, list[tuple[int, int, int, CostRows]]] = {}

    def add(self, terms: list[Term], base: int) -> None:
        """Set up one group."""
        bits, scale = self._network.layout.bits, self._ledger.scale
        hub = Counter(v for term in terms for v in term[:2] if v >= 0).most_common(1)[0][0]
        group, largest, spokes = len(self._largest), dict.fromkeys(bits[hub], 0), []
        for first, second, table in terms:
            if hub not in (first, second):
                self._add_remote((first, second, table), group, hub, base)
                continue
            other, cells = (second, table.T) if first == hub else (first, table)
            for bit, cost in zip(bits[hub], in_units(cells.min(axis=0), scale), strict=True):
                largest[bit] = max(largest[bit], cost - base)
            if other >= 0:
                rows = CostRows(cells, bits[other], bits[hub], scale, base)
                self._spokes.setdefault(other, []).append((group, hub, rows))
                spokes.append(other)
                for end in (hub, other):
                    self._pairs.setdefault(end, []).append((group, hub, other, rows))
        if spokes:
            self._network.link(hub, spokes)
        row = self._ledger.row(hub)
        for bit, cost in largest.items():
            row[bit] += cost
        self._initial.append(largest)
        self._largest.append(largest)

    def subscribe(self) -> None:
        """End the set-up."""
        for variable in self._spokes:
            self._store.on_fix[variable].append(self._pass_on)
        self._network.clashes.append(self._clashes)

    def _add_remote(self, term: Term, group: int, hub: int, base: int) -> None:
        """A term without the hub counts for all the hub's values alike."""
        first, second, table = term
        domain, bits = self._store.domain, self._network.layout.bits
        scope = [first] if second < 0 else [first, second]
        places = [{bit: place for place, bit in enumerate(bits[v])} for v in scope]

        def revise(_: int) -> None:
            cells = table
            for axis, variable in enumerate(scope):
                cells = cells.take([places[axis][bit] for bit in BITS[domain[variable]]], axis)
            cost = units(cells.min(), self._ledger.scale) - base
            self._lift(group, hub, dict.fromkeys(bits[hub], cost))

        self._network.tie([hub, *scope])
        for variable in scope:
            self._store.on_change[variable].append(revise)

    def _pass_on(self, variable: int) -> None:
        domain = self._store.domain
        bit = domain[variable].bit_length() - 1
        for group, hub, rows in self._spokes[variable]:
            self._lift(group, hub, rows[bit])

    def _lift(self, group: int, hub: int, costs: Row) -> None:
        largest = self._largest[group]
        risen = [bit for bit in BITS[self._store.domain[hub]] if costs.get(bit, 0) > largest[bit]]
        if risen:
            largest, row = largest.copy(), self._ledger.rows[hub].copy()
            for bit in risen:
                row[bit] += costs[bit] - largest[bit]
                largest[bit] = costs[bit]
            self._store.put(self._largest, group, largest)
            self._ledger.raise_row(hub, row)

    def _clashes(self, variable: int, choice: Choice) -> list[int]:
        return [
            spoke if variable == hub else hub
            for group, hub, spoke, rows in self._pairs.get(variable, ())
            if rows[choice[spoke]].get(choice[hub], 0) > self._initial[group][choice[hub]]
        ]
