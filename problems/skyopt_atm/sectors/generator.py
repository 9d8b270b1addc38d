"""Random networks, made as in the paper's section 5."""

from dataclasses import replace

import numpy as np

from skyopt.arrays import FloatArray, IntArray
from skyopt_atm.sectors.crossings import cross, make_planar
from skyopt_atm.sectors.network import Network, Route
from skyopt_atm.sectors.options import CONFLICT_WEIGHT
from skyopt_atm.sectors.workload import with_workloads

_NM_PER_POINT = 45
"""The paper gives no scale. The square grows with the network, so that its density stays."""
_AIRPORTS_PER_ROOT = 1.85
_MOST_FLIGHTS = 200


def random_network(points: int, seed: int) -> Network:
    """Straight routes between random airports, with exactly so many airports and crossings."""
    rng = np.random.default_rng(seed)
    count = max(round(_AIRPORTS_PER_ROOT * np.sqrt(points)), 2)
    pairs = np.column_stack(np.triu_indices(count, 1))
    while True:
        xy = rng.uniform(0, _NM_PER_POINT * np.sqrt(points), (count, 2)).round(6)
        legs = _routes_up_to(points, xy, rng.permutation(pairs))
        if legs is not None and len(network := _network(xy, legs, rng)) == points:
            return network


def _routes_up_to(points: int, xy: FloatArray, pairs: IntArray) -> IntArray | None:
    """The first few pairs, if some number of them gives exactly that many points."""
    served = np.zeros(len(xy), bool)
    crossings = 0
    for number, pair in enumerate(pairs):
        (a, b), (c, d) = xy[pair], xy[pairs[:number].T]
        splits = cross(b - a, c - a) * cross(b - a, d - a) < 0
        crossings += (splits & (cross(d - c, a - c) * cross(d - c, b - c) < 0)).sum()
        served[pair] = True
        if crossings + served.sum() >= points:
            return pairs[: number + 1] if crossings + served.sum() == points else None
    return None


def _network(xy: FloatArray, legs: IntArray, rng: np.random.Generator) -> Network:
    served, ends = np.unique(legs, return_inverse=True)
    flights = rng.integers(1, _MOST_FLIGHTS, len(legs), endpoint=True)
    airports = Network(
        ids=tuple(f"A{number}" for number in range(1, len(served) + 1)),
        xy=xy[served],
        workload=np.full(len(served), np.nan),
        routes=tuple(Route(f"R{n + 1}", int(flights[n]), ends[n]) for n in range(len(legs))),
    )
    network = with_workloads(make_planar(airports), CONFLICT_WEIGHT)
    whole = np.maximum(network.workload.round(), 1)
    return replace(network, xy=network.xy.round(6), workload=whole, notes=())
