"""Heavy runs: a value stays only in a stretch that could be a heavy enough run, or the only one."""

from bisect import bisect_left
from itertools import accumulate, pairwise

from skyopt.blocks import MinRunWeight, tolerance
from skyopt_cp.exact import in_units, scale_for, units
from skyopt_cp.network import Network
from skyopt_cp.store import Propagator, Store

Stretches = list[tuple[int, list[int] | None]]


def post(block: MinRunWeight, network: Network) -> None:
    scale = scale_for(block.weight)
    variables, weights = block.variables.tolist(), in_units(block.weight, scale)
    leasts = (block.least - tolerance(block.least)).tolist()
    for (begin, end), least in zip(pairwise(block.offsets.tolist()), leasts, strict=True):
        scope, weight, needed = variables[begin:end], weights[begin:end], -units(-least, scale)
        if len(scope) > 1 and min(weight) < needed:
            network.tie(scope)
            network.store.watch(_Runs(network.store, scope, weight, needed))


def _stretches(scope: list[int], weights: list[int], least: int) -> Stretches:
    """Each variable, and the later ones that a run beginning there must cover, if one can."""
    totals = [0, *accumulate(weights)]
    stretches: Stretches = []
    for begin, variable in enumerate(scope):
        end = bisect_left(totals, totals[begin] + least, begin + 1)
        can_begin = end <= len(scope) or begin == 0
        stretches.append((variable, scope[begin + 1 : end] if can_begin else None))
    return stretches


class _Runs(Propagator):
    def __init__(self, store: Store, scope: list[int], weights: list[int], least: int):
        self.scope = scope
        self._store = store
        self._directions = [_stretches(scope[::way], weights[::way], least) for way in (1, -1)]

    def propagate(self) -> None:
        store, domain = self._store, self._store.domain
        for stretches in self._directions:
            previous = 0
            for variable, covered in stretches:
                if fresh := domain[variable] & ~previous:
                    # These values cannot continue a run, so they would begin one.
                    able = 0 if covered is None else fresh
                    for other in covered or ():
                        able &= domain[other]
                    if able != fresh:
                        store.keep(variable, previous | able)
                    if able == domain[variable]:
                        for other in covered or ():
                            store.keep(other, able)
                previous = domain[variable]
