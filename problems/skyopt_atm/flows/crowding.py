"""Why bands can leave no plan: crossing flows with fewer levels than they need."""

import numpy as np

from skyopt_atm.flows.instance import Instance
from skyopt_atm.wording import some_of

_MOST_NAMED = 8


def explain_crowding(instance: Instance) -> list[str]:
    """Sentences that prove that there is no plan, if a flow or a clique alone does."""
    if not instance.is_restricted:
        return []
    levels = instance.levels_fl
    allowed = instance.permits(levels)
    rule = " of its direction" * instance.parity
    if len(stranded := np.flatnonzero(~allowed.any(axis=1))):
        return [
            f"The band of {instance.named(flow)} holds no level{rule}. Widen it."
            for flow in stranded[:_MOST_NAMED]
        ]
    single = allowed.sum(axis=1) == 1
    graph = instance.graph
    pinned = np.column_stack([graph.first, graph.second])[
        single[graph.first] & single[graph.second]
    ]
    for clique in map(np.array, [*instance.cliques, *pinned]):
        # Hall's condition, on the sets of levels that the members' own bands suggest.
        own = allowed[clique]
        confined = ~(own[None] & ~own[:, None]).any(axis=2)
        for member in np.flatnonzero(confined.sum(axis=1) > own.sum(axis=1))[:1]:
            flows, room = clique[confined[member]], levels[own[member]]
            names = some_of(list(map(instance.named, flows)), _MOST_NAMED)
            return [
                f"{len(flows)} flows all cross each other ({names}), but may take only "
                f"{len(room)} of the levels, from FL{room[0]} to FL{room[-1]}. "
                "Widen their bands, or raise --min-flights."
            ]
    return []
