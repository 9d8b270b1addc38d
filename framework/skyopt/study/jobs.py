"""The two things that a study does in a process of their own: build an instance, and run once."""

import enum
import pickle
import tempfile
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import cloudpickle

from skyopt.errors import InputError, SkyoptError
from skyopt.files import csv_text
from skyopt.plugin import Options, installed, parse_options
from skyopt.solving.answer import Answer
from skyopt.solving.blame import blaming
from skyopt.solving.memory import SOLVE_MEGABYTES
from skyopt.solving.output import plain
from skyopt.solving.problems import AnyProblem, complete, read_instance
from skyopt.solving.referee import disagree
from skyopt.solving.result import Status
from skyopt.solving.run import Run
from skyopt.solving.settings import Settings

Record = dict[str, Any]
_MOST_STEPS = 500
# How the supervisor's messages say that a backend was ended.
_HUNG = "did not return at the time limit"
_NO_MEMORY = ("MemoryError", "want of memory", "bad_alloc", SOLVE_MEGABYTES.variable)


class Ending(enum.StrEnum):
    """How a run ended. Only one that is `OK` has a plan or a proof that counts."""

    OK = "ok"
    BROKE_RULES = "broke_rules"
    REFUSED = "refused"
    CRASHED = "crashed"
    HUNG = "hung"
    OUT_OF_MEMORY = "out_of_memory"


def failure(ending: Ending, message: str) -> Record:
    """The record of a job that gave no answer."""
    if ending is Ending.CRASHED and any(sign in message for sign in _NO_MEMORY):
        ending = Ending.OUT_OF_MEMORY
    return {"outcome": ending.value, "message": message, "status": Status.UNKNOWN.value}


def blame(error: BaseException) -> Record:
    if isinstance(error, SkyoptError):
        ending = Ending.REFUSED if isinstance(error, InputError) else Ending.CRASHED
        return failure(ending, str(error))
    return failure(Ending.CRASHED, f"{type(error).__name__}: {error}")


@dataclass(frozen=True)
class Build:
    """Read an instance and declare its model. `contents` has the files if they are not here."""

    problem: str
    inputs: tuple[Path, ...]
    options: Mapping[str, Any]
    contents: Mapping[Path, bytes] | None = None

    def __call__(self, watch: Callable[[Callable[[], float]], None]) -> Record:
        if self.contents is not None:
            return self._with_copies()(watch)
        problem = installed().problem(self.problem)
        options = parse_options(problem.Options, self.options, f"problem {problem.name!r}")
        began = time.monotonic()
        instance = read_instance(problem, self.inputs, options)
        read = time.monotonic()
        formulation = _formulation(problem, instance, options)
        seconds = {"read": read - began, "build": time.monotonic() - read}
        with blaming(problem):
            built = cloudpickle.dumps((problem.name, options, instance, formulation))
        return {"outcome": Ending.OK.value, "seconds": seconds, "built": built}

    def _with_copies(self) -> "Build":
        copies = {}
        for path, content in (self.contents or {}).items():
            copies[path] = Path(tempfile.mkdtemp(), path.name)
            copies[path].write_bytes(content)
        options = {k: copies[x] if isinstance(x, Path) else x for k, x in self.options.items()}
        inputs = tuple(copies[path] for path in self.inputs)
        return replace(self, inputs=inputs, options=options, contents=None)


def _formulation(problem: AnyProblem, instance: Any, options: Options) -> Any:
    try:
        with blaming(problem):
            return problem.formulate(instance, options)
    except InputError:
        return None  # Some methods need no model of the whole; the others will meet this again.


@dataclass(frozen=True)
class Solve:
    """One run on what `Build` made. `watch` is told how to ask whether the method overruns."""

    built: bytes
    settings: Settings

    def __call__(self, watch: Callable[[Callable[[], float]], None]) -> Record:
        name, options, instance, formulation = pickle.loads(self.built)
        problem, backend = installed().problem(name), installed().backend(self.settings.backend)
        run = Run(problem, instance, options, self.settings, backend, threading.Event(), None)
        if formulation is not None:
            run.formulation = formulation
        watch(run._overrun)
        return _record(complete(run))


def _record(answer: Answer) -> Record:
    told = {"seconds": dict(answer.seconds), "metrics": answer.metrics, "warnings": answer.warnings}
    solution = None if answer.solution is None else csv_text(answer.solution)
    if ended := _failure_of(answer):
        return plain(told | ended) | {"solution": solution}
    known = ("status", "stopped", "objective", "bound", "found_by", "bound_by", "explanation")
    record = {name: getattr(answer, name) for name in known}
    record |= {"outcome": Ending.OK, "outside_model": answer._is_outside_model}
    return plain(record | told | {"trace": _improvements(answer)}) | {"solution": solution}


def _failure_of(answer: Answer) -> Record | None:
    """A backend that had to be ended has failed, unless it found something first."""
    if answer.verdict.violations:
        return failure(Ending.BROKE_RULES, answer.verdict.violations[0])
    if answer.status is Status.UNKNOWN or answer.found_by == "start":
        for warning in answer.warnings:
            if warning.startswith(f"Backend {answer.backend!r}"):
                if _HUNG in warning:
                    return failure(Ending.HUNG, warning)
                if SOLVE_MEGABYTES.variable in warning:
                    return failure(Ending.OUT_OF_MEMORY, warning)
    return None


def _improvements(answer: Answer) -> list[tuple[float, tuple[float, ...]]]:
    """When each better plan was found. The last is the answer."""
    steps: list[tuple[float, tuple[float, ...]]] = []
    for step in answer.trace:
        if step.objective is not None and (not steps or step.objective != steps[-1][1]):
            steps.append((step.seconds, step.objective))
    if answer.solution is None:
        return []
    final = answer.objective or ()
    if not steps or any(map(disagree, steps[-1][1], final)):
        steps.append((answer.seconds["solve"], final))
    stride = len(steps) // _MOST_STEPS + 1
    return [*steps[:-1:stride], (steps[-1][0], final)]
