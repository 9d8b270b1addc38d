"""Check the flows' levels against their routes and windows."""

import numpy as np

from skyopt.files import Table
from skyopt.plugin import Verdict
from skyopt_atm.coloring.cliques import largest_size
from skyopt_atm.flows.crossings import crossing_graph
from skyopt_atm.flows.instance import Instance
from skyopt_atm.flows.options import HIGHEST_FL, LOWEST_FL
from skyopt_atm.flows.routes import route_keys
from skyopt_atm.solutions import match_rows


def verify(instance: Instance, solution: Table) -> Verdict:
    """Every flow has one level that it may take, and no two on a level cross."""
    flows = instance.flows
    ours = flows["origin"].to_numpy(), flows["destination"].to_numpy()
    theirs = solution.text("origin"), solution.text("destination")
    keys = [route_keys(*ends) for ends in (ours, theirs)]
    names = {
        key: f"The flow from {origin} to {destination}"
        for listed, ends in zip(keys, (ours, theirs), strict=True)
        for key, origin, destination in zip(listed, *ends, strict=True)
    }
    row, violations = match_rows(keys[0], keys[1], solution, names.__getitem__)
    given = solution.integers("level")
    level = np.append(given, 0)[row]

    permitted = (level % 10 == 0) & instance.permits(level[:, None])[:, 0]
    violations += [
        f"{instance.named(flow)} may not fly at FL{level[flow]}: it needs a whole thousand feet, "
        f"in its band or else from FL{LOWEST_FL} up{', and of its direction' * instance.parity}."
        for flow in np.flatnonzero((row >= 0) & ~permitted).tolist()
    ]
    for shared in np.unique(level[row >= 0]):
        members = np.flatnonzero((row >= 0) & (level == shared))
        met = crossing_graph(flows.iloc[members])
        violations += [
            f"{instance.named(u)} and {instance.named(v)} cross, and are both at FL{shared}."
            for u, v in zip(members[met.first], members[met.second], strict=True)
        ]

    used = np.unique(given).tolist() or [LOWEST_FL]
    count, fits = len(np.unique(given)), used[0] >= LOWEST_FL and used[-1] <= HIGHEST_FL
    return Verdict(
        violations=violations,
        objective=(count,),
        metrics={
            "flows": len(flows),
            "flights": int(flows["flights"].sum()),
            "crossings": len(instance.graph.first),
            "levels": count,
            "clique": largest_size(instance.graph, instance.cliques),
            "lowest_fl": used[0],
            "highest_fl": used[-1],
            "fits": fits,
        },
        warnings=instance.warnings,
    )
