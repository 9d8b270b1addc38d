"""Both backends, and Pyomo's other solvers, against enumeration and at their limits."""

import contextlib
import shutil
import threading
import time

import numpy as np
import psutil
import pytest
from hypothesis import given, settings

import skyopt
from skyopt import InputError, Model, Status
from skyopt.plugin import Outcome, Task
from skyopt.rewrite import normalize
from skyopt_conformance.oracle import check_result
from skyopt_conformance.strategies import models
from skyopt_milp.backends import PyomoBackend, PyomoOptions


def program(solver, executable):
    absent = pytest.mark.skipif(
        not shutil.which(executable), reason=f"{executable} is not installed"
    )
    return pytest.param("pyomo", {"solver": solver}, marks=absent, id=solver)


HIGHS = [pytest.param(name, {}, id=name) for name in ("highs", "pyomo")]
PROGRAMS = [program("cbc", "cbc"), program("glpk", "glpsol")]


def solve(model, backend, options=None, **settings):
    return skyopt.solve(model, backend, options=options, config=False, threads=1, **settings)


def knapsacks(items=40, rows=6):
    """Hard to prove, and easy to improve from the empty start."""
    weights = np.random.default_rng(0).integers(500, 1000, (rows, items))
    m = Model()
    x = m.variable("x", 0, 1, shape=items)
    m.add((weights * x).sum(axis=1) <= weights.sum(axis=1) // 2)
    m.minimize(-(weights.sum(axis=0) * x).sum())
    m.start_from(x, 0)
    return m


@pytest.mark.parametrize(("backend", "options"), HIGHS + PROGRAMS)
def test_small_models_are_proved_in_silence(backend, options):
    @settings(max_examples=20)
    @given(models())
    def check(case):
        result = solve(case.model, backend, options)
        check_result(case.truth, result, proved=True)
        assert not result.warnings

    check()


@pytest.mark.parametrize(("backend", "options"), HIGHS + PROGRAMS[:1])
def test_a_work_limit_ends_the_search_with_its_best_solution(backend, options):
    result = solve(knapsacks(), backend, options, work_limit=5)
    assert (result.status, result.stopped) == (Status.FEASIBLE, skyopt.Stopped.FINISHED)
    assert result.objective[0] < 0


@pytest.mark.parametrize(("backend", "options"), PROGRAMS)
def test_a_program_is_given_the_time_limit(backend, options):
    result = solve(knapsacks(), backend, options, time_limit=1.5)
    assert result.status is Status.FEASIBLE
    assert result.objective[0] < 0


@pytest.mark.parametrize(("backend", "options"), HIGHS)
def test_solutions_and_bounds_come_in_time_to_outlive_an_interruption(backend, options):
    stop = threading.Event()

    def interrupt(progress):
        if progress.objective and progress.objective[0] < 0 and progress.bound[0] > floor:
            stop.set()

    model = knapsacks()
    floor = model.cost(np.ones(40, dtype=int))[0]
    result = solve(model, backend, options, on_progress=interrupt, stop=stop)
    assert (result.status, result.stopped) == (Status.FEASIBLE, skyopt.Stopped.INTERRUPTED)
    assert floor < result.bound[0] < result.objective[0] < 0


@pytest.mark.parametrize(("backend", "options"), HIGHS)
def test_a_gap_that_the_user_allows_is_not_called_optimal(backend, options):
    result = solve(knapsacks(), backend, {"parameters": "mip_rel_gap=0.2"})
    assert result.status is Status.FEASIBLE


@pytest.mark.parametrize(
    ("backend", "limit"),
    [("highs", "SKYOPT_MAX_NONZEROS"), ("pyomo", "SKYOPT_MAX_PYOMO_NONZEROS")],
)
def test_a_model_too_large_keeps_its_start_and_says_why(backend, limit, monkeypatch):
    monkeypatch.setenv(limit, "100")
    result = solve(knapsacks(), backend)
    assert (result.status, result.objective) == (Status.FEASIBLE, (0,))
    assert f"too large for backend {backend!r}" in result.warnings[0]
    assert limit in result.warnings[0]


@pytest.mark.parametrize(
    ("backend", "options", "words"),
    [
        ("pyomo", {"solver": "nonesuch"}, "'nonesuch'.* knows no such solver"),
        ("highs", {"parameters": "nonesuch=1"}, "no option 'nonesuch'"),
        ("highs", {"parameters": "presolve"}, "NAME=VALUE"),
    ],
)
def test_a_bad_option_is_refused_by_name(backend, options, words):
    with pytest.raises(InputError, match=words):
        solve(knapsacks(), backend, options)


def test_a_solver_that_is_not_installed_is_refused():
    name = next(name for name in ("scip", "ipopt", "baron") if not shutil.which(name))
    with pytest.raises(InputError, match=f"'{name}'.* not installed"):
        solve(knapsacks(), "pyomo", {"solver": name})


@pytest.mark.parametrize(("backend", "options"), PROGRAMS)
def test_an_interruption_ends_a_program_and_keeps_the_start(backend, options):
    stop = threading.Event()
    task = Task(normalize(knapsacks()), PyomoOptions(**options))
    task.should_stop = stop.is_set
    earlier = psutil.Process().children()

    def interrupt():
        while not running(earlier):
            time.sleep(0.01)
        stop.set()

    threading.Thread(target=interrupt, daemon=True).start()
    assert PyomoBackend().solve(task) is Outcome.UNPROVED
    assert task.best is not None
    assert not running(earlier)


def running(earlier):
    """The names of the programs that are solving a model file."""
    names = []
    for child in set(psutil.Process().children()) - set(earlier):
        with contextlib.suppress(psutil.Error):
            if any(word.endswith(".lp") for word in child.cmdline()):
                names.append(child.name())
    return names
