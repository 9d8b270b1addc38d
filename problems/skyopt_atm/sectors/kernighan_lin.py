"""The restricted Kernighan–Lin heuristic (the paper's section 4.1)."""

from collections.abc import Callable, Iterator

import numpy as np

from skyopt.arrays import BoolArray, FloatArray, IntArray, components, offsets_of, spread
from skyopt_atm.sectors.clusters import clusters
from skyopt_atm.sectors.graphs import Graph
from skyopt_atm.sectors.options import SectorOptions

_PATIENCE = 12
"""A pass ends after this many exchanges without a new best: later ones hardly ever pay."""
_NOTHING = -1
_ROUNDING = 1e-9


def improve_bisection(
    graph: Graph,
    side: IntArray,
    bands: FloatArray,
    options: SectorOptions,
    should_stop: Callable[[], bool],
) -> IntArray:
    """A bisection, as 0 or 1 by point, that cuts no more than a valid one and is valid too."""
    bisection = _Bisection(graph, bands, options)
    far = np.zeros(len(bisection.load), bool)
    far[bisection.cluster] = side
    while not should_stop() and (better := bisection.one_pass(far)) is not None:
        far = better
    return far[bisection.cluster].astype(np.int64)


class _Bisection:
    """A graph of exchange clusters. A bisection says whether each is on the `far` side."""

    def __init__(self, graph: Graph, bands: FloatArray, options: SectorOptions) -> None:
        self.options, self.bands = options, bands
        self.cluster = cluster = clusters(graph, options)
        self.load = np.bincount(cluster, graph.workload)
        edges = cluster[graph.edges]
        between = edges[:, 0] != edges[:, 1]
        self.edges, self.flights = edges[between], graph.flights[between]
        self.neighbours = cluster[graph.neighbours]
        self.plan_sizes = np.array(list(map(len, graph.plans)), np.int64)
        self.plan_offsets = offsets_of(self.plan_sizes)
        self.plan = spread(self.plan_sizes)[0]
        self.passed = cluster[np.concatenate([np.zeros(0, np.int64), *graph.plans])]
        self.pseudo_length = np.concatenate([[], *graph.pseudo_lengths])

    def one_pass(self, far: BoolArray) -> BoolArray | None:
        """The best bisection along a sequence of exchanges, if it beats the first."""
        marked = np.zeros(len(far), bool)
        best, total, best_total, idle = None, 0.0, _ROUNDING, 0
        while idle < _PATIENCE:
            for moved, gain in self._exchanges(far, marked):
                after = far.copy()
                after[moved] ^= True
                if self._routes_allow(after, moved) and self._is_whole(after):
                    far, marked[moved], total, idle = after, True, total + gain, idle + 1
                    break
            else:
                break
            if total > best_total:
                best, best_total, idle = far, total + _ROUNDING, 0
        return best

    def _exchanges(self, far: BoolArray, marked: BoolArray) -> Iterator[tuple[list[int], float]]:
        """The exchanges that keep the balance, by falling gain.

        Clusters differ in weight, so one may also change sides alone.
        """
        cut = np.where(far[self.edges[:, 0]] != far[self.edges[:, 1]], self.flights, -self.flights)
        # The entry past the end is that of no cluster.
        gain = np.bincount(self.edges.ravel(), cut.repeat(2), len(far) + 1)
        load = np.append(self.load, 0)
        potential = self._potential(far, marked)
        ours, theirs = (np.append(potential[far[potential] == s], _NOTHING) for s in (False, True))
        gains = (gain[ours, None] + gain[theirs]).astype(float)
        for u, v in (self.edges.T, self.edges.T[::-1]):
            joins = np.isin(u, ours) & np.isin(v, theirs)
            cell = np.searchsorted(ours[:-1], u[joins]), np.searchsorted(theirs[:-1], v[joins])
            np.subtract.at(gains, cell, 2 * self.flights[joins])
        allowed = np.ones(gains.shape, bool)
        if self.options.keeps("balance"):
            shift = load[ours, None] - load[theirs]
            after = (self.load[~far].sum() - shift, self.load[far].sum() + shift)
            for loads, (least, most) in zip(after, self.bands, strict=True):
                allowed &= (least <= loads) & (loads <= most)
        allowed[-1, -1] = False
        rows, columns = np.nonzero(allowed)
        for n in np.argsort(-gains[allowed], kind="stable"):
            moved = [each for each in (ours[rows[n]], theirs[columns[n]]) if each != _NOTHING]
            yield moved, gains[rows[n], columns[n]]

    def _potential(self, far: BoolArray, marked: BoolArray) -> IntArray:
        """The unmarked clusters on the border that could change sides with no route against it."""
        border = np.unique(
            self.neighbours[far[self.neighbours[:, 0]] != far[self.neighbours[:, 1]]]
        )
        everyone = np.arange(len(far))
        free = [
            c for c in border[~marked[border]] if self._routes_allow(far ^ (everyone == c), [c])
        ]
        return np.array(free, np.int64)

    def _routes_allow(self, far: BoolArray, moved: list[int]) -> bool:
        plans = np.unique(self.plan[(self.passed == moved[0]) | (self.passed == moved[-1])])
        if not len(plans):
            return True
        row, place = spread(self.plan_sizes[plans])
        position = self.plan_offsets[plans][row] + place
        side = far[self.passed[position]]
        begins = np.flatnonzero((place == 0) | np.append(True, side[1:] != side[:-1]))
        stays = np.bincount(row[begins])
        if self.options.keeps("convexity") and stays.max() > 2:
            return False
        short = np.add.reduceat(self.pseudo_length[position], begins) < self.options.min_crossing
        return not (self.options.keeps("crossing") and (stays[row[begins[short]]] > 1).any())

    def _is_whole(self, far: BoolArray) -> bool:
        if far.all() or not far.any():
            return False
        if not self.options.keeps("connectivity"):
            return True
        inner = self.neighbours[far[self.neighbours[:, 0]] == far[self.neighbours[:, 1]]]
        return components(len(far), *inner.T).max() == 1
