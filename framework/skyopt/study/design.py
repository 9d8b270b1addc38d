"""From a study file to its runs. Every mistake is found here, before anything runs."""

import contextlib
import fnmatch
import functools
import itertools
import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from skyopt.errors import InputError
from skyopt.plugin import installed, parse_options
from skyopt.solving.problems import check_method
from skyopt.solving.settings import Settings, read_toml
from skyopt.study import cases, grid
from skyopt.study.cases import Case
from skyopt.study.provenance import digest, versions
from skyopt.study.schema import InstanceTable, SolverTable, StudyFile, parse_study

Source = str | os.PathLike[str] | Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Solver:
    """A backend with its options, and a method; for some `problems` or all, and for `instances`."""

    names: tuple[str, ...]
    backend: str
    method: str
    options: Mapping[str, Any]
    limits: Mapping[str, Any]
    problems: frozenset[str] | None
    instances: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.names[0]

    def takes(self, case: Case) -> bool:
        is_named = any(fnmatch.fnmatchcase(case.name, each) for each in self.instances)
        return is_named and (self.problems is None or case.problem in self.problems)


@dataclass(frozen=True, eq=False)
class Cell:
    """One run: an instance, a solver, and the settings with the seed."""

    case: Case
    solver: Solver
    settings: Settings
    memory_limit_mb: float | None
    versions: Mapping[str, str]

    @functools.cached_property
    def key(self) -> str:
        """What the result is stored under. Names and places play no part in it."""
        settings = self.settings.model_dump(include=_KEYED)
        return digest([self.case.content, settings, self.memory_limit_mb, self.versions])[:24]


_KEYED = {"backend", "method", "time_limit", "work_limit", "seed", "threads", "backends"}


@dataclass(frozen=True)
class Design:
    """The runs, instance by instance, and the problem's metrics to show in the tables."""

    title: str
    cells: tuple[Cell, ...]
    metrics: tuple[str, ...]

    @property
    def cases(self) -> list[Case]:
        return list(dict.fromkeys(cell.case for cell in self.cells))


def read_design(source: Source, generated: Path) -> Design:
    """Check a study file, or the same as a dictionary. Generators will write into `generated`."""
    if isinstance(source, Mapping):
        content, origin, home, stem = source, "the study", Path.cwd(), "Study"
    else:
        path = Path(source)
        content, origin, home, stem = read_toml(path), str(path), path.absolute().parent, path.stem
    study = parse_study(content, origin)
    mistakes: list[str] = []

    @contextlib.contextmanager
    def noting(table: str, number: int) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            mistakes.append(f"[[{table}]] {number}: {error}")

    instances: list[Case] = []
    solvers: list[Solver] = []
    for number, table in enumerate(study.instances, 1):
        with noting("instances", number):
            parsed = parse_options(InstanceTable, table, "an instance")
            instances += list(cases.expand(parsed, home, generated.absolute()))
    instances, are_whole = _named(instances, "instances"), not mistakes
    for number, table in enumerate(study.solvers, 1):
        with noting("solvers", number):
            found = list(_solvers(parse_options(SolverTable, table, "a solver")))
            for solver in {each.method: each for each in found}.values():
                _check_fit(solver, instances, are_whole)
            solvers += found
    if mistakes:
        raise InputError(
            "\n  ".join([f"Nothing was run, because of mistakes in {origin}:", *mistakes])
        )
    grid.RUNS.check(len(instances) * len(solvers) * len(study.seeds), origin)
    cells = _cells(study, instances, _named(solvers, "solvers"))
    return Design(study.title or stem, tuple(cells), tuple(study.metrics))


def _named(items: list[Any], what: str) -> list[Any]:
    names = grid.distinct_names([each.names for each in items], what)
    return [replace(each, names=(name,)) for each, name in zip(items, names, strict=True)]


def _solvers(table: SolverTable) -> Iterator[Solver]:
    problems = table.problems and frozenset(installed().problem(x).name for x in table.problems)
    patterns = tuple(table.instances)
    limit_grid = {
        name: values
        for name in ("time_limit", "work_limit", "threads")
        if (values := getattr(table, name))
    }
    for name, method in itertools.product(table.backend or [Settings().backend], table.method):
        backend = installed().backend(name)
        option_grid = grid.axes(backend.Options, table.options)
        stem = table.name or (backend.name if table.backend or method == "model" else method)
        if table.name and (table.backend or [])[1:]:
            stem += f" {backend.name}"
        with_method = stem if method in ("model", stem) else f"{stem} {method}"
        points = map(grid.combinations, (option_grid, limit_grid))
        for point, limits in itertools.product(*points):
            parsed = parse_options(backend.Options, point, f"backend {backend.name!r}")
            varied = grid.varying(point, option_grid), grid.varying(limits, limit_grid)
            names = [grid.label(each, *varied) for each in (stem, with_method)]
            names.append(grid.label(with_method, point, limits))
            if table.method[1:]:
                names = names[1:]
            options = parsed.model_dump(by_alias=True, exclude_defaults=True)
            own = tuple(names[:1] if table.name else names)
            yield Solver(own, backend.name, method, options, limits, problems or None, patterns)


def _check_fit(solver: Solver, instances: list[Case], are_whole: bool) -> None:
    problems = dict.fromkeys(case.problem for case in instances if solver.takes(case))
    if are_whole and not problems:
        raise InputError("Its `problems` and `instances` leave it no instance.")
    try:
        for problem in problems:
            check_method(installed().problem(problem), solver.method)
    except InputError as error:
        advice = " `problems = [...]` keeps a solver to some problems." * (len(problems) > 1)
        raise InputError(f"{error}{advice}") from None


def _cells(study: StudyFile, instances: list[Case], solvers: list[Solver]) -> Iterator[Cell]:
    @functools.cache
    def versions_of(problem: str, backend: str) -> dict[str, str]:
        return versions(installed().problem(problem), installed().backend(backend))

    for case in instances:
        takers = [solver for solver in solvers if solver.takes(case)]
        if not takers:
            raise InputError(f"No solver takes {case.name!r}: see `problems` and `instances`.")
        limits: dict[str, Any] = {
            "time_limit": case.time_limit or study.time_limit,
            "work_limit": study.work_limit,
            "threads": study.threads,
        }
        for solver, seed in itertools.product(takers, dict.fromkeys(study.seeds)):
            settings = Settings(
                backend=solver.backend,
                method=solver.method,
                seed=seed,
                backends={solver.backend: dict(solver.options)},
                **{**limits, **solver.limits},
            )
            used = versions_of(case.problem, solver.backend)
            yield Cell(case, solver, settings, study.memory_limit_mb, used)
