"""Expand lists of option values to every combination, and name what comes out."""

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from pydantic import BaseModel

from skyopt.errors import InputError
from skyopt.limits import Limit
from skyopt.plugin.options import takes_several

RUNS = Limit("SKYOPT_MAX_RUNS", 100_000, "runs")
Axes = dict[str, list[Any]]


def axes(kind: type[BaseModel], given: Mapping[str, Any]) -> Axes:
    """The values of each option. One that takes a list itself varies by a list of lists."""
    fields = {field.alias or name: field for name, field in kind.model_fields.items()}
    found = {}
    for spelled, value in given.items():
        name = spelled.replace("-", "_")
        is_axis = isinstance(value, list)
        if is_axis and name in fields and takes_several(fields[name].annotation):
            is_axis = bool(value) and all(isinstance(each, list) for each in value)
        if is_axis and not value:
            raise InputError(f"Option {name!r} has an empty list of values.")
        found[name] = value if is_axis else [value]
    return found


def combinations(grid: Axes) -> list[dict[str, Any]]:
    RUNS.check(math.prod(map(len, grid.values())), "The grid")
    return [dict(zip(grid, each, strict=True)) for each in itertools.product(*grid.values())]


def varying(point: Mapping[str, Any], grid: Axes) -> dict[str, Any]:
    return {name: value for name, value in point.items() if len(grid[name]) > 1}


def label(stem: str, *points: Mapping[str, Any]) -> str:
    """Such as ``day max_shift=2 headings=5,10``."""
    pairs = (f"{name}={spelled(value)}" for point in points for name, value in point.items())
    return " ".join([stem, *pairs])


def spelled(value: Any) -> str:
    if isinstance(value, list | tuple):
        return ",".join(map(spelled, value))
    if isinstance(value, float):
        return f"{value:.12g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def distinct_names(candidates: Sequence[Sequence[str]], what: str) -> list[str]:
    """Each one's first name, or a later and longer one where two would be the same."""
    places = [0] * len(candidates)
    while True:
        names = [each[place] for each, place in zip(candidates, places, strict=True)]
        uses = Counter(names)
        shared = [n for n, name in enumerate(names) if uses[name] > 1]
        if not shared:
            return names
        movable = [n for n in shared if places[n] + 1 < len(candidates[n])]
        if not movable:
            name = candidates[shared[0]][0]
            raise InputError(f"Two {what} are called {name!r}. Give each a `name` of its own.")
        for n in movable:
            places[n] += 1
