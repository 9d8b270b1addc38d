"""Bin loads, from the weight that each bin has for certain and the weight that it can still get."""

from bisect import bisect_left

from skyopt.blocks import BinLoad, tolerance
from skyopt_cp.bitsets import BITS
from skyopt_cp.exact import in_units, scale_for, units
from skyopt_cp.network import Network
from skyopt_cp.store import Failure, Propagator


def post(block: BinLoad, network: Network) -> None:
    bins = _Bins(block, network)
    network.tie(bins.scope)
    network.store.watch(bins)


class _Bins(Propagator):
    """Bins are numbered by their value's bit; those that no item can take come after."""

    def __init__(self, block: BinLoad, network: Network):
        self._store, scale = network.store, scale_for(block.weight)
        self._weight: dict[int, int] = {}
        for item, weight in zip(
            block.variables.tolist(), in_units(block.weight, scale), strict=True
        ):
            self._weight[item] = self._weight.get(item, 0) + weight
        self.scope = sorted(self._weight, key=self._weight.__getitem__, reverse=True)
        self._total = sum(self._weight.values())
        alphabet = network.layout.alphabet[self.scope[0]]
        self._lower, self._upper = [0] * len(alphabet), [self._total] * len(alphabet)
        lowers = (block.lower - tolerance(block.lower)).tolist()
        uppers = (block.upper + tolerance(block.upper)).tolist()
        for value, lower, upper in zip(block.bins.tolist(), lowers, uppers, strict=True):
            bit = bisect_left(alphabet, value)
            if alphabet[bit : bit + 1] != [value]:
                bit = len(self._lower)
            self._lower[bit : bit + 1] = [-units(-lower, scale)]
            self._upper[bit : bit + 1] = [units(upper, scale)]
        self._certain, self._possible = [0] * len(self._lower), [0] * len(self._lower)
        self._seen = {item: network.layout.full[item] for item in self.scope}
        for item in self.scope:
            for bit in network.layout.bits[item]:
                self._possible[bit] += self._weight[item]
            self._store.on_fix[item].append(self._pack)
            self._store.on_change[item].append(self._withdraw)

    def propagate(self) -> None:
        lows = list(map(max, self._lower, self._certain))
        highs = list(map(min, self._upper, self._possible))
        # All the weight goes somewhere, so each bin gets what the others leave.
        unclaimed, unfilled = self._total - sum(lows), sum(highs) - self._total
        domain = self._store.domain
        free = [item for item in self.scope if domain[item] & (domain[item] - 1)]
        for bit, (low, high) in enumerate(zip(lows, highs, strict=True)):
            low, high = max(low, high - unfilled), min(high, low + unclaimed)
            if low > high:
                raise Failure
            self._filter(free, 1 << bit, high - self._certain[bit], self._possible[bit] - low)

    def _filter(self, free: list[int], value: int, room: int, excess: int) -> None:
        store, margin = self._store, min(room, excess)
        for item in free:
            weight = self._weight[item]
            if weight <= margin:
                return
            if self._seen[item] & value:
                if weight > room:
                    store.keep(item, ~value)
                if weight > excess:
                    store.keep(item, value)

    def _pack(self, item: int) -> None:
        bit = self._store.domain[item].bit_length() - 1
        self._store.put(self._certain, bit, self._certain[bit] + self._weight[item])

    def _withdraw(self, item: int) -> None:
        store = self._store
        if lost := self._seen[item] & ~store.domain[item]:
            for bit in BITS[lost]:
                store.put(self._possible, bit, self._possible[bit] - self._weight[item])
            store.put(self._seen, item, store.domain[item])
