"""Different values: a fixed variable's value leaves its neighbours' domains."""

from collections.abc import Sequence

from skyopt.blocks import NotEqual
from skyopt_cp.layout import adjacent
from skyopt_cp.network import Network
from skyopt_cp.store import Failure, Reaction, Store


def post(block: NotEqual, network: Network) -> None:
    store = network.store
    neighbours = adjacent(block.first, block.second, len(store.domain))
    for variable, others in enumerate(neighbours):
        if others:
            network.link(variable, others)
            store.on_fix[variable].append(exclusion(store, others))
    network.clashes.append(lambda x, choice: [y for y in neighbours[x] if choice[x] == choice[y]])


def exclusion(store: Store, others: Sequence[int]) -> Reaction:
    """The reaction that takes a fixed variable's value from the others."""
    domain, replace = store.domain, store.replace

    def exclude(variable: int) -> None:
        value = domain[variable]
        for other in others:
            if domain[other] & value and other != variable:
                if domain[other] == value:
                    raise Failure(variable, other)
                replace(other, domain[other] ^ value)

    return exclude
