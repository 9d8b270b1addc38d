"""Flows as a graph to colour (section 1 of the paper), with the bands of its section 6."""

import numpy as np

from skyopt.arrays import BoolArray
from skyopt.plugin import Formulation
from skyopt_atm.coloring.cliques import Clique
from skyopt_atm.coloring.model import coloring_model
from skyopt_atm.flows.instance import Instance
from skyopt_atm.flows.stacking import stack


def allowed_levels(instance: Instance) -> BoolArray | None:
    """Which of the levels in play each flow may take; `None` if they are interchangeable."""
    return instance.permits(instance.levels_fl) if instance.is_restricted else None


def formulate(instance: Instance) -> Formulation:
    """A level for each flow; crossing flows differ; as few levels as can be."""
    allowed = allowed_levels(instance)
    model, level = coloring_model(instance.graph, different_flows(instance), allowed)
    return Formulation(model, lambda result: stack(instance, result[level]))


def different_flows(instance: Instance) -> list[Clique]:
    """Lists of flows that need a level each, the longest first.

    Flows that may share no level differ whether or not they cross. So parts of cliques in
    different directions or bands join into one longer list, which is a better bound.
    """
    allowed = allowed_levels(instance)
    if allowed is None:
        return instance.cliques
    _, kind = np.unique(allowed, axis=0, return_inverse=True)
    parts = [np.array(clique) for clique in instance.cliques]
    parts += [clique[kind[clique] == each] for clique in parts for each in np.unique(kind[clique])]
    parts += list(np.unique(kind, return_index=True)[1][:, None])
    lists = set(instance.cliques)
    for separate in (parts, [part for part in parts if len(set(kind[part])) == 1]):
        joined: list[int] = []
        for part in sorted(separate, key=len, reverse=True):
            if not (allowed[joined].any(axis=0) & allowed[part].any(axis=0)).any():
                joined += part.tolist()
        lists.add(tuple(sorted(set(joined))))
    return sorted(lists, key=lambda each: (-len(each), each))
