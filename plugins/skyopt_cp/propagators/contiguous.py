"""One run for each value: a value fills the gap between its places, and never crosses a hole."""

from collections.abc import Sequence

from skyopt.blocks import Contiguous
from skyopt_cp.layout import ragged
from skyopt_cp.network import Network
from skyopt_cp.store import Failure, Propagator, Store


def post(block: Contiguous, network: Network) -> None:
    for scope in ragged(block.variables, block.offsets):
        if len(scope) > 2:
            network.tie(scope)
            network.store.watch(_Sequence(network.store, scope))


class _Sequence(Propagator):
    def __init__(self, store: Store, scope: list[int]):
        self.scope = scope
        self._store = store

    def propagate(self) -> None:
        store, domain = self._store, self._store.domain
        before = self._sweep(self.scope)
        after = self._sweep(self.scope[::-1])
        for variable, left, right in zip(self.scope, before, reversed(after), strict=True):
            if around := left & right:
                if around & (around - 1):
                    raise Failure
                if domain[variable] != around:
                    store.keep(variable, around)

    def _sweep(self, sequence: Sequence[int]) -> list[int]:
        """Remove the values whose run is over; returns those taken before each position."""
        domain = self._store.domain
        taken = over = 0
        history = []
        for variable in sequence:
            history.append(taken)
            if domain[variable] & over:
                self._store.keep(variable, ~over)
            values = domain[variable]
            over |= taken & ~values
            if not values & (values - 1):
                taken |= values
        return history
