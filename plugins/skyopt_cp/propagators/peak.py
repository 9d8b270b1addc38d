"""The largest of terms that have no variable in common, such as the latest of many times."""

from skyopt.arrays import Array
from skyopt_cp.bitsets import BITS, mask_of
from skyopt_cp.exact import in_units, units
from skyopt_cp.ledger import Ledger, Row
from skyopt_cp.network import Network
from skyopt_cp.propagators.functions import Function, function_of
from skyopt_cp.store import Propagator

Term = tuple[int, int, Array]
"""Two variables, the second -1 if there is only one, and their table."""


class Peak(Propagator):
    """The dearest of the terms' cheapest cells is paid, and no term may pass it by the slack."""

    def __init__(self, terms: list[Term], base: int, network: Network, ledger: Ledger):
        self._store, self._ledger = network.store, ledger
        bits = network.layout.bits
        self._alone: dict[int, list[Function]] = {}
        self._paired: dict[int, list[tuple[int, dict[int, Row]]]] = {}

        def row(variable: int, cells: Array) -> Row:
            costs = [cost - base for cost in in_units(cells, ledger.scale)]
            return dict(zip(bits[variable], costs, strict=True))

        for first, second, table in terms:
            if second < 0:
                function = function_of(row(first, table[:, 0]), network.layout.full[first])
                self._alone.setdefault(first, []).append(function)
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
        store, domain, ceiling = self._store, self._store.domain, self._ceiling[0]
        for function in self._alone.get(variable, ()):
            least, most = function.extremes(domain[variable])
            self._reach(least)
            if most > ceiling:
                store.keep(variable, function.between(least, ceiling, domain[variable]))
        for other, rows in self._paired.get(variable, ()):
            theirs = BITS[domain[other]]
            costs = {bit: min(map(rows[bit].__getitem__, theirs)) for bit in BITS[domain[variable]]}
            self._reach(min(costs.values()))
            store.keep(variable, mask_of([bit for bit, cost in costs.items() if cost <= ceiling]))

    def _reach(self, cost: int) -> None:
        if (rise := cost - self._peak[0]) > 0:
            self._store.put(self._peak, 0, cost)
            self._ledger.charge(rise)
