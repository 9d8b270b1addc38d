"""`solve` checks every answer, settles trivial models itself, and survives any backend."""

import dataclasses
import os
import signal
import subprocess
import sys
import threading
import time

import numpy as np
import psutil
import pytest

from skyopt import InputError, Model, ModelError, PluginError, solve
from skyopt.plugin import Outcome
from tests.framework.doubles import Exhaustive, Scripted

POOR, BEST = [2, 1, 0], [0, 1, 0]


def path_model():
    m = Model()
    x = m.variable("x", lower=0, upper=2, shape=3)
    m.add(x[:-1] != x[1:], "neighbours differ")
    m.minimize(x.sum())
    return m, x


def reporting(values, outcome=Outcome.UNPROVED, *, claim=None, bound=None, then=lambda task: None):
    def script(task):
        if bound is not None:
            task.report_bound(bound)
        if values is not None:
            task.report_solution(values, claim)
        then(task)
        return outcome

    return Scripted(script)


def hang(task):
    time.sleep(600)


def is_running(pid):
    try:
        return psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def test_a_result_reads_expressions_and_cannot_be_changed():
    m, x = path_model()
    result = solve(m, Exhaustive())
    assert (result.status, result.stopped) == ("optimal", "finished")
    assert (result.objective, result.bound) == ((1,), (1,))
    assert (result[x].tolist(), result[x.max()]) == (BEST, 1)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.status = "unknown"
    with pytest.raises(ValueError, match="read-only"):
        result.values[0] = 1
    with pytest.raises(ModelError, match="model that was solved"):
        result[path_model()[1]]


def test_levels_are_solved_in_turn_for_a_backend_that_takes_one():
    m, x = path_model()
    m.minimize(x[1], -x[0], x.sum())
    result = solve(m, Exhaustive())
    assert (result.status, result.objective, result[x].tolist()) == (
        "optimal",
        (0, -2, 3),
        [2, 0, 1],
    )


def test_the_trace_holds_only_improvements():
    steps = []
    backend = reporting(POOR, then=lambda t: [t.report_solution(v) for v in ([2, 1, 2], [1, 0, 1])])
    result = solve(path_model()[0], backend, on_progress=steps.append)
    assert [step.objective for step in result.trace] == [None, (3,), (2,)]
    assert tuple(steps) == result.trace


def test_finding_nothing_is_unknown():
    m, x = path_model()
    result = solve(m, reporting(None))
    assert (result.status, result.objective, result.values) == ("unknown", None, None)
    with pytest.raises(ModelError, match="no solution"):
        result[x]


def test_a_bound_is_rounded_up_and_proves_a_solution_that_meets_it():
    assert solve(path_model()[0], reporting(BEST, bound=0.2)).status == "optimal"
    assert solve(path_model()[0], reporting(POOR, bound=0.2)).bound == (1,)


@pytest.mark.parametrize(
    ("declare", "status"),
    [
        (lambda m: None, "optimal"),
        (lambda m: m.minimize(4), "optimal"),
        (lambda m: m.add(False), "infeasible"),
        (lambda m: m.variable("x", lower=1, upper=0), "infeasible"),
        (lambda m: m.add(m.variable("x", lower=0, upper=5) > 5), "infeasible"),
        (lambda m: m.add(m.variable("x", lower=0, upper=5, shape=3).sum() > 15), "infeasible"),
        (lambda m: m.minimize(m.variable("x", lower=2, upper=2, shape=3).max()), "optimal"),
    ],
)
def test_trivial_models_never_reach_the_backend(declare, status):
    m = Model()
    declare(m)
    assert solve(m, Scripted(lambda task: 1 / 0)).status == status


@pytest.mark.parametrize(
    ("backend", "fault"),
    [
        (reporting([1, 1, 0]), "invalid solution: 'neighbours differ' is broken at row 0"),
        (reporting([9, 1, 0]), r"x\[0\] = 9 is outside its domain"),
        (reporting(POOR, claim=[2]), r"objective \(2.0,\) for a solution that costs \(3,\)"),
        (reporting(POOR, bound=4), "bound 4.0, but a solution costs 3"),
        (reporting(POOR, bound=np.nan), "bound nan"),
        (reporting(POOR, Outcome.INFEASIBLE), "infeasible, although"),
        (reporting(None, Outcome.OPTIMAL), "without reporting a solution"),
        (reporting([0, 1]), "3 whole numbers were expected"),
        (reporting([0, 0.5, 0]), "not whole numbers"),
        (reporting(None, "optimal"), "instead of a skyopt.plugin.Outcome"),
        (Scripted(lambda task: 1 / 0), "crashed: ZeroDivisionError"),
        (Scripted(lambda task: sys.exit(3)), "crashed: SystemExit"),
        (Scripted(lambda task: os._exit(7)), "crashed with exit status 7"),
    ],
)
def test_a_wrong_answer_is_an_error_that_names_the_backend(backend, fault):
    with pytest.raises(PluginError, match=f"Backend 'scripted' .*{fault}"):
        solve(path_model()[0], backend)


def test_what_a_backend_prints_becomes_a_warning(capfd):
    result = solve(path_model()[0], reporting(POOR, then=lambda task: os.write(1, b"chatter")))
    assert result.warnings == ("Backend 'scripted' printed: chatter",)
    assert capfd.readouterr().out == ""


def test_a_backend_that_ignores_the_limit_is_killed_and_its_solution_kept():
    def announce_and_hang(task):
        task.warn(os.getpid())
        hang(task)

    result = solve(path_model()[0], reporting(POOR, then=announce_and_hang), time_limit=1)
    assert (result.status, result.stopped, result.objective) == ("feasible", "time_limit", (3,))
    assert "did not return at the time limit" in result.warnings[1]
    assert not is_running(result.warnings[0])


def test_compilation_is_off_the_clock():
    def script(task):
        with task.compiling():
            time.sleep(2.5)
        if not task.should_stop():
            task.report_solution(POOR)
        return Outcome.UNPROVED

    result = solve(path_model()[0], Scripted(script), time_limit=1.5)
    assert (result.objective, result.stopped) == ((3,), "finished")
    assert result.compile_seconds > 2.5 > result.seconds


def test_endless_compilation_is_a_fault(monkeypatch):
    def script(task):
        with task.compiling():
            hang(task)

    monkeypatch.setenv("SKYOPT_MAX_COMPILE_SECONDS", "1")
    with pytest.raises(PluginError, match="SKYOPT_MAX_COMPILE_SECONDS"):
        solve(path_model()[0], Scripted(script))


@pytest.mark.parametrize("how", ["signal", "event"])
def test_an_interruption_returns_the_best_solution_so_far(how):
    stop = threading.Event()

    def interrupt(step):
        if step.objective:
            stop.set() if how == "event" else signal.raise_signal(signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solve(
            path_model()[0], reporting(POOR, then=hang), on_progress=interrupt, stop=stop
        )
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, previous)
    assert (result.status, result.stopped, result.objective) == ("feasible", "interrupted", (3,))


def test_a_worker_does_not_outlive_a_program_that_is_killed(tmp_path):
    script = tmp_path / "unguarded.py"
    script.write_text(
        "import os, pathlib, time, skyopt, skyopt.plugin\n"
        "class Hanging(skyopt.plugin.Backend):\n"
        "    name, contract = 'hanging', 1\n"
        "    def solve(self, task):\n"
        "        pathlib.Path('pid').write_text(str(os.getpid()))\n"
        "        os.kill(os.getppid(), 9)\n"
        "        time.sleep(600)\n"
        "m = skyopt.Model()\n"
        "m.variable('x', 0, 1)\n"
        "skyopt.solve(m, Hanging())\n"
    )
    assert subprocess.run([sys.executable, script], cwd=tmp_path).returncode == -9
    worker, deadline = (tmp_path / "pid").read_text(), time.monotonic() + 30
    while is_running(worker) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert not is_running(worker)


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        ({"backend": "locl"}, "no backend 'locl'. Did you mean 'local'"),
        ({"backend": "local", "options": {"stratgy": "tabu"}}, "Did you mean 'strategy'"),
        ({"backend": "local", "options": {"strategy": 3}}, "'strategy' of backend 'local'"),
        ({"time_limit": -1}, "'time_limit'"),
        ({"threads": 0}, "'threads'"),
    ],
)
def test_bad_arguments_are_refused_by_name(arguments, advice):
    with pytest.raises(InputError, match=advice):
        solve(path_model()[0], **arguments)
