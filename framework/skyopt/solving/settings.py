"""The settings of a solve: an argument beats the environment, which beats ``skyopt.toml``."""

import os
import tomllib
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field
from pydantic_settings import BaseSettings, EnvSettingsSource, SettingsError

from skyopt.errors import InputError
from skyopt.plugin import installed
from skyopt.plugin.options import parse_options, refuse_wrong_options, suggestion

Config = str | os.PathLike[str] | bool
"""A configuration file; `True` for the usual one, `False` for neither file nor environment."""
Layer = dict[str, Any]

FILE_NAME = "skyopt.toml"


class Settings(BaseModel):
    """Everything about a solve that is not the input."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    format: Literal[1] = 1
    backend: str = Field(default="auto", description="The solver; see `skyopt backends`.")
    method: str = Field(
        default="model", description="The model, or another procedure of the problem."
    )
    time_limit: float = Field(default=60, ge=0, description="Seconds for translation and search.")
    work_limit: int | None = Field(
        default=None, ge=0, description="The most steps a backend may take."
    )
    seed: int = Field(default=0, ge=0, lt=2**31, description="Seeds every random choice.")
    threads: int | None = Field(
        default=None, ge=1, le=1024, description="Cores to use; all by default."
    )
    out: Path | None = Field(
        default=None, description="Folder for the result, the solution and a report."
    )
    as_json: bool = Field(default=False, alias="json", description="Print the result as JSON.")
    backends: dict[str, Layer] = {}
    problems: dict[str, Layer] = {}

    @property
    def cores(self) -> int:
        """The number of threads to use."""
        usable = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else ()
        return self.threads or len(usable) or os.cpu_count() or 1


class _Environment(BaseSettings, Settings):  # type: ignore[misc]
    """The same keys, for pydantic-settings to find in the environment."""

    as_json: bool = Field(False, alias="SKYOPT_JSON")


_TABLES = ("backends", "problems")
RUN_KEYS = tuple(
    field.alias or name
    for name, field in Settings.model_fields.items()
    if name not in ("format", *_TABLES)
)
"""The keys that are flags of `skyopt solve`, and that a problem's table may set for itself."""


def resolve(
    given: Mapping[str, Any], config: Config = True, problem: str | None = None
) -> Settings:
    """Merge the file, the environment and the `given` values; `None` counts as not given."""
    layers = [] if config is False else [_from_file(config), _from_environment()]
    layers.append(("the arguments", {k: v for k, v in given.items() if v is not None}))
    merged: Layer = {"backends": {}, "problems": {}}
    for origin, layer in layers:
        layer = {key.replace("-", "_"): value for key, value in layer.items()}
        checked = parse_options(Settings, layer, origin)
        merged |= {key: value for key, value in layer.items() if key not in _TABLES}
        for table in _TABLES:
            for name, options in getattr(checked, table).items():
                options = {key.replace("-", "_"): value for key, value in options.items()}
                if table == "problems":
                    own = {key: options.pop(key) for key in RUN_KEYS if key in options}
                    parse_options(Settings, own, f"[problems.{name}] in {origin}")
                    merged |= own if name == problem else {}
                name = _installed_name(table, name, origin)
                merged[table][name] = merged[table].get(name, {}) | options
    for name, options in merged["backends"].items():
        if backend := installed().backends.get(name):
            refuse_wrong_options(backend.Options, options, f"backend {name!r}")
    return Settings(**merged)


def parse_assignments(assignments: Iterable[str]) -> dict[str, Layer]:
    """The options of each backend, from texts of the form ``BACKEND.OPTION=VALUE``."""
    tables: dict[str, Layer] = {}
    for text in assignments:
        key, equals, value = text.partition("=")
        backend, _, option = key.strip().partition(".")
        if not (backend and option and equals):
            raise InputError(f"--set takes BACKEND.OPTION=VALUE, not {text!r}.")
        tables.setdefault(backend, {})[option] = value.strip()
    return tables


def _installed_name(table: str, name: str, origin: str) -> str:
    registry = installed()
    known = registry.backends if table == "backends" else registry.problems
    # The name of an environment variable cannot hold a dash.
    for spelling in (name.lower(), name.lower().replace("_", "-")):
        if spelling in known:
            return spelling
    if registry.faults and origin != "the arguments":
        return name  # It may belong to a plugin that did not load, which must not stop the rest.
    raise InputError(
        f"There is no {table[:-1]} {name!r}, named in {origin}. {suggestion(name, known)}"
    )


def _from_file(config: Config) -> tuple[str, Layer]:
    named = os.environ.get("SKYOPT_CONFIG") if isinstance(config, bool) else config
    path = Path(named or FILE_NAME)
    if (not named and not path.exists()) or (path.is_file() and not path.stat().st_size):
        return str(path), {}
    return str(path), read_toml(path)


def read_toml(path: Path) -> Layer:
    """A configuration or a study file, unless it is from a newer release."""
    from skyopt.files import read_text

    try:
        content = tomllib.loads(read_text(path))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    if isinstance(content.get("format"), int) and content["format"] > 1:
        raise InputError(f"{path} has format {content['format']}, from a newer skyopt. Upgrade it.")
    return content


def _from_environment() -> tuple[str, Layer]:
    origin = "the SKYOPT_ environment variables"
    source = EnvSettingsSource(
        _Environment, env_prefix="SKYOPT_", env_nested_delimiter="__", env_ignore_empty=True
    )
    try:
        return origin, {key.lower().removeprefix("skyopt_"): v for key, v in source().items()}
    except SettingsError as error:
        raise InputError(f"One of {origin} cannot be read: {error}.") from None
