"""Large neighbourhood search: free some related variables of the best solution, keep the rest."""

from skyopt_cp.search.ordering import fitting
from skyopt_cp.search.part import Part
from skyopt_cp.search.tactics import Tactic
from skyopt_cp.search.tree import Ending

_FAILURES = 30
_FEWEST = 4
# How many related variables a neighbourhood grows to before another seed is drawn.
_CLUSTER = 40


def improve(part: Part) -> Tactic:
    """The neighbourhood grows while it can be searched to its end, and shrinks otherwise."""
    context = part.context
    declared = [v for v in part.variables if v < context.network.form.declared]
    size = max(_FEWEST, len(declared) / 10)
    while declared:
        if part.best is None:
            yield False
            continue
        freed = _related(part, declared, int(size))
        kept = {v: part.best[v] for v in declared if v not in freed}
        open_levels = [
            at for at in range(part.level, len(part.cost)) if part.cost[at] > part.bounds[at]
        ]
        level = context.random.choice(open_levels)
        tree = part.tree(context.random.choice(fitting(context)), part.best)
        found = False
        while (ending := tree.run(part.limits(level), _FAILURES, kept)) is Ending.FOUND:
            part.take_solution()
            found = True
            if part.done or context.network.capped or level < part.level:
                break
        size *= 1.15 if ending is Ending.EXHAUSTED else 1 / 1.15
        size = min(max(size, _FEWEST), len(declared))
        yield found


def _related(part: Part, declared: list[int], size: int) -> set[int]:
    """Up to `size` variables, gathered by random walks along the rules."""
    choose, scopes = part.context.random.choice, part.context.network.scopes
    freed: set[int] = set()
    cluster: list[int] = []
    for _ in range(5 * size):
        if len(freed) >= size:
            break
        if not cluster or len(cluster) >= _CLUSTER or not scopes[cluster[0]]:
            cluster, variable = [], choose(declared)
        else:
            variable = choose(choose(scopes[choose(cluster)] or [declared]))
        if variable not in freed:
            freed.add(variable)
            cluster.append(variable)
    return freed
