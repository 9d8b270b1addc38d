"""A cost for each value in use: once no more can be afforded, the others are removed."""

from skyopt.blocks import DistinctCost
from skyopt_cp.bitsets import BITS, mask_of
from skyopt_cp.exact import units
from skyopt_cp.ledger import Ledger
from skyopt_cp.network import Network
from skyopt_cp.store import Propagator


def post(block: DistinctCost, network: Network, ledger: Ledger) -> None:
    weight = units(block.weight, ledger.scale)
    if weight and len(block.variables):
        needed = round(block.floor(network.form) / block.weight)
        ledger.constant += needed * weight
        _Palette(sorted(set(block.variables.tolist())), weight, needed, network, ledger)


class _Palette(Propagator):
    """The values that some variables use. The first `needed` are paid for in the constant."""

    def __init__(
        self, variables: list[int], weight: int, needed: int, network: Network, ledger: Ledger
    ):
        self.scope = variables[:1]  # It is short work, and tells nothing about whom to blame.
        self._variables, self._weight, self._needed = variables, weight, needed
        self._network, self._store, self._ledger = network, network.store, ledger
        self._used = [0]
        self._closed = [False]
        is_symmetric = network.interchangeable == set(variables)
        network.capped |= is_symmetric
        network.tie(variables, self._cap if is_symmetric else None)
        ledger.dependents.append(self)
        for variable in variables:
            self._store.on_fix[variable].append(self._count)
            network.paid_for[variable] = self._used

    def propagate(self) -> None:
        ledger, used = self._ledger, self._used[0]
        is_full = used.bit_count() >= self._needed and ledger.total + self._weight > ledger.limit
        if is_full and not self._closed[0]:
            self._store.put(self._closed, 0, True)
            for variable in self._variables:
                self._store.keep(variable, used)

    def _count(self, variable: int) -> None:
        used = self._used[0] | self._store.domain[variable]
        if used != self._used[0]:
            self._store.put(self._used, 0, used)
            self._store.schedule(self)
            if used.bit_count() > self._needed:
                self._ledger.charge(self._weight)

    def _cap(self) -> None:
        """If values can be renamed, a solution with k of them may as well use the first k."""
        if self._network.symmetric:
            values = BITS[self._network.layout.full[self._variables[0]]]
            affordable = self._needed + max(self._ledger.limit, 0) // self._weight
            allowed = mask_of(values[:affordable])
            for variable in self._variables:
                self._store.keep(variable, allowed)
