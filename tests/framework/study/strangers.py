"""A plugin whose backends and methods fail in every way. The tests install it on the path."""

import os
import re
import signal
import time
from pathlib import Path
from typing import ClassVar

import numpy as np

from skyopt.plugin import Generator, Options, Outcome, Plan, hookimpl
from tests.framework.doubles import Exhaustive, Shelves

SOLVES = []


def note(what):
    """Leave a line in the test's diary, which any process can append to."""
    with Path(os.environ["STRANGERS_DIARY"]).open("a") as diary:
        print(what, os.getpid(), file=diary)


def hog():
    hoard = np.ones(100_000_000)
    time.sleep(600)
    return hoard


class MoodOptions(Options):
    mood: str = "good"


class Moody(Exhaustive):
    name = "moody"
    Options = MoodOptions

    def solve(self, task):
        SOLVES.append(task.threads)
        note(f"solve {task.options.mood} seed={task.seed} threads={SOLVES}")
        match task.options.mood:
            case "crash":
                os.kill(os.getpid(), signal.SIGSEGV)
            case "hang":
                re.match(r"(a+)+$", "a" * 60 + "b")  # It holds the interpreter's lock meanwhile.
            case "hog":
                hog()
            case "gated":
                while task.seed > 1 and not Path(os.environ["STRANGERS_DIARY"] + ".open").exists():
                    time.sleep(0.02)
            case "boastful":
                task.report_solution([2, 1, 0])
                return Outcome.OPTIMAL
            case "gloomy":
                return Outcome.INFEASIBLE
        return super().solve(task)


class Racks(Shelves):
    name = "racks"
    methods: ClassVar = dict.fromkeys(
        [*Shelves.methods, "exit", "spin", "hog", "slow"], "For tests."
    )
    generators = (
        Generator(
            "items",
            "Three items.",
            Options,
            lambda _, seed, path: path.write_text(f"item,shelf\na,0\nb,0\nc,{seed % 3}\n"),
        ),
    )

    def read(self, inputs, options):
        note("read")
        return super().read(inputs, options)

    def formulate(self, instance, options):
        note("formulate")
        return super().formulate(instance, options)

    def solve(self, method, run):
        if method == "slow":
            self.verify = lambda *given: time.sleep(15) or Shelves.verify(self, *given)
            return run.solve_model()
        if method == "exit":
            os._exit(7)
        while method == "spin":
            time.sleep(1)
        return Plan(solution=hog()) if method == "hog" else super().solve(method, run)


@hookimpl
def skyopt_backends():
    return [Moody()]


@hookimpl
def skyopt_problems():
    return [Racks()]
