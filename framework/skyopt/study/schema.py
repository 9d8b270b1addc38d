"""The keys of a study file."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from skyopt.errors import InputError
from skyopt.plugin.options import parse_options


def _listed(value: Any) -> Any:
    return list(value) if isinstance(value, list | tuple | range) else [value]


_Several = BeforeValidator(_listed), Field(min_length=1)
Seeds = Annotated[list[Annotated[int, Field(ge=0, lt=2**31, strict=True)]], *_Several]
Names = Annotated[list[str], *_Several]
Seconds = Annotated[float, Field(gt=0, le=1e7)]
Threads = Annotated[int, Field(ge=1, le=1024)]
Steps = Annotated[int, Field(ge=0)]
Cost = Annotated[list[float], *_Several]


class _Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class InstanceTable(_Table):
    """One ``[[instances]]``."""

    problem: str
    name: str | None = Field(None, min_length=1)
    inputs: Annotated[list[Any], *_Several] | None = None
    generator: Names | None = None
    parameters: dict[str, Any] = {}
    seeds: Seeds = [0]
    options: dict[str, Any] = {}
    time_limit: Seconds | None = None
    best_known: Cost | dict[str, Cost] | None = Field(None, union_mode="left_to_right")


class SolverTable(_Table):
    """One ``[[solvers]]``."""

    name: str | None = Field(None, min_length=1)
    backend: Names | None = None
    method: Names = ["model"]
    options: dict[str, Any] = {}
    problems: Names | None = None
    instances: Names = ["*"]
    time_limit: Annotated[list[Seconds], *_Several] | None = None
    work_limit: Annotated[list[Steps], *_Several] | None = None
    threads: Annotated[list[Threads], *_Several] | None = None


class StudyFile(_Table):
    """The top level. The tables are checked one by one, so that each mistake has its place."""

    format: Literal[1] = 1
    title: str | None = None
    time_limit: Seconds = 60
    work_limit: Steps | None = None
    memory_limit_mb: float | None = Field(None, gt=0)
    threads: Threads = 1
    seeds: Seeds = [0]
    metrics: Annotated[list[str], BeforeValidator(_listed)] = []
    instances: list[dict[str, Any]] = []
    solvers: list[dict[str, Any]] = []


def parse_study(content: Mapping[str, Any], origin: str) -> StudyFile:
    for table in ("instances", "solvers"):
        if isinstance(content.get(table), Mapping):
            raise InputError(f"In {origin}, write [[{table}]] with two pairs of brackets.")
    study = parse_options(StudyFile, content, origin)
    for table in ("instances", "solvers"):
        if not getattr(study, table):
            raise InputError(f"{origin} has no [[{table}]]. A study needs at least one.")
    return study
