"""Static estimates of the monitoring and conflict workloads (the paper's section 1)."""

from dataclasses import replace

import numpy as np

from skyopt.arrays import FloatArray
from skyopt_atm.sectors.network import Network
from skyopt_atm.wording import some_of

_UNIT_NM = 100
_DECIMALS = 3
"""Few enough for solvers that scale their numbers to whole ones."""


def with_workloads(network: Network, conflict_weight: float) -> Network:
    """The network with a derived workload for each point that lacks one."""
    missing = np.isnan(network.workload)
    if not missing.any():
        return network
    derived = _flown_nm(network) / _UNIT_NM + conflict_weight * _crossing_pairs(network)
    names = [network.ids[point] for point in np.flatnonzero(missing)]
    note = (
        f"Some points have a workload and others do not. It was derived for {some_of(names)}, "
        f"counting 1 for {_UNIT_NM} NM of one flight; give it for all if your unit differs."
    )
    return replace(
        network,
        workload=np.where(missing, derived.round(_DECIMALS), network.workload),
        notes=network.notes if missing.all() else (*network.notes, note),
    )


def _flown_nm(network: Network) -> FloatArray:
    """Monitoring: the distance flown on each edge, half to each end."""
    flown = np.zeros(len(network))
    for route in network.routes:
        np.add.at(flown, route.points, route.flights * network.pseudo_lengths(route))
    return flown


def _crossing_pairs(network: Network) -> FloatArray:
    """Conflicts: the pairs of flights that pass through a point, other than along the same legs."""
    passages = np.concatenate(
        [np.column_stack([r.points[1:-1], r.points[:-2], r.points[2:]]) for r in network.routes]
    )
    flights = np.concatenate([np.full(len(r.points[1:-1]), r.flights) for r in network.routes])
    passages[:, 1:].sort(axis=1)
    ways, way = np.unique(passages, axis=0, return_inverse=True)
    on_way = np.bincount(way, flights, len(ways))
    through, alike = (np.bincount(ways[:, 0], n, len(network)) for n in (on_way, on_way**2))
    return np.maximum(through**2 - alike, 0) / 2
