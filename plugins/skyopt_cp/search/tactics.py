"""Ways to make progress on a part. Each yields after a short turn, saying whether it made any."""

import itertools
from collections.abc import Iterator

from skyopt_cp.ledger import UNLIMITED
from skyopt_cp.search.ordering import Ordering, fitting, weighted
from skyopt_cp.search.part import Part
from skyopt_cp.search.tree import Ending

Tactic = Iterator[bool]
_FAILURES = 100
# A proof is begun afresh, with what has been learnt since, unless this much of it is done.
_PROMISING = 0.02


def try_start(part: Part) -> None:
    """Take the start solution if it is valid on this part, mending its auxiliary variables."""
    start, declared = part.context.start, part.context.network.form.declared
    if start is not None:
        guide = {variable: start[variable] for variable in part.variables}
        kept = {variable: bit for variable, bit in guide.items() if variable < declared}
        tree = part.tree(weighted, guide, follow=True)
        if tree.run([UNLIMITED] * len(part.bounds), _FAILURES, kept) is Ending.FOUND:
            part.take_solution()


def prove(part: Part, ordering: Ordering) -> Tactic:
    """Branch and bound in one tree, which is dropped ever more rarely, so that it ends."""
    context = part.context
    for attempt in itertools.count():
        tree, level, cost = part.tree(ordering), part.level, part.cost
        for turn in itertools.count(1):
            yield part.attempt(tree, _FAILURES * (1 + attempt // 2)) is Ending.FOUND
            if part.level != level or (context.network.capped and part.cost != cost):
                break
            if turn >= 1.5**attempt and tree.explored < _PROMISING * turn / 1.5**attempt:
                break


def restart(part: Part) -> Tactic:
    """Short searches with each ordering, from nothing or near the best solution."""
    context = part.context
    start = None if context.start is None else {v: context.start[v] for v in part.variables}
    styles = itertools.cycle(itertools.product((False, True), fitting(context)))
    for length, (follow, ordering) in zip(_luby(), styles, strict=False):
        guide = (part.best or start) if follow else None
        tree = part.tree(ordering, guide, follow)
        yield part.attempt(tree, _FAILURES * length) is Ending.FOUND


def probe(part: Part) -> Tactic:
    """Aim near the lower bound, where propagation is strongest: that raises it, or ends well."""
    orderings = itertools.cycle(fitting(part.context)[::-1])
    lengths = _luby()
    reach = 1 / 16
    while True:
        if part.best is None:
            yield False
            continue
        bound, cost = part.bounds[part.level], part.cost[part.level]
        target = bound + int((cost - bound) * reach)
        ending = part.attempt(part.tree(next(orderings)), _FAILURES * next(lengths), target)
        reach = max(reach / 2, 1 / 256) if ending is Ending.PAUSED else min(2 * reach, 1 / 2)
        is_large_step = ending is Ending.EXHAUSTED and 4 * (target + 1 - bound) > cost - bound
        yield ending is Ending.FOUND or is_large_step


def _luby() -> Iterator[int]:
    """1, 1, 2, 1, 1, 2, 4, ...: lengths of restarts that suit any spread of running times."""
    run, length = 1, 1
    while True:
        yield length
        run, length = (run + 1, 1) if run & -run == length else (run, 2 * length)
