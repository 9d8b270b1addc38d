"""Solve the small instances that an installed problem makes of itself."""

import math
import tempfile
from pathlib import Path
from typing import Any

import skyopt
from skyopt import Answer, Status
from skyopt.plugin import Example, Problem
from skyopt_conformance.oracle import compare, enumerate_model
from skyopt_conformance.subject import Finding, Subject

_QUICK, _THOROUGH = (2, 5_000), (8, 20_000)
"""How many instances, and the most assignments to enumerate in each."""


def solves(subject: Subject, problem: Problem[Any, Any]) -> Finding:
    """Whether each answer passes the problem's own check, and agrees with enumeration."""
    count, most = _THOROUGH if subject.thorough else _QUICK
    enumerated = 0
    for number in range(count):
        seed = subject.seed * count + number
        try:
            with tempfile.TemporaryDirectory() as folder:
                example = problem.example(seed, Path(folder))
                if example is None:
                    return Finding("skipped", reason="the problem has no example()")
                answer = _solve(subject, problem, example)
                model = problem.formulate(answer.instance, answer.options).model
        except Exception as error:  # One broken plugin must not hide the other findings.
            reason = f"{type(error).__name__}: {error}"
            return Finding("failed", number + 1, reason, _script(subject, problem, seed))
        reason = _unfinished(subject, answer)
        if not reason and math.prod(model.domains.sizes.tolist()) <= most:
            reason = _untrue(answer, enumerate_model(model).optimum)
            enumerated += 1
        if reason:
            return Finding("failed", number + 1, reason, _script(subject, problem, seed))
    remark = f"{count - enumerated} too large to enumerate, and only verified"
    return Finding("passed", count, remark if enumerated < count else "")


def _solve(subject: Subject, problem: Problem[Any, Any], example: Example) -> Answer:
    return skyopt.solve_problem(
        problem,
        *example.inputs,
        options=example.options,
        backend=subject.backend,
        backend_options=subject.options,
        **subject.settings(),
    )


def _unfinished(subject: Subject, answer: Answer) -> str:
    if subject.is_exact and answer.status not in (Status.OPTIMAL, Status.INFEASIBLE):
        return f"it declares Ability.PROVE, but ended as '{answer.status}'"
    return ""


def _untrue(answer: Answer, optimum: tuple[float, ...] | None) -> str:
    if optimum is None:
        return "" if answer.solution is None else "there is a plan, but the model has no solution"
    if answer.status is Status.INFEASIBLE:
        return f"called infeasible, but the optimum is {optimum}"
    order = compare(answer.objective, optimum) if answer.objective else 0
    if order < 0 or (order > 0 and answer.status is Status.OPTIMAL):
        return f"the plan is '{answer.status}' at {answer.objective}, but the optimum is {optimum}"
    levels = zip(answer.bound or (), optimum, strict=False)
    if any(bound is not None and compare([bound], [cost]) > 0 for bound, cost in levels):
        return f"the bound {answer.bound} passes the optimum {optimum}"
    return ""


def _script(subject: Subject, problem: Problem[Any, Any], seed: int) -> str:
    given = {"backend": subject.backend.name, "backend_options": dict(subject.options)}
    arguments = ", ".join(f"{k}={v!r}" for k, v in (given | subject.settings()).items())
    return (
        "from pathlib import Path\n\n"
        "from skyopt import solve_problem\n"
        "from skyopt.plugin import installed\n\n"
        f"problem = installed().problem({problem.name!r})\n"
        f"example = problem.example({seed}, Path())\n"
        f"print(solve_problem(problem, *example.inputs, options=example.options, {arguments}))"
    )
