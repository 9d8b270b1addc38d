"""The driver's limits, sharing and reporting, on a scripted engine that compiles nothing."""

import contextlib
import threading
from types import SimpleNamespace

import numba
import numpy as np
import pytest

from skyopt import Model
from skyopt.plugin import Task
from skyopt.rewrite import normalize
from skyopt_local import jit
from skyopt_local.driver import drive
from skyopt_local.engine import Found
from skyopt_local.options import LocalOptions


class Scripted:
    """Finds ``x = values[steps]`` once it has taken that many steps."""

    chunk = 10

    def __init__(self, values, lie=0):
        self.values, self.lie, self.steps = values, lie, 0
        self.progress, self.offers = [], []

    def advance(self, steps, progress):
        self.steps += steps
        self.progress.append(progress)
        return True

    def best(self):
        reached = [value for steps, value in self.values.items() if steps <= self.steps]
        if not reached:
            return None
        return Found(np.array([min(reached), 1]), (float(min(reached) + self.lie), 1.0))

    def offer(self, found):
        self.offers.append(found.cost)

    def audit(self):
        pass


def run(searches, work_limit=None, **options):
    model = Model()
    x = model.variable("x", 0, 9, shape=2)
    model.minimize(x[0], x[1])
    form = normalize(model)
    task = Task(form, LocalOptions(**options), threads=len(searches), work_limit=work_limit)
    drive(SimpleNamespace(searches=lambda *_: searches), form, task)
    return task


def test_the_work_limit_is_kept_exactly_and_paces_the_progress():
    search = Scripted({0: 5, 25: 3, 26: 1})
    assert run([search], work_limit=25).best[0] == 3
    assert search.progress == [0, 0.4, 0.8]


def test_patience_counts_from_the_last_improvement():
    search = Scripted({0: 5, 20: 4, 60: 1})
    assert run([search], patience=35).best[0] == 4
    assert search.steps == 55


def test_stop_at_floor_ends_when_the_first_level_is_done_though_the_second_is_not():
    search = Scripted({0: 5, 30: 0})
    assert run([search], work_limit=1000, stop_at_floor=True).best.tolist() == [0, 1]
    assert search.steps == 30


def test_without_a_limit_progress_rises_again_and_again():
    search = Scripted({0: 5})
    run([search], patience=8000)
    assert (np.diff(search.progress) < 0).sum() == 3
    assert 0.99 < max(search.progress) < 1


def test_a_thread_is_offered_the_better_solution_of_another_once():
    class Waiting(Scripted):
        def advance(self, steps, progress):
            assert shared.wait(30)
            return super().advance(steps, progress)

    class Leading(Scripted):
        def advance(self, steps, progress):
            shared.set()
            return super().advance(steps, progress)

    shared, behind, ahead = threading.Event(), Waiting({0: 7}), Leading({0: 2})
    assert run([behind, ahead], work_limit=100).best[0] == 2
    assert (behind.offers, ahead.offers) == ([(2.0, 1.0)], [])


def test_a_fault_in_one_thread_stops_the_others_and_is_raised():
    broken = Scripted({})
    broken.advance = lambda *_: 1 / 0
    with pytest.raises(ZeroDivisionError):
        run([Scripted({0: 5}), broken])


def test_the_checked_mode_catches_a_wrong_cost():
    with pytest.raises(AssertionError):
        run([Scripted({0: 5}, lie=1)], work_limit=10, checked=True)


def test_the_clock_stops_once_around_a_compilation():
    events = []

    @contextlib.contextmanager
    def compiling():
        events.append("pause")
        yield
        events.append("resume")

    double = numba.njit(lambda x: 2 * x)
    with jit.CompilerWatch(compiling).installed():
        assert (double(2), double(3)) == (4, 6)
    assert events == ["pause", "resume"]


def test_a_kernel_works_where_no_cache_can_be_written():
    # numba finds no place to cache a function without a file, as with a read-only installation.
    scope = {}
    exec(compile("def double(x): return 2 * x", "nowhere/none.py", "exec"), scope)
    assert jit.kernel(scope["double"])(4) == 8


def test_the_cache_key_follows_the_functions_that_a_kernel_calls(tmp_path):
    keys = set()
    for factor in "23":
        (tmp_path / factor).mkdir()
        (tmp_path / factor / "callee.py").write_text(f"@inline\ndef f(x): return {factor} * x")
        keys.add(jit._fingerprint(tmp_path / factor))
    assert len(keys) == 2
