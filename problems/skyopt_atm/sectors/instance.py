"""From the user's input to a planar network with workloads and a triangulation."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from skyopt.errors import InputError
from skyopt_atm.sectors.crossings import make_planar
from skyopt_atm.sectors.flown import Tracks, network_from_traffic
from skyopt_atm.sectors.graphs import Graph
from skyopt_atm.sectors.network import Network
from skyopt_atm.sectors.options import SectorOptions
from skyopt_atm.sectors.reader import is_network, read_network
from skyopt_atm.sectors.triangulation import Triangulation, triangulate
from skyopt_atm.sectors.workload import with_workloads


@dataclass(frozen=True, eq=False)
class Instance:
    """A network that is ready to be cut, and the `tracks` that it was built from, if any."""

    network: Network
    triangulation: Triangulation
    graph: Graph
    tracks: Tracks | None


def read_instance(inputs: Sequence[Any], options: SectorOptions) -> Instance:
    """Read one route network, or build one from any number of traffic files."""
    tracks = None
    if not any(map(is_network, inputs)):
        network, tracks = network_from_traffic(inputs, options)
    elif len(inputs) > 1:
        raise InputError("Give one route network, or only traffic files: they cannot be mixed.")
    else:
        network = make_planar(read_network(inputs[0], options))
        if options.since or options.until or options.area or options.spacing:
            note = "--from, --until, --area and --spacing apply to traffic, not to a network."
            network = replace(network, notes=(*network.notes, note))
    network = with_workloads(network, options.conflict_weight)
    triangulation = triangulate(network.xy, network.edges()[0])
    return Instance(network, triangulation, Graph.of(network, triangulation.edges), tracks)
