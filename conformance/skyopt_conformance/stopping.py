"""Properties of a model that is too hard to finish: limits, interruption and repeatability."""

from skyopt import PluginError
from skyopt_conformance.examine import difference
from skyopt_conformance.oracle import Case
from skyopt_conformance.subject import Finding, Subject
from skyopt_conformance.watch import Cut, Seen

REPEATED_STEPS = 50


def hard_case(vertices: int, seed: int) -> Case:
    """The fewest clashes in three colours on a dense graph: solutions are easy, proofs are not."""
    return Case(
        (
            "import numpy as np",
            f"chance = np.random.default_rng({seed})",
            f"a, b = np.nonzero(np.triu(chance.random(({vertices}, {vertices})) < 0.4, 1))",
            "m = Model()",
            f'x = m.variable("x", 0, 2, shape={vertices})',
            "m.minimize((chance.integers(1, 10, len(a)) * (x[a] == x[b])).sum())",
        )
    )


def stops(subject: Subject, cut: Cut) -> Finding:
    """Whether the backend returns by itself after a time limit or an interruption."""
    case = hard_case(50, subject.seed)
    try:
        warnings = subject.solve(case.model, cut, work_limit=None).warnings
        if Seen.RETURNED in warnings:
            return Finding("passed", 1)
        reason = f"it searched on long after the {cut}. Ask task.should_stop() more often"
    except PluginError as error:
        reason = str(error)
    return Finding("failed", 1, reason, subject.script(case.source, work_limit=None, time_limit=1))


def repeats(subject: Subject) -> Finding:
    """Whether two searches that the work limit cuts short give one answer."""
    case, steps = hard_case(16, subject.seed), REPEATED_STEPS
    try:
        reason = difference(*(subject.solve(case.model, work_limit=steps) for _ in range(2)))
    except PluginError as error:
        reason = str(error)
    if reason:
        return Finding("failed", 1, reason, subject.script(case.source, work_limit=steps))
    return Finding("passed", 1)
