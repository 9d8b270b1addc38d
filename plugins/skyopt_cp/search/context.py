"""What all the searches of one solve share."""

import random
from collections.abc import Callable

import numpy as np

from skyopt_cp.network import Network


class Context:
    """The network, and what has been learnt about it.

    Attributes
    ----------
    ordering
        The user's option.
    count_node
        Called for each branch taken; it raises when the work must end.
    weight
        For each variable, its degree plus the failures that it has had a part in.
    start
        The bit of each variable in the start solution, if there is one.
    """

    def __init__(self, network: Network, ordering: str, seed: int, count_node: Callable[[], None]):
        form = network.form
        count = len(form.domains)
        self.network = network
        self.ordering = ordering
        self.random = random.Random(seed)
        self.count_node = count_node
        self.weight = [1.0 + degree for degree in network.degree]
        self.priority: list[int] = [0] * count if form.priority is None else form.priority.tolist()
        self.start: list[int] | None = None
        if form.start is not None:
            literals = form.domains.literal(np.arange(count), form.start)
            self.start = network.layout.bit[literals].tolist()

    def blame(self, variables: tuple[int, ...]) -> None:
        """Share out the blame for a failure."""
        share = min(1.0, 4 / (len(variables) or 1))
        weight = self.weight
        for variable in variables:
            weight[variable] += share
