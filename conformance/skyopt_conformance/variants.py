"""Other ways to write a generated model, none of which changes its optimum."""

import numpy as np

from skyopt_conformance.oracle import Case


def _declarations(case: Case) -> dict[str, str]:
    return {line.split()[0]: line for line in case.lines if "m.variable(" in line}


def _everything(case: Case) -> str:
    return f"concatenate([{', '.join(_declarations(case))}])"


def reordered(case: Case) -> Case:
    """The variables declared last to first, and the constraints too."""
    declared = _declarations(case)
    backwards = [line.replace("]", "][::-1]") for line in reversed(declared.values())]
    restored = [f"{name} = {name}[::-1]" for name in declared]
    rest = case.lines[1 + len(declared) :]
    return Case((case.lines[0], *backwards, *restored, *reversed(rest)))


def with_redundancy(case: Case) -> Case:
    """Each constraint twice, and the tightest bound on the sum that cuts off no solution."""
    repeated = [line for line in case.lines if line.startswith("m.add(")]
    sums = case.truth.solutions.sum(axis=1)
    bound = f"m.add({_everything(case)}.sum() <= {sums.max() if len(sums) else 0})"
    return Case((*case.lines, *repeated, bound))


def with_bad_start(case: Case) -> Case:
    """A start that is the worst solution or, as often, no solution at all."""
    truth, domains = case.truth, case.model.domains
    chance = np.random.default_rng(list(case.source.encode()))
    tries = (chance.integers(domains.lower - 1, domains.upper + 2) for _ in range(20))
    start = next((each for each in tries if truth.cost_of(domains.nearest(each)) is None), None)
    if len(truth.solutions) and (start is None or chance.random() < 0.5):
        start = truth.solutions[max(enumerate(truth.costs.tolist()), key=lambda x: x[1])[0]]
    assert start is not None
    return Case((*case.lines, f"m.start_from({_everything(case)}, {start.tolist()})"))
