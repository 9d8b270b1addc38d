"""Algorithm 1: solve on a few manoeuvres, and redraw them around the answer."""

import math
from collections.abc import Sequence

from skyopt.plugin import Plan
from skyopt_atm.conflicts.maneuvers import EXCLUDED, Kind, Maneuver, changes_of, either_way
from skyopt_atm.conflicts.options import ConflictOptions
from skyopt_atm.conflicts.subproblem import ConflictRun, Search


def smilo(run: ConflictRun) -> Plan:
    """Run the procedure on all aircraft."""
    search = Search(run)
    optimise(search, range(len(run.instance)), coarse(run.options), run.time_left())
    return search.plan()


def optimise(search: Search, free: Sequence[int], sets: ConflictOptions, seconds: float) -> bool:
    """Improve the manoeuvres of these aircraft, starting from the changes that `sets` lists.

    Every solve holds the best plan so far, and takes at most half of the time that is left. This
    ends because the sets widen only up to a limit, and a cost falls by 0.01 kg at least.
    Returns whether the plan got better.
    """
    run, before = search.run, search.best.objective
    end = run.elapsed() + seconds

    def solve(changes: dict[int, list[Maneuver]]) -> bool:
        return search.improve(changes, (end - run.elapsed()) / 2)

    solve(dict.fromkeys(free, changes_of(sets)))
    while not run.should_stop() and any(search.best.maneuvers[i] == EXCLUDED for i in free):
        if (wider := widened(sets)) == sets:
            break
        solve(dict.fromkeys(free, changes_of(sets := wider)))
    tried = None
    for finest in (False, True):
        while not run.should_stop() and run.elapsed() < end and search.best.objective > (0, 0):
            changes = {i: refined(search.best.maneuvers[i], sets, finest) for i in free}
            if changes == tried or not solve(tried := changes):
                break
    return search.best.objective < before


def coarse(options: ConflictOptions) -> ConflictOptions:
    """Four changes of each kind (section 5.3): the largest and half of it, either way.

    Options that list no more than that are taken as they are.
    """

    def two(sizes: tuple[float, ...]) -> tuple[float, ...]:
        return sizes if len(sizes) <= 2 else (max(sizes) / 2, max(sizes))

    return options.model_copy(
        update={"headings": two(options.headings), "speeds": two(options.speeds)}
    )


def widened(sets: ConflictOptions) -> ConflictOptions:
    """Line 37: all changes doubled, or scaled by what is left up to the widest allowed."""

    def doubled(sizes: tuple[float, ...], widest: float) -> tuple[float, ...]:
        if not sizes or max(sizes) >= widest:
            return sizes
        scale = min(2, widest / max(sizes))
        return (*(round(scale * size, 1) for size in sizes[:-1]), min(2 * sizes[-1], widest))

    return sets.model_copy(
        update={
            "headings": doubled(sets.headings, sets.widest_heading),
            "speeds": doubled(sets.speeds, sets.widest_speed),
        }
    )


def refined(maneuver: Maneuver, sets: ConflictOptions, finest: bool = False) -> list[Maneuver]:
    """Lines 12 to 34: the changes to offer next to an aircraft that has this manoeuvre.

    The paper spreads them from 0 to its size, and so never tries one slightly smaller than a
    large change. The `finest` are the whole numbers just below it.
    """
    if maneuver == EXCLUDED:
        return changes_of(sets)
    sizes = {Kind.HEADING: sets.headings, Kind.SPEED: sets.speeds}
    levels = either_way(Kind.LEVEL, range(1, sets.level_changes + 1))
    kind, amount = maneuver
    if kind in sizes:
        count = 2 * len(sizes[kind])
        step = max(math.floor(abs(amount) / count), 1)  # The paper's can round down to 0.
        whole = range(1, math.ceil(abs(amount)))
        smaller = whole[-(2 * count - 1) :] if finest else whole[step - 1 :: step]
        return [*(Maneuver(kind, math.copysign(size, amount)) for size in smaller), *levels]
    slight = [
        either_way(kind, [size for size in range(1, len(listed) + 1) if size <= max(listed)])
        for kind, listed in sizes.items()
    ]
    return [*slight[0], *slight[1], *levels]
