"""The largest of terms that have no variable in common, such as the latest of many times."""

from skyopt.arrays import Array
from skyopt_cp.bitsets import BITS, mask_of
from skyopt_cp.exact import in_units, units
from skyopt_cp.ledger import Ledger, Row
from skyopt_cp.network import Network
from skyopt_cp.store import Propagator

Term = tuple[int, int, Array]
"""Two variables, the second -1 if there is only one, and their table."""


class Peak(Propagator):
    """The dearest of the terms' cheapest cells is paid, and no term may pass it by the slack."""

    def __init__(self, terms: list[Term], base: int, network: Network, ledger: Ledger):
        self._store, self._ledger = network.store, ledger
        bits = network.layout.bits
        self._alone: dict[int, list[Row]] = {}
        self._paired: dict[int, list[tuple[int, dict[int, Row]]]] = {}

        def row(variable: int, cells: Array) -> Row:
            costs = [cost - base for cost in in_units(cells, ledger.scale)]
            return dict(zip(bits[variable], costs, strict=True))

        for first, second, table in terms:
            if second < 0:
                self._alone.setdefault(first, []).append(row(first, table[:, 0]))
                continue
            for ours, theirs, cells in ((first, second, table), (second, first, table.T)):
                rows = {bit: row(theirs, each) for bit, each in zip(bits[ours], cells, strict=True)}
                self._paired.setdefault(ours, []).append((theirs, rows))
        self._variables = list(self._alone | self._paired)
        self.scope = self._variables[:1]  # It tells nothing about whom to blame.
        self._peak = [0]
        self._ceiling = [units(max(table.max() for *_, table in terms), ledger.scale) - base]
        network.tie(self._variables)
        ledger.dependents.append(self)
        for variable in self._variables:
            self._store.on_change[variable].append(self._revise)

    def propagate(self) -> None:
        ceiling = self._peak[0] + self._ledger.limit - self._ledger.total
        if ceiling < self._ceiling[0]:
            self._store.put(self._ceiling, 0, ceiling)
            self._store.effort += len(self._variables)
            for variable in self._variables:
                self._revise(variable)

    def _revise(self, variable: int) -> None:
        store = self._store
        rows = self._alone.get(variable, [])
        for other, table in self._paired.get(variable, ()):
            rows = [*rows, self._cheapest(table, variable, other)]
        bits = BITS[store.domain[variable]]
        costs = [max([row[bit] for row in rows]) for bit in bits]
        if (rise := min(costs) - self._peak[0]) > 0:
            store.put(self._peak, 0, self._peak[0] + rise)
            self._ledger.charge(rise)
        if max(costs) > (ceiling := self._ceiling[0]):
            kept = [bit for bit, cost in zip(bits, costs, strict=True) if cost <= ceiling]
            store.keep(variable, mask_of(kept))

    def _cheapest(self, table: dict[int, Row], variable: int, other: int) -> Row:
        domain = self._store.domain
        theirs = BITS[domain[other]]
        return {bit: min(map(table[bit].__getitem__, theirs)) for bit in BITS[domain[variable]]}
