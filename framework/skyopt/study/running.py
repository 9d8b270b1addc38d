"""Run what a study still lacks, and write its tables."""

from __future__ import annotations

import contextlib
import heapq
import logging
import os
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from skyopt.errors import InputError
from skyopt.solving.settings import Settings
from skyopt.study.design import Cell, Design, Source, read_design
from skyopt.study.jobs import Ending
from skyopt.study.progress import showing_progress
from skyopt.study.store import Store

if TYPE_CHECKING:
    import pandas as pd

    from skyopt.study.scores import Results

_FINAL = (Ending.OK, Ending.BROKE_RULES)
_MOST_WORKERS = 1024

log = logging.getLogger("skyopt")


def run_study(
    study: Source,
    out: str | os.PathLike[str],
    *,
    workers: int | None = None,
    scheduler: Any = None,
    retry_failed: bool = False,
    progress: bool = True,
) -> pd.DataFrame:
    """Run a study as ``skyopt study`` does, and return the rows of ``results.csv``.

    Runs that `out` holds already are not repeated. If a proof is contradicted, there is a
    `UserWarning`, and the column ``contradicted`` marks the run.

    Parameters
    ----------
    study
        The path of a study file, or its content as a dictionary.
    out
        The folder for the runs, the tables and the report.
    workers
        How many runs go at once on this machine; by default as many as its cores can take.
    scheduler
        Instead, the address of a Dask scheduler, or a ``distributed.Client``.
    retry_failed
        Whether to repeat the stored runs that crashed, hung, ran out of memory or were refused.
    progress
        Whether to show the runs done and the time left on standard error.
    """
    check_place(workers, scheduler)
    store = Store(Path(out))
    design = read_design(study, store.instances)
    return _frame(conduct(design, store, workers, scheduler, retry_failed, progress))


def read_study(folder: str | os.PathLike[str]) -> pd.DataFrame:
    """The rows of ``results.csv`` for the runs that a study's folder holds, even while it runs."""
    from skyopt.study.scores import score

    return _frame(score(Store(Path(folder))))


def check_place(workers: int | None, scheduler: Any) -> None:
    if workers is not None and scheduler is not None:
        raise InputError("Give either --workers or --scheduler: a cluster has its own workers.")
    if workers is not None and not 1 <= workers <= _MOST_WORKERS:
        raise InputError(f"--workers must be from 1 to {_MOST_WORKERS:,}, not {workers}.")


def conduct(
    design: Design,
    store: Store,
    workers: int | None = None,
    scheduler: Any = None,
    retry_failed: bool = False,
    progress: bool = True,
) -> Results:
    """`run_study`, once the file is read. After Ctrl-C, the tables show the runs that ended."""
    from skyopt.study.publishing import publish

    with store.locked():
        for case in design.cases:
            case.generate()
        cells = missing(design, store, retry_failed)
        store.save_index(design)
        try:
            if cells:
                stored = len({cell.key for cell in design.cells}) - len(cells)
                _run(cells, store, stored, workers, scheduler, progress)
        except KeyboardInterrupt:
            log.warning("The runs that ended are stored. The same command goes on from there.")
            publish(store)
            raise
        return publish(store)


def missing(design: Design, store: Store | None, retry_failed: bool) -> list[Cell]:
    """The cells to run. Two with the same key are one run."""
    cells: dict[object, Cell] = {}
    for cell in design.cells:
        if cell.case.recipe and not cell.case.inputs[0].exists():
            cells[cell] = cell  # It has yet to be generated, so it has no key.
            continue
        record = store.record(cell.key) if store else None
        if record is None or (retry_failed and record["outcome"] not in _FINAL):
            cells.setdefault(cell.key, cell)
    return list(cells.values())


def local_workers(cells: Sequence[Cell], asked: int | None) -> int:
    """How many runs go at once. More than the cores can take only if the user asks."""
    cores, threads = Settings().cores, max((cell.settings.cores for cell in cells), default=1)
    workers = asked or max(cores // threads, 1)
    if min(workers, len(cells)) * threads > cores:
        log.warning(
            "Runs will share cores, which distorts their times: %d at once with up to %d "
            "threads each, on %d cores.",
            *(workers, threads, cores),
        )
    return workers


def longest_seconds(cells: Sequence[Cell], workers: int) -> float:
    """How long the runs take if each uses its whole limit, and starts once a worker is free."""
    free = [0.0] * workers
    for cell in cells:
        heapq.heapreplace(free, free[0] + cell.settings.time_limit)
    return max(free)


def _run(
    cells: list[Cell],
    store: Store,
    stored: int,
    workers: int | None,
    scheduler: Any,
    progress: bool,
) -> None:
    from skyopt.study.cluster import run_on_cluster
    from skyopt.study.local import run_here

    workers = local_workers(cells, workers) if scheduler is None else 1
    ended = run_here(cells, workers) if scheduler is None else run_on_cluster(cells, scheduler)
    limits = [cell.settings.time_limit for cell in cells]
    with contextlib.closing(ended), showing_progress(stored, limits, workers, progress) as advance:
        for cell, record in ended:
            store.save(cell, record)
            advance(cell.settings.time_limit, record["outcome"] not in _FINAL)


def _frame(results: Results) -> pd.DataFrame:
    from skyopt.study.tables import run_table

    for contradiction in results.contradictions:
        warnings.warn(contradiction, stacklevel=3)
    return run_table(results)
