"""Algorithms 2 and 3: level by level, then large neighbourhood search with level changes."""

import numpy as np

from skyopt.plugin import Plan
from skyopt_atm.conflicts.instance import LEVEL_FT
from skyopt_atm.conflicts.maneuvers import EXCLUDED, NONE, changes_of
from skyopt_atm.conflicts.smilo import coarse, optimise
from skyopt_atm.conflicts.subproblem import ConflictRun, Search


def spatial(run: ConflictRun) -> Plan:
    """Resolve each level alone, then improve one level at a time until none gets better."""
    level = np.round(run.instance.altitude_ft / LEVEL_FT).astype(int)
    pieces = {int(each): np.flatnonzero(level == each).tolist() for each in np.unique(level)}
    search, sets = Search(run), coarse(run.options)

    # Algorithm 3, lines 3 to 5. These solves are not refined: the search below does that, and it
    # needs the time more, since only level changes resolve a crowded level.
    horizontal = changes_of(sets.model_copy(update={"level_changes": 0}))
    seconds = run.time_left() / (6 * len(pieces))
    for aircraft in pieces.values():
        search.improve(dict.fromkeys(aircraft, horizontal), seconds)

    # Algorithm 2, from the lowest level up, but with conflicts before fuel. An improvement reopens
    # only the levels that it can affect, since the subproblems of the rest are as they were.
    reach = 2 * run.options.level_changes + 1
    waiting = list(pieces)
    while waiting and not run.should_stop():
        unresolved = [
            each for each in waiting if EXCLUDED in (search.best.maneuvers[i] for i in pieces[each])
        ]
        waiting.remove(chosen := (unresolved or waiting)[0])
        if all(search.best.maneuvers[i] == NONE for i in pieces[chosen]):
            continue
        if optimise(search, pieces[chosen], sets, run.time_left() / (len(waiting) + 2)):
            related = [each for each in pieces if 0 < abs(each - chosen) <= reach]
            waiting += [each for each in related if each not in waiting]
    return search.plan()
