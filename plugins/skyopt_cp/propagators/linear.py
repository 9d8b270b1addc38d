"""Linear rows: each variable keeps the values that the others' extreme sums leave room for."""

from itertools import pairwise
from math import isfinite

from skyopt.blocks import Linear, tolerance
from skyopt_cp.exact import in_units, scale_for, units
from skyopt_cp.network import Network
from skyopt_cp.propagators.functions import Function, function_of
from skyopt_cp.store import Failure, Propagator, Store


def post(block: Linear, network: Network) -> None:
    scale = scale_for(block.coefficient)
    coefficients = in_units(block.coefficient, scale)
    variables = network.form.domains.variable[block.literal].tolist()
    bits = network.layout.bit[block.literal].tolist()
    lowers = (block.lower - tolerance(block.lower)).tolist()
    uppers = (block.upper + tolerance(block.upper)).tolist()
    for (begin, end), lower, upper in zip(
        pairwise(block.offsets.tolist()), lowers, uppers, strict=True
    ):
        tables: dict[int, dict[int, int]] = {}
        for at in range(begin, end):
            tables.setdefault(variables[at], {})[bits[at]] = coefficients[at]
        terms = {v: function_of(table, network.layout.full[v]) for v, table in tables.items()}
        row = _Row(
            network,
            terms,
            -units(-lower, scale) if isfinite(lower) else None,
            units(upper, scale) if isfinite(upper) else None,
        )
        network.tie(row.scope, row.wake)


class _Row(Propagator):
    """One row. Its least and greatest sums follow every change; it filters only when tight."""

    def __init__(
        self, network: Network, terms: dict[int, Function], lower: int | None, upper: int | None
    ):
        self.scope = list(terms)
        self._store: Store = network.store
        self._terms = terms
        self._range = {v: term.extremes(network.layout.full[v]) for v, term in terms.items()}
        least, most = map(sum, zip(*self._range.values(), strict=True))
        self._sums = [(least, most)]
        self._widest = max(high - low for low, high in self._range.values())
        # A missing bound is put where it never binds.
        self._lower = least - self._widest if lower is None else lower
        self._upper = most + self._widest if upper is None else upper
        revise = self._revise
        for variable in terms:
            self._store.on_change[variable].append(revise)

    def wake(self) -> None:
        self._store.schedule(self)

    def propagate(self) -> None:
        least, most = self._sums[0]
        room, excess = self._upper - least, most - self._lower
        if room < 0 or excess < 0:
            raise Failure
        store, margin = self._store, min(room, excess)
        for variable, (low, high) in self._range.items():
            if high - low > margin:
                values = store.domain[variable]
                allowed = self._terms[variable].between(high - excess, low + room, values)
                store.keep(variable, allowed)

    def _revise(self, variable: int) -> None:
        store = self._store
        now = self._terms[variable].extremes(store.domain[variable])
        before = self._range[variable]
        if now != before:
            least, most = self._sums[0]
            least, most = least + now[0] - before[0], most + now[1] - before[1]
            store.put(self._range, variable, now)
            store.put(self._sums, 0, (least, most))
            if least + self._widest > self._upper or most - self._widest < self._lower:
                store.schedule(self)
