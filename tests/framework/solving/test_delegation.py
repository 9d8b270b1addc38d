"""A backend can have another solve a form, survives whatever that does, and leaves no process."""

import os
import subprocess
import time

import pytest

from skyopt import Model, PluginError, solve
from skyopt.plugin import Outcome
from tests.framework.doubles import Exhaustive, Scripted


def path_model():
    m = Model()
    x = m.variable("x", lower=0, upper=2, shape=3)
    m.add(x[:-1] != x[1:])
    m.minimize(x.sum(), x[0])
    return m, x


def relaying(backend, **how):
    """Reports what the other backend finds, in its name, and its fault as a warning."""

    def script(task):
        try:
            found = task.delegate(backend, task.form, **how)
        except PluginError as error:
            task.warn(str(error))
            return Outcome.UNPROVED
        for warning in found.warnings:
            task.warn(warning)
        with task.crediting(found.found_by):
            task.report_solution(found.values)
        with task.crediting(found.bound_by):
            for level, bound in enumerate(found.bounds):
                task.report_bound(bound, level)
        return found.outcome

    return Scripted(script)


def is_running(pid):
    status = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, text=True)
    return status.stdout.strip()[:1] not in ("", "Z")


@pytest.mark.parametrize("in_process", [False, True])
def test_the_result_names_who_found_the_solution_and_the_bound(in_process):
    result = solve(path_model()[0], relaying(Exhaustive(), in_process=in_process))
    assert (result.status, result.objective) == ("optimal", (1, 0))
    assert (result.found_by, result.bound_by) == ("exhaustive", "exhaustive")


def test_an_unbeaten_start_and_a_mere_floor_are_no_backends_merit():
    m, x = path_model()
    m.start_from(x, [2, 1, 0])
    result = solve(m, Scripted(lambda task: Outcome.UNPROVED))
    assert (result.found_by, result.bound_by) == ("start", None)


@pytest.mark.parametrize(
    ("script", "words"),
    [
        (lambda task: task.report_solution([0, 0, 0]), "invalid solution"),
        (lambda task: Outcome.OPTIMAL, "claimed the optimum"),
        (lambda task: 1 / 0, "ZeroDivisionError"),
        (lambda task: os._exit(7), "exit status 7"),
    ],
)
def test_a_fault_of_the_other_backend_can_be_caught(script, words):
    result = solve(path_model()[0], relaying(Scripted(script)))
    assert result.status == "unknown"
    assert words in result.warnings[0]


def test_a_backend_that_hangs_is_killed_and_its_solution_kept():
    def hang(task):
        task.report_solution([2, 1, 0])
        task.warn(str(os.getpid()))
        time.sleep(600)

    result = solve(path_model()[0], relaying(Scripted(hang), seconds=1.5))
    assert result.objective == (3, 2)
    assert not is_running(result.warnings[0])


def test_its_workers_die_with_a_backend_that_is_killed(tmp_path):
    def hold_the_interpreter(task):
        (tmp_path / "pid").write_text(str(os.getpid()))
        task.report_solution([2, 1, 0])
        sum(range(10**13))  # It cannot even notice that its pipe has closed.

    def die(task):
        task.delegate(
            Scripted(hold_the_interpreter),
            task.form,
            on_news=lambda found: found.values is None or os._exit(9),
        )

    with pytest.raises(PluginError, match="exit status 9"):
        solve(path_model()[0], Scripted(die))
    pid, deadline = (tmp_path / "pid").read_text(), time.monotonic() + 20
    while is_running(pid) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not is_running(pid)
