"""The instances of a study: files or generators, with a grid of options."""

import functools
import glob
import hashlib
import itertools
import os
import re
import typing
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from skyopt.errors import InputError
from skyopt.plugin import installed, parse_options
from skyopt.plugin.options import suggestion
from skyopt.solving.blame import blaming
from skyopt.study import grid
from skyopt.study.provenance import digest, versions
from skyopt.study.schema import InstanceTable

_PACKED = re.compile(r"\.(gz|zip|7z|bz2|xz|b)$", re.IGNORECASE)


@dataclass(frozen=True)
class Recipe:
    """How to generate an input file."""

    generator: str
    parameters: Mapping[str, Any]
    seed: int


@dataclass(frozen=True, eq=False)
class Case:
    """One instance. Among its `options`, a file is a `Path`.

    `names` are ever longer ways to call it. Instances that differ only in their generator's seed
    have the same `group`.
    """

    names: tuple[str, ...]
    problem: str
    inputs: tuple[Path, ...]
    options: Mapping[str, Any]
    levels: tuple[str, ...]
    recipe: Recipe | None = None
    time_limit: float | None = None
    best_known: tuple[float, ...] | None = None
    shown: Mapping[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def group(self) -> str:
        return self.name.removesuffix(f" #{self.recipe.seed}") if self.recipe else self.name

    @property
    def files(self) -> list[Path]:
        return [*self.inputs, *_paths(self.options)]

    @functools.cached_property
    def content(self) -> Any:
        """What makes it the instance that it is, wherever its files lie."""
        kind = installed().problem(self.problem).Options
        options = parse_options(kind, self.options, self.problem).model_dump(by_alias=True)
        files = {name: x for name, x in self.options.items() if _paths({name: x})}
        return [self.problem, _hashed(self.inputs), options | _hashed(files)]

    def generate(self) -> None:
        """Write the input, unless it is there already."""
        path = self.inputs[0]
        if self.recipe is None or path.exists():
            return
        generator = installed().generator(self.recipe.generator)
        options = parse_options(generator.Options, self.recipe.parameters, generator.name)
        draft = path.with_name(f"draft-{path.name}")
        path.parent.mkdir(parents=True, exist_ok=True)
        with blaming(installed().problem(self.problem)):
            generator.write(options, self.recipe.seed, draft)
            draft.replace(path)


def expand(table: InstanceTable, home: Path, generated: Path) -> Iterator[Case]:
    """The cases of one table. Files are relative to `home`; generators write into `generated`."""
    problem = installed().problem(table.problem)
    if (table.inputs is None) == (table.generator is None):
        raise InputError("Give either `inputs` or `generator`.")
    if table.inputs and table.model_fields_set & {"parameters", "seeds"}:
        raise InputError("`parameters` and `seeds` belong to a `generator`, not to `inputs`.")
    made = (x for name in table.generator or () for x in _generated(name, table, home, generated))
    sources = [*made, *_given(table, home)]
    option_grid = grid.axes(problem.Options, table.options)
    points = grid.combinations(option_grid)
    grid.RUNS.check(len(sources) * len(points), "The grid")
    named, seen = set(table.best_known if isinstance(table.best_known, dict) else ()), []
    for source, point in itertools.product(sources, points):
        options = _with_files(problem.Options, point, home)
        parsed = parse_options(problem.Options, options, f"problem {problem.name!r}")
        short, long = source.names
        names = [grid.label(short, grid.varying(point, option_grid)), grid.label(short, point)]
        names += [grid.label(long, point), grid.label(f"{problem.name} {long}", point)]
        mark = f" #{source.recipe.seed}" if source.recipe and len(table.seeds) > 1 else ""
        with blaming(problem):
            levels = tuple(problem.name_objectives(parsed))
        seen.append(names[0] + mark)
        yield replace(
            source,
            names=tuple(name + mark for name in names),
            problem=problem.name,
            options=options,
            levels=levels,
            time_limit=table.time_limit,
            best_known=_best_known(table, names[0] + mark, levels),
            shown={**source.shown, **{name: grid.spelled(x) for name, x in point.items()}},
        )
    for name in sorted(named.difference(seen))[:1]:
        raise InputError(f"`best_known` names no instance {name!r}. {suggestion(name, seen):.300}")


def _given(table: InstanceTable, home: Path) -> Iterator[Case]:
    """A pattern gives an instance for each match, and an inner list one of several files."""
    found: list[tuple[Path, ...]] = []
    for entry in table.inputs or ():
        if isinstance(entry, list):
            found.append(tuple(path for each in entry for path in _matches(each, home)))
        else:
            found += [(path,) for path in _matches(entry, home)]
    if () in found:
        raise InputError("`inputs` holds an empty list.")
    for paths in dict.fromkeys(found):
        short, long = Path(_PACKED.sub("", paths[0].name)).stem, os.path.relpath(paths[0], home)
        if table.name:
            short, long = (f"{table.name} {x}" if found[1:] else table.name for x in (short, long))
        yield Case((short, long), table.problem, paths, {}, ())


def _matches(pattern: Any, home: Path) -> list[Path]:
    if not isinstance(pattern, str | os.PathLike):
        raise InputError(f"`inputs` takes names of files, not {pattern!r:.60}.")
    named = Path(os.path.expanduser(pattern))  # noqa: PTH111
    if os.path.isfile(home / named):  # noqa: PTH113
        return [home / named]
    paths = (home / x for x in glob.glob(str(named), root_dir=home, recursive=True))  # noqa: PTH207
    if matches := sorted(filter(Path.is_file, paths), key=_natural):
        return matches
    raise InputError(f"No file matches {os.fspath(pattern)!r}, relative to {home}.")


def _natural(path: Path) -> list[Any]:
    """An order in which 9 comes before 10."""
    return [int(x) if n % 2 else x for n, x in enumerate(re.split(r"([0-9]{1,18})", str(path)))]


def _generated(name: str, table: InstanceTable, home: Path, folder: Path) -> Iterator[Case]:
    generator = installed().generator(name)
    stem = table.name or generator.name
    if table.name and (table.generator or [])[1:]:
        stem += f" {generator.name}"
    owner = next(x for x in installed().problems.values() if generator in x.generators)
    parameter_grid = grid.axes(generator.Options, table.parameters)
    for point in grid.combinations(parameter_grid):
        parameters = _with_files(generator.Options, point, home)
        parsed = parse_options(generator.Options, parameters, f"generator {generator.name!r}")
        long = grid.label(stem, point)
        short = grid.label(stem, grid.varying(point, parameter_grid))
        shown = {name: grid.spelled(value) for name, value in point.items()}
        recipe = [generator.name, _hashed(parsed.model_dump()), versions(owner)]
        for seed in dict.fromkeys(table.seeds):
            path = folder / f"{generator.name}-{digest([recipe, seed])[:12]}{generator.suffix}"
            made = Recipe(generator.name, parameters, seed)
            yield Case((short, long), table.problem, (path,), {}, (), made, shown=shown)


def _with_files(kind: type[BaseModel], given: Mapping[str, Any], home: Path) -> dict[str, Any]:
    """The options, with a `Path` for each that is typed as one or is the name of a file."""
    fields = {each.alias or name: each for name, each in kind.model_fields.items()}

    def located(name: str, value: Any) -> Any:
        if isinstance(value, list) and len(value) == 1:
            return path if isinstance(path := located(name, value[0]), Path) else value
        if not isinstance(value, str | Path) or name not in fields:
            return value
        annotation = fields[name].annotation
        is_typed = Path in (annotation, *typing.get_args(annotation))
        path = home / os.path.expanduser(value)  # noqa: PTH111
        exists = os.path.isfile(path)  # noqa: PTH113
        if is_typed and not exists:
            raise InputError(f"Option {name!r} names {path}, which is not a file.")
        return path if exists and (is_typed or path.suffix) else value

    return {name: located(name, value) for name, value in given.items()}


def _paths(options: Mapping[str, Any]) -> list[Path]:
    return [value for value in options.values() if isinstance(value, Path)]


def _hashed(value: Any) -> Any:
    """The value with each file as a digest of its content, and its suffix, which may matter."""
    match value:
        case Path():
            try:
                facts = value.stat()
                return [_file_digest(value, facts.st_size, facts.st_ctime_ns), value.suffix.lower()]
            except OSError as error:
                raise InputError(f"Cannot read {value}: {error.strerror}.") from None
        case Mapping():
            return {name: _hashed(each) for name, each in value.items()}
        case list() | tuple():
            return [_hashed(each) for each in value]
    return value


@functools.lru_cache(maxsize=64)
def _file_digest(path: Path, *stamp: int) -> str:
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def _best_known(table: InstanceTable, name: str, levels: tuple[str, ...]) -> Any:
    given = table.best_known.get(name) if isinstance(table.best_known, dict) else table.best_known
    if given and levels and len(given) != len(levels):
        raise InputError(f"`best_known` needs a number for each of: {', '.join(levels)}.")
    return tuple(given) if given else None
