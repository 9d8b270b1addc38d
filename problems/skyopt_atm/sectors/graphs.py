"""The paper's labelled graph: all that the rules need to know of a network, or of a part of it."""

from dataclasses import dataclass

import numpy as np

from skyopt.arrays import FloatArray, IntArray
from skyopt_atm.sectors.network import Network


@dataclass(frozen=True, eq=False)
class Graph:
    """Points by number.

    Attributes
    ----------
    workload
        Monitoring and conflict workload, by point.
    edges, flights, length_nm
        The pairs of points that a route joins, their coordination workload, and their length.
    plans, pseudo_lengths
        The points of each route in order, and the share of the route that falls to each.
    neighbours
        The edges of the constrained triangulation.
    """

    workload: FloatArray
    edges: IntArray
    flights: FloatArray
    length_nm: FloatArray
    plans: list[IntArray]
    pseudo_lengths: list[FloatArray]
    neighbours: IntArray

    @classmethod
    def of(cls, network: Network, neighbours: IntArray) -> "Graph":
        """The graph of a whole network."""
        edges, flights = network.edges()
        return cls(
            network.workload,
            edges,
            flights,
            network.lengths_nm(*edges.T),
            [route.points for route in network.routes],
            [network.pseudo_lengths(route) for route in network.routes],
            neighbours,
        )

    def __len__(self) -> int:
        return len(self.workload)

    def cut(self, sector: IntArray) -> float:
        """The flights on edges between sectors."""
        return float(self.flights[sector[self.edges[:, 0]] != sector[self.edges[:, 1]]].sum())

    def numbering(self, points: IntArray) -> IntArray:
        """Each point's place in `points`, or -1."""
        number = np.full(len(self), -1)
        number[points] = np.arange(len(points))
        return number

    def within(self, points: IntArray) -> "Graph":
        """The graph on some points. Each stretch of a route among them is a plan of its own."""
        number = self.numbering(points)
        plans, lengths = [], []
        for plan, pseudo_lengths in zip(self.plans, self.pseudo_lengths, strict=True):
            inside = np.flatnonzero(number[plan] >= 0)
            if len(inside) > 1:
                for stretch in np.split(inside, np.flatnonzero(np.diff(inside) > 1) + 1):
                    plans.append(number[plan[stretch]])
                    lengths.append(pseudo_lengths[stretch])
        edges, neighbours = number[self.edges], number[self.neighbours]
        kept = (edges >= 0).all(axis=1)
        return Graph(
            self.workload[points],
            edges[kept],
            self.flights[kept],
            self.length_nm[kept],
            plans,
            lengths,
            neighbours[(neighbours >= 0).all(axis=1)],
        )
