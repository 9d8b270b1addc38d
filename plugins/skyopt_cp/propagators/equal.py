"""Equal values: the two variables keep one domain."""

from skyopt.blocks import Equal
from skyopt_cp.layout import adjacent
from skyopt_cp.network import Network


def post(block: Equal, network: Network) -> None:
    store = network.store
    neighbours = adjacent(block.first, block.second, len(store.domain))

    def share(variable: int) -> None:
        for other in neighbours[variable]:
            store.keep(other, store.domain[variable])

    for variable, others in enumerate(neighbours):
        if others:
            network.link(variable, others)
            store.on_change[variable].append(share)
    network.clashes.append(lambda x, choice: [y for y in neighbours[x] if choice[x] != choice[y]])
