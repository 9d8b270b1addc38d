"""The suite catches each deliberately wrong backend, by the property that is meant for it."""

import os
import re
import runpy
import sys
import time
from dataclasses import replace
from pathlib import Path

import cloudpickle
import numpy as np
import pytest

import skyopt
from skyopt.blocks import Block, Linear
from skyopt.cli import main
from skyopt.plugin import Ability, Outcome, installed
from skyopt_conformance import sampling
from skyopt_conformance import suite as suite_module
from skyopt_conformance.suite import Suite

EXAMPLE = Path(__file__).parents[2] / "examples" / "backend" / "skyopt_branch.py"
Branch = runpy.run_path(str(EXAMPLE))["Branch"]
sound = Branch().solve


def on(task, **changes):
    """Solve another form than the task's, and pass on what is found."""
    inner = type(task)(replace(task.form, start=None, **changes), task.options)
    sound(inner)
    if inner.best is None:
        return Outcome.INFEASIBLE
    task.report_solution(inner.best)
    return Outcome.OPTIMAL


def drops_a_constraint(task):
    return on(task, constraints=task.form.constraints[1:])


def ignores_lower_bounds(task):
    rows = [replace(x, lower=x.lower - np.inf) for x in task.form.blocks(Linear)]
    return on(task, constraints=tuple(rows))


def reports_places_for_values(task):
    report, lower = task.report_solution, task.form.domains.lower
    task.report_solution = lambda values: report(values - lower)
    return sound(task)


def forgets_the_constant(task):
    report, form = task.report_solution, task.form
    constants = [level.constant for level in form.objective]
    task.report_solution = lambda values: report(values, np.subtract(form.cost(values), constants))
    return sound(task)


def calls_its_first_solution_optimal(task):
    return on(task, objective=())


def ignores_the_second_level(task):
    return on(task, objective=task.form.objective[:1])


def rounds_float_costs(task):
    levels = [
        replace(level, costs=tuple(replace(x, cost=np.trunc(x.cost)) for x in level.costs))
        for level in task.form.objective
    ]
    return on(task, objective=tuple(levels))


def takes_giving_up_for_infeasible(task):
    task.work_limit = 5
    outcome = sound(task)
    return Outcome.INFEASIBLE if task.best is None else outcome


def bound_off_by_one(task):
    outcome = sound(task)
    if task.best is not None and task.form.objective:
        task.report_bound(task.form.cost(task.best)[0] + 1)
    return outcome


def never_proves(task):
    sound(task)
    return Outcome.UNPROVED


def finds_nothing(task):
    return Outcome.UNPROVED


def crashes_on_negative_values(task):
    np.bincount(task.form.domains.values)
    return sound(task)


def writes_to_its_form(task):
    outcome = sound(task)
    for rows in task.form.blocks(Linear):
        rows.upper[:] += 1
    return outcome


def trusts_the_start(task):
    return sound(task) if task.form.start is None or task.best is None else Outcome.OPTIMAL


def is_wrong_on_two_threads(task):
    return sound(task) if task.threads == 1 else Outcome.INFEASIBLE


def ignores_the_seed(task):
    domains, chance = task.form.domains, np.random.default_rng(list(os.urandom(8)))
    task.report_solution(domains.values[domains.offsets[:-1] + chance.integers(domains.sizes)])
    return Outcome.UNPROVED


def ignores_the_clock(task):
    time.sleep(600)


def only_watches_the_clock(task):
    time.sleep(task.time_left())
    return Outcome.UNPROVED


def only_claims_to_bound(task):
    return Outcome.UNPROVED


EXACT = Branch.abilities
WRONG = [
    (drops_a_constraint, "valid", "invalid solution|break the form", {}),
    (ignores_lower_bounds, "valid", "invalid solution|break the form", {}),
    (reports_places_for_values, "valid", "domain|invalid solution", {}),
    (forgets_the_constant, "objective", "reported the objective", {}),
    (calls_its_first_solution_optimal, "optimal", "the optimum is", {}),
    (ignores_the_second_level, "optimal", "the optimum is", {"abilities": EXACT | Ability.LEVELS}),
    (rounds_float_costs, "optimal", "the optimum is", {}),
    (takes_giving_up_for_infeasible, "infeasible", "infeasible", {}),
    (bound_off_by_one, "bound", "the bound", {}),
    (never_proves, "finishes", "Ability.PROVE", {}),
    (finds_nothing, "easy", "no solution", {"abilities": Ability.NONE}),
    (crashes_on_negative_values, "runs", "ValueError", {}),
    (writes_to_its_form, "unchanged", "changed the arrays", {}),
    (trusts_the_start, "bad-start", "the optimum is", {}),
    (is_wrong_on_two_threads, "threads", "infeasible", {}),
    (ignores_the_seed, "repeatable", "and the next", {"kinds": (Block,)}),
    (ignores_the_clock, "time-limit", "searched on", {}),
    (only_watches_the_clock, "interruption", "searched on", {}),
    (only_claims_to_bound, "reports-bounds", "never called", {"abilities": EXACT | Ability.BOUND}),
]


def backend(solve, **declared):
    return type("Wrong", (Branch,), {"name": "wrong", "solve": staticmethod(solve), **declared})()


@pytest.fixture(autouse=True)
def sent_by_value():
    """The backends run in another process, which cannot import this module."""
    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    yield
    cloudpickle.unregister_pickle_by_value(sys.modules[__name__])


@pytest.mark.parametrize(
    ("solve", "name", "words", "declared"), WRONG, ids=[row[0].__name__ for row in WRONG]
)
def test_a_wrong_backend_is_caught(solve, name, words, declared):
    patience = 2 if name in ("time-limit", "interruption") else 60
    finding = Suite(backend(solve, **declared), patience=patience, shrink=False).check(name)
    assert finding.status == "failed"
    assert re.search(words, finding.reason)


def test_a_failure_is_shrunk_to_a_script_that_shows_it_again(monkeypatch, capsys):
    wrong = backend(calls_its_first_solution_optimal)
    finding = Suite(wrong).check("optimal")
    assert len(finding.source) < len(Suite(wrong, shrink=False).check("optimal").source)
    monkeypatch.setitem(installed().backends, "wrong", wrong)
    namespace = {}
    exec(finding.source, namespace)
    printed = capsys.readouterr().out
    best = skyopt.solve(namespace["m"], backend(sound), config=False).objective
    assert "optimal" in printed
    assert f"objective={best}" not in printed


def test_a_property_that_needs_an_ability_is_skipped_with_its_name():
    suite = Suite(backend(finds_nothing, abilities=Ability.NONE))
    needs = {"reordered": "PROVE", "repeatable": "REPEAT", "reports-bounds": "BOUND"}
    for name, ability in needs.items():
        finding = suite.check(name)
        assert (finding.status, finding.reason) == (
            "skipped",
            f"it does not declare Ability.{ability}",
        )


def test_a_false_claim_on_a_problems_instance_is_caught():
    suite = Suite(backend(lambda task: Outcome.INFEASIBLE))
    findings = [suite.check(f"problem-{name}") for name in installed().problems]
    assert any("infeasible" in finding.reason for finding in findings if finding.status == "failed")


def test_the_command_prints_the_failure_and_exits_with_1(monkeypatch, capsys):
    monkeypatch.setitem(installed().backends, "wrong", backend(never_proves))
    monkeypatch.setattr(suite_module, "properties", lambda: {"finishes": "It ends"})
    monkeypatch.setattr(sampling, "_SHRINK_SECONDS", 0)
    assert main(["conformance", "wrong"]) == 1
    printed = capsys.readouterr().out
    assert re.search(r"finishes +FAILED +\d+ +It ends", printed)
    assert "m = Model()" in printed
    assert printed.endswith("wrong: 0 passed, 1 failed, 0 skipped.\n")
