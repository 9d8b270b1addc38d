"""Solve a model on a backend."""

import threading
from collections.abc import Callable, Mapping
from typing import Any

from skyopt.errors import ModelError
from skyopt.model.model import Model
from skyopt.plugin import Backend, Options, installed
from skyopt.plugin.discovery import runnable
from skyopt.plugin.options import parse_options
from skyopt.solving.interrupt import catching_interrupt
from skyopt.solving.job import Job
from skyopt.solving.referee import Referee
from skyopt.solving.result import Progress, Result
from skyopt.solving.settings import Config, Settings, resolve
from skyopt.solving.supervisor import Supervisor


def solve(
    model: Model,
    backend: str | Backend[Any] | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    time_limit: float | None = None,
    work_limit: int | None = None,
    seed: int | None = None,
    threads: int | None = None,
    config: Config = True,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Solve a model, and check the answer against it.

    What is not given here comes from the environment, then from ``skyopt.toml``.

    Parameters
    ----------
    model
        It is not changed.
    backend
        The name of an installed backend, or an instance of one.
    options
        The backend's own options.
    time_limit
        Seconds for translation and search; 60 by default.
    work_limit
        The most steps that the backend may take, counted its own way.
    seed, threads
        0 and all cores by default.
    config
        Another configuration file, or `False` to ignore both the file and the environment.
    on_progress
        Called with each entry of the trace as it comes.
    stop
        Setting it, from any thread, ends the search as Ctrl-C does: with the best solution so far.

    Raises
    ------
    InputError
        For an unknown backend or option, or a model that cannot be translated.
    PluginError
        If the backend crashes or gives a wrong answer.
    """
    given = {"time_limit": time_limit, "work_limit": work_limit, "seed": seed, "threads": threads}
    return solve_with(resolve(given, config), model, backend, options, on_progress, stop)


def solve_with(
    settings: Settings,
    model: Model,
    backend: str | Backend[Any] | None = None,
    options: Mapping[str, Any] | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """`solve`, once the settings are known."""
    if not isinstance(model, Model):
        raise ModelError(f"solve() takes a Model, not {model!r:.60}.")
    chosen, parsed = choose_backend(settings, backend, options)
    limits = settings.seed, settings.cores, settings.work_limit
    job = Job(model, chosen, parsed, *limits, settings.backends)
    referee = Referee(model, chosen.name, on_progress)
    stop = stop or threading.Event()
    with catching_interrupt(stop):
        return Supervisor(job, settings.time_limit, referee, stop).run()


def choose_backend(
    settings: Settings,
    backend: str | Backend[Any] | None = None,
    options: Mapping[str, Any] | None = None,
) -> tuple[Backend[Any], Options]:
    """The backend, and its options from the settings with `options` on top."""
    backend = backend or settings.backend
    chosen = installed().backend(backend) if isinstance(backend, str) else runnable(backend)
    given = settings.backends.get(chosen.name, {}) | dict(options or {})
    return chosen, parse_options(chosen.Options, given, f"backend {chosen.name!r}")
