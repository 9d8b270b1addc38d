"""Check a landing plan against the arrivals, without the model."""

import itertools
from collections import Counter

from skyopt.files import Table
from skyopt.plugin import Verdict
from skyopt_runway.instance import SEPARATION_S, Arrivals, RunwayOptions


def verify(arrivals: Arrivals, options: RunwayOptions, solution: Table) -> Verdict:
    listed = solution.text("callsign").tolist()
    counts, known = Counter(listed), arrivals.callsign.tolist()
    violations = [f"{name} lands {counts[name]} times" for name in known if counts[name] != 1]
    violations += [f"{name} is not among the arrivals" for name in counts if name not in known]
    if violations:
        return Verdict(violations=violations)

    landing = dict(zip(listed, solution.integers("landing_s").tolist(), strict=True))
    wake = dict(zip(known, arrivals.wake, strict=True))
    delays = [landing[name] - int(arrivals.earliest_s[row]) for row, name in enumerate(known)]
    for name, delay in zip(known, delays, strict=True):
        if not 0 <= delay <= options.max_delay_s:
            violations.append(f"{name} has a delay of {delay} s, not 0 to {options.max_delay_s}")
        if landing[name] % options.step_s:
            violations.append(f"{name} does not land on a multiple of {options.step_s} s")
    for leader, follower in itertools.combinations(sorted(known, key=landing.__getitem__), 2):
        gap = landing[follower] - landing[leader]
        needed = SEPARATION_S[wake[leader], wake[follower]]
        if gap < needed:
            violations.append(f"{follower} lands {gap} s after {leader}, and needs {needed} s")
    return Verdict(
        violations=violations,
        objective=(sum(delays),),
        metrics={"arrivals": len(known), "total_delay_s": sum(delays), "max_delay_s": max(delays)},
    )
