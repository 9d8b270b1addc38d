"""Run a study's cells on a Dask cluster. Input files travel with their tasks."""

import contextlib
import itertools
import logging
import threading
import uuid
import warnings
from collections.abc import Generator, Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from typing import Any

from skyopt.errors import InputError, SkyoptError
from skyopt.plugin import installed
from skyopt.solving.settings import Settings
from skyopt.study.cases import Case
from skyopt.study.design import Cell
from skyopt.study.jobs import Build, Ending, Record, failure
from skyopt.study.launcher import Launcher
from skyopt.study.provenance import versions

# The scheduler holds every file that it has been given, until the runs on it have ended.
_MOST_WAITING_BYTES, _MOST_WAITING_RUNS = 1_000_000_000, 5000

log = logging.getLogger("skyopt")


def run_on_cluster(cells: Sequence[Cell], scheduler: Any) -> Generator[tuple[Cell, Record]]:
    """Each cell with its record, as it ends. Dask repeats the runs of a worker that is lost."""
    study = uuid.uuid4().hex
    with _connected(scheduler) as client:
        import distributed

        if not client.nthreads():
            log.warning("The cluster has no workers yet. Waiting for them.")
        waiting: dict[Any, tuple[Cell, float]] = {}
        ended = distributed.as_completed(loop=client.loop)
        groups = enumerate(itertools.groupby(cells, lambda cell: cell.case))

        def top_up() -> None:
            size = sum(share for _, share in waiting.values())
            while len(waiting) < _MOST_WAITING_RUNS and size < _MOST_WAITING_BYTES:
                if (group := next(groups, None)) is None:
                    return
                number, (case, own) = group
                runs = _submit(client, study, case, list(own), priority=-number)
                size += sum(share for _, share in runs.values())
                waiting.update(runs)
                ended.update(runs)

        try:
            top_up()
            for run in ended:
                yield waiting.pop(run)[0], _result(run)
                top_up()
        finally:
            with contextlib.suppress(Exception):
                if client.status == "running":
                    client.cancel(list(waiting))
                    client.run(_dismiss, study, on_error="ignore")


@contextlib.contextmanager
def _connected(scheduler: Any) -> Iterator[Any]:
    try:
        import distributed
    except ImportError:
        raise InputError("A cluster needs Dask: pip install 'skyopt[cluster]'") from None
    if isinstance(scheduler, distributed.Client):
        yield scheduler
        return
    try:
        # A client that fails on the form of its address is left half open.
        distributed.comm.get_address_host_port(scheduler)
        client = distributed.Client(scheduler, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        yield client


def _submit(
    client: Any, study: str, case: Case, cells: list[Cell], priority: int
) -> dict[Any, tuple[Cell, float]]:
    """The future of each cell, with its share of the instance's bytes."""
    try:
        contents = {path: path.read_bytes() for path in case.files}
    except OSError as error:
        raise InputError(f"Cannot read {error.filename}: {error.strerror}.") from None
    job = Build(case.problem, case.inputs, case.options, contents)
    how = {"pure": False, "priority": priority}
    # Data that is scattered instead would be lost for good with the worker that holds it.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        built = client.submit(_Task(study, _build, (job,)), key=f"build-{uuid.uuid4().hex}", **how)
    share = sum(map(len, contents.values())) / len(cells)
    runs = {}
    for cell in cells:
        facts = case.problem, cell.settings, cell.memory_limit_mb, cell.versions
        key = f"solve-{uuid.uuid4().hex}"
        runs[client.submit(_Task(study, _solve, facts), built, key=key, **how)] = cell, share
    return runs


def _result(run: Any) -> Record:
    from distributed import KilledWorker

    try:
        return run.result()  # type: ignore[no-any-return]
    except KilledWorker:
        return failure(Ending.CRASHED, "Every worker that was given this run died.")
    except SkyoptError:
        raise
    except (CancelledError, Exception) as error:
        raise SkyoptError(
            f"The cluster failed: {type(error).__name__}: {error!s:.300}. The runs that ended are "
            "stored; the same command goes on from there."
        ) from None


# What follows runs on a worker.


class _Task:
    """A call whose arguments Dask must not take apart."""

    def __init__(self, study: str, function: Any, arguments: tuple[Any, ...]):
        self._study, self._function, self._arguments = study, function, arguments

    def __call__(self, *results: Record) -> Record:
        with _changed:
            if self._study not in _launchers:
                _launchers[self._study] = Launcher()
        return self._function(_launchers[self._study], *results, *self._arguments)  # type: ignore[no-any-return]


_launchers: dict[str, Launcher] = {}
_changed = threading.Condition()
_busy: list[int] = []


def _build(launcher: Launcher, job: Build) -> Record:
    installed().problem(job.problem)
    with _cores(1):
        return launcher.build(job)


def _solve(
    launcher: Launcher,
    built: Record,
    problem: str,
    settings: Settings,
    megabytes: float | None,
    expected: Mapping[str, str],
) -> Record:
    found = versions(installed().problem(problem), installed().backend(settings.backend))
    if differing := sorted(set(found.items()) ^ set(expected.items())):
        name = differing[0][0]
        raise InputError(
            f"A worker has {name} {found.get(name, 'missing')}, and this machine has it "
            f"{expected.get(name, 'missing')}. Install the same versions on both."
        )
    with _cores(settings.cores):
        return launcher.solve(built, settings, megabytes)


@contextlib.contextmanager
def _cores(count: int) -> Iterator[None]:
    """To Dask each task is one thread. A run with more waits until the worker has them free."""
    from distributed import get_worker

    threads = get_worker().state.nthreads
    with _changed:
        _changed.wait_for(lambda: not _busy or sum(_busy) + count <= threads)
        _busy.append(count)
    try:
        yield
    finally:
        with _changed:
            _busy.remove(count)
            _changed.notify_all()


def _dismiss(study: str) -> None:
    if launcher := _launchers.get(study):
        launcher.close()
