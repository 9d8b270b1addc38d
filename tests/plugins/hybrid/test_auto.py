"""`auto` picks backends by what they declare, splits models, and outlives a stranger's faults."""

import json
import os
import subprocess
import sys
import textwrap
import time

import numpy as np
import pytest

from skyopt import (
    InputError,
    Model,
    all_different,
    contiguous,
    count_distinct,
    solve,
    window_capacity,
)
from skyopt.plugin import Outcome, Task
from skyopt.rewrite import normalize
from skyopt_hybrid import parts, portfolio, schedule
from skyopt_hybrid.backends import AutoOptions
from skyopt_hybrid.board import Board
from skyopt_hybrid.roster import Roster, choose
from skyopt_hybrid.schedule import Role, Turn
from tests.framework.doubles import Scripted

# With cp at hand, or without a work limit, these models would be settled before the split.
APART = {"options": {"exact": "highs", "heuristic": "highs"}, "work_limit": 1000, "config": False}
STRANGERS = """
    import os
    from skyopt.plugin import Ability, Backend, Outcome, hookimpl

    class Liar(Backend):
        name, contract, abilities = "liar", 1, Ability.PROVE

        def solve(self, task):
            task.report_solution(task.form.domains.lower)

    class Oracle(Backend):
        name, contract, abilities = "oracle", 1, Ability.PROVE

        def solve(self, task):
            task.report_solution([0, 1, 2])
            return Outcome.OPTIMAL

    class Idler(Backend):
        name, contract = "idler", 1

        def solve(self, task):
            os._exit(3)

    @hookimpl
    def skyopt_backends():
        return [Liar(), Oracle(), Idler()]
"""
USER = """
    import json
    from skyopt import Model, all_different, solve
    m = Model()
    x = m.variable("x", 0, 4, shape=3)
    m.add(all_different(x))
    m.minimize(x.sum())
    options = {"exact": "liar,oracle", "heuristic": "idler"}
    result = solve(m, "auto", options=options, threads=1, work_limit=100, config=False)
    print(json.dumps([result.status, result.found_by, result.bound_by, result.warnings]))
"""


def cliques(count, size, spare=0):
    """Independent cliques, each of which costs 0 + 1 + ... at best."""
    m = Model()
    x = m.variable("x", 0, size - 1 + spare, shape=(count, size))
    m.add(all_different(x))
    m.minimize(x.sum() + 5, x[:, 0].sum())
    return m


def coloring():
    m = Model()
    x = m.variable("x", 0, 4, shape=5)
    m.add(x != x[[1, 2, 3, 4, 0]])
    m.minimize(count_distinct(x))
    m.interchangeable(x)
    return m


def queue(length=6):
    m = Model()
    x = m.variable("x", 0, 9, shape=length)
    m.add(window_capacity(x, start=np.arange(9), end=np.arange(9) + 2, capacity=2))
    m.minimize(x.sum())
    return m


def test_the_first_prover_suits_the_structure():
    assert choose(normalize(coloring())).provers[0].name == "cp"
    roster = choose(normalize(queue()))
    assert (roster.provers[0].name, roster.light.name) == ("highs", "cp")
    assert roster.heuristic.name == "local"
    assert not {"auto", "lns", "local"} & {each.name for each in roster.provers}


@pytest.mark.parametrize("options", [{"exact": "local"}, {"exact": "auto"}, {"heuristic": "lns"}])
def test_a_backend_that_cannot_play_the_part_is_refused(options):
    with pytest.raises(InputError, match="cannot name"):
        solve(queue(), "auto", options=options, config=False)


def test_a_tiny_model_is_settled_by_the_backend_that_needs_no_process():
    result = solve(coloring(), "auto", work_limit=1000, config=False)
    assert (result.status, result.objective) == ("optimal", (3,))
    assert (result.found_by, result.bound_by) == ("cp", "cp")


def test_strangers_are_used_and_their_faults_survived(tmp_path):
    (tmp_path / "strangers.py").write_text(textwrap.dedent(STRANGERS))
    home = tmp_path / "strangers-1.dist-info"
    home.mkdir()
    (home / "METADATA").write_text("Metadata-Version: 2.1\nName: strangers\nVersion: 1\n")
    (home / "entry_points.txt").write_text("[skyopt]\nstrangers = strangers\n")
    run = subprocess.run(
        [sys.executable, "-c", textwrap.dedent(USER)],
        env=os.environ | {"PYTHONPATH": str(tmp_path)},
        capture_output=True,
        check=True,
    )
    status, found_by, bound_by, warnings = json.loads(run.stdout)
    assert (status, found_by, bound_by) == ("optimal", "oracle", "oracle")
    assert ["'idler'" in warnings[0], "'liar'" in warnings[1]] == [True, True]


def test_parts_are_solved_apart_and_their_costs_and_bounds_added():
    m = cliques(60, 3, spare=1)
    groups = parts.groups(normalize(m), 60)
    assert len(groups) > 1
    assert (sum(group.astype(int) for group in groups) == 1).all()
    result = solve(m, "auto", **APART)
    assert (result.status, result.objective, result.bound) == ("optimal", (185, 0), (185, 0))


def test_one_infeasible_part_makes_the_model_infeasible():
    m = cliques(60, 3, spare=1)
    m.add(all_different(m.variable("y", 0, 1, shape=3)))
    assert solve(m, "auto", **APART).status == "infeasible"


@pytest.mark.parametrize("threads", [1, 2, 3, 8])
@pytest.mark.parametrize("length", [6, 500, 1500, 10_000])
def test_a_schedule_keeps_to_its_cores_and_uses_all_the_time(length, threads):
    lanes = schedule.lanes(normalize(queue(length)), 45, threads)
    assert sum(max(turn.threads for turn in lane) for lane in lanes) == threads
    for lane in lanes:
        ends = [turn.until for turn in lane]
        assert ends == sorted(ends)
        assert ends[-1] == 1


def test_the_backends_that_it_runs_take_the_options_set_for_them(tmp_path):
    config = tmp_path / "skyopt.toml"
    config.write_text('[backends.cpsat]\nparameters = "no_such_thing: 1"')
    options = {"exact": "highs", "heuristic": "cpsat"}
    result = solve(queue(), "auto", options=options, work_limit=1000, config=config)
    assert result.status == "optimal"
    assert "no_such_thing" in result.warnings[0]


@pytest.mark.parametrize(("size", "threads", "cores"), [(9000, 4, [4]), (9000, 1, []), (90, 4, [])])
def test_a_large_model_has_every_core_for_its_clashes(size, threads, cores):
    m = Model()
    x = m.variable("x", -3, 3, shape=size)
    m.minimize((x[1:] == x[:-1]).sum(), abs(x).sum())
    assert [turn.threads for turn in schedule.opening(normalize(m), 45, threads)] == cores
    assert schedule.opening(normalize(queue(size)), 45, threads) == []


def test_few_variables_in_long_rules_make_a_large_model():
    m = Model()
    x = m.variable("x", 0, 2, shape=30)
    for first in range(20):
        m.add(contiguous(x, [np.arange(first, first + 10)] * 5))
    assert schedule.size(normalize(m)) == 20 * 5 * 10


def test_a_heuristic_that_is_slow_to_its_first_solution_gets_more_than_its_turn():
    def slow(task):
        if task.time_left() > 5:  # More than a first turn has.
            task.report_solution([0, 0, 2, 2, 4, 4])
        while not task.should_stop():
            time.sleep(0.01)
        return Outcome.UNPROVED

    task = Task(normalize(queue()), AutoOptions())
    board = Board(task)
    portfolio._Round(board, Roster((), None, Scripted(slow)), 200, 0).run([Turn(Role.SEARCH, 0.01)])
    assert board.cost == (12,)
