"""From a problem's input to its verified answer."""

import logging
import os
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from skyopt.errors import InputError, PluginError
from skyopt.files import TableOptions, read_table
from skyopt.plugin import Ability, Backend, Options, Plan, Problem, Verdict, installed
from skyopt.plugin.options import parse_options, suggestion
from skyopt.solving.answer import Answer
from skyopt.solving.blame import blaming, expect, watching
from skyopt.solving.explain import any_prover, explain_with
from skyopt.solving.interrupt import catching_interrupt
from skyopt.solving.referee import disagree
from skyopt.solving.result import Progress, Status, Stopped
from skyopt.solving.run import Run
from skyopt.solving.settings import Config, Settings, resolve
from skyopt.solving.solve import choose_backend

AnyProblem = Problem[Any, Any]
log = logging.getLogger("skyopt")


def solve_problem(
    problem: str | AnyProblem,
    *inputs: Any,
    options: Mapping[str, Any] | None = None,
    backend: str | Backend[Any] | None = None,
    backend_options: Mapping[str, Any] | None = None,
    method: str | None = None,
    time_limit: float | None = None,
    work_limit: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    explain: bool = False,
    config: Config = True,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Answer:
    """Read, solve and verify an instance, as ``skyopt solve`` does.

    Parameters
    ----------
    problem
        The name of an installed problem, or an instance of one.
    *inputs
        Paths, or the objects that the problem takes, such as DataFrames.
    options, backend_options
        The problem's options and the backend's.
    method
        ``model``, or one of the problem's procedures.
    explain
        Whether to name the constraints that conflict, if the model is infeasible.
    backend, time_limit, work_limit, seed, threads, config, on_progress, stop
        As in `solve`.
    """
    chosen = find_problem(problem)
    given = {"time_limit": time_limit, "work_limit": work_limit, "seed": seed, "threads": threads}
    settings = resolve(given | {"method": method}, config, chosen.name)
    engine, _ = choose_backend(settings, backend, backend_options)
    merged = settings.backends.get(engine.name, {}) | dict(backend_options or {})
    tables = settings.backends | {engine.name: merged}
    settings = settings.model_copy(update={"backend": engine.name, "backends": tables})
    parsed = problem_options(chosen, settings, options)
    return answer_with(settings, chosen, inputs, parsed, engine, explain, on_progress, stop)


def check_solution(
    problem: str | AnyProblem,
    *inputs: Any,
    solution: Any,
    options: Mapping[str, Any] | None = None,
    config: Config = True,
) -> Verdict:
    """Check a solution (a file or a DataFrame) against the input, as ``skyopt check`` does.

    The solution is valid if the verdict has no `violations`.
    """
    chosen = find_problem(problem)
    parsed = problem_options(chosen, resolve({}, config, chosen.name), options)
    # The user's names for columns hold here too. The input's code page does not: we write UTF-8.
    columns = parsed.model_copy(update={"encoding": None})
    table = read_table(solution, columns if isinstance(columns, TableOptions) else None)
    instance = read_instance(chosen, inputs, parsed)
    with blaming(chosen):
        return expect(chosen, chosen.verify(instance, parsed, table), Verdict)


def find_problem(problem: str | AnyProblem) -> AnyProblem:
    return installed().problem(problem) if isinstance(problem, str) else problem


def problem_options(
    problem: AnyProblem, settings: Settings, given: Mapping[str, Any] | None
) -> Options:
    """The problem's options from the settings, with the `given` ones on top."""
    aliases = {field.alias: name for name, field in problem.Options.model_fields.items()}
    merged = {
        aliases.get(key, key.replace("-", "_")): value
        for layer in (settings.problems.get(problem.name, {}), given or {})
        for key, value in layer.items()
    }
    return parse_options(problem.Options, merged, f"problem {problem.name!r}")


def read_instance(problem: AnyProblem, inputs: Sequence[Any], options: Options) -> Any:
    if not inputs:
        raise InputError(f"Problem {problem.name!r} needs an input file.")
    log.info("Reading the input")
    with blaming(problem):
        return problem.read(inputs, options)


def answer_with(
    settings: Settings,
    problem: AnyProblem,
    inputs: Sequence[Any],
    options: Options,
    backend: Backend[Any],
    explain: bool = False,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Answer:
    """`solve_problem`, once the settings are known."""
    check_method(problem, settings.method)
    began = time.monotonic()
    instance = read_instance(problem, inputs, options)
    seconds = {"read": time.monotonic() - began}
    run = Run(problem, instance, options, settings, backend, stop or threading.Event(), on_progress)
    answer = complete(run, explain)
    names = tuple(os.fspath(each) for each in inputs if isinstance(each, str | os.PathLike))
    return replace(answer, seconds={**seconds, **answer.seconds}, _inputs=names)


def check_method(problem: AnyProblem, method: str) -> None:
    methods = ["model", *problem.methods]
    if method not in methods:
        advice = suggestion(method, methods)
        raise InputError(f"Problem {problem.name!r} has no method {method!r}. {advice}")


def complete(run: Run[Any, Any], explain: bool = False) -> Answer:
    """Carry out the run's method, and verify its plan."""
    problem, settings, stop, instance = run._problem, run._settings, run._stop, run.instance
    with blaming(problem), catching_interrupt(stop):
        with watching(problem, run._overrun):
            plan = expect(problem, problem.solve(settings.method, run), Plan)
        seconds = run._off_clock | {"solve": run.elapsed()}
        run._is_waiting = True  # What follows is off the clock.
        stopped = Stopped.INTERRUPTED if stop.is_set() else Stopped.TIME_LIMIT
        stopped = plan.stopped or (stopped if run.should_stop() else Stopped.FINISHED)
        if explain and plan.solution is None:
            plan = _explained(plan, run, settings, stop)
    log.info("Verifying the solution")
    began = time.monotonic()
    options = plan.options or run.options
    verdict = _verified(problem, instance, options, plan)
    unsolved = Status.INFEASIBLE if plan.status is Status.INFEASIBLE else Status.UNKNOWN
    return Answer(
        problem=problem.name,
        backend=run._used,
        found_by=run._traced.found_by if run._traced else None,
        bound_by=run._traced.bound_by if run._traced else None,
        method=settings.method,
        status=unsolved if plan.solution is None else plan.status,
        stopped=stopped,
        objective=plan.objective if verdict.objective is None else verdict.objective,
        bound=plan.bound,
        seconds=seconds | {"verify": time.monotonic() - began},
        metrics={**verdict.metrics, **plan.metrics},
        warnings=tuple(dict.fromkeys([*verdict.warnings, *plan.warnings, *run._warnings])),
        solution=plan.solution,
        explanation=tuple(plan.explanation),
        trace=tuple(run._trace),
        instance=instance,
        options=options,
        verdict=verdict,
        _definition=problem,
        _settings=settings,
        _is_outside_model=plan.outside_model or options != run.options,
    )


def _explained(plan: Plan, run: Run[Any, Any], settings: Settings, stop: threading.Event) -> Plan:
    prover = run._backend if Ability.PROVE in run._backend.abilities else any_prover()
    found = explain_with(settings, run.formulation.model, prover, stop)
    if found is None:
        warning = "There is nothing to explain: the model was not proved infeasible."
        return replace(plan, warnings=[*plan.warnings, warning])
    return replace(plan, status=Status.INFEASIBLE, explanation=[*plan.explanation, str(found)])


def _verified(problem: AnyProblem, instance: Any, options: Options, plan: Plan) -> Verdict:
    if plan.solution is None:
        return Verdict()
    with blaming(problem):
        verdict = problem.verify(instance, options, read_table(plan.solution))
    broken = expect(problem, verdict, Verdict).violations
    if plan.baseline:
        how_often = "once" if len(broken) == 1 else f"{len(broken):,} times, first"
        warning = f"This baseline breaks the rules {how_often}: "
        return replace(
            verdict,
            metrics={"violations": len(broken), **verdict.metrics},
            warnings=[*verdict.warnings, *(warning + first for first in broken[:1])],
        )
    if broken:
        raise PluginError(
            f"Problem {problem.name!r} made a plan that fails its check: {'; '.join(broken[:3])}"
        )
    if (
        plan.objective
        and verdict.objective
        and any(map(disagree, plan.objective, verdict.objective))
    ):
        raise PluginError(
            f"Problem {problem.name!r} made a plan that costs {plan.objective} by its method "
            f"and {verdict.objective} by its check."
        )
    return verdict
