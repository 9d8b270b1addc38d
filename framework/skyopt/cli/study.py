"""`skyopt study`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter
from rich.console import Console
from rich.table import Table

from skyopt.cli.app import Exit
from skyopt.cli.terminal import relaying_log, warn
from skyopt.errors import InputError
from skyopt.plugin import installed
from skyopt.report.page import shown
from skyopt.study import running, tables
from skyopt.study.design import Design, read_design
from skyopt.study.jobs import Ending
from skyopt.study.progress import duration
from skyopt.study.publishing import publish, remarks
from skyopt.study.scores import Results, grouped
from skyopt.study.store import Store

Switch = Annotated[bool, Parameter(negative=())]
_MOST_SHOWN = 10


def study(
    file: Path,
    /,
    *,
    out: Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    dry_run: Switch = False,
    retry_failed: Switch = False,
) -> int:
    """Compare solvers over many instances and seeds. Run it again to resume.

    Parameters
    ----------
    file
        A study in TOML; or a study's folder, to write its tables again without running anything.
    out
        The folder for the runs, the tables and the report.
    workers
        How many runs go at once on this machine. Default: as many as its cores can take.
    scheduler
        Instead, the address of a Dask scheduler.
    dry_run
        List the runs and the longest time that they can take, and run nothing.
    retry_failed
        Repeat the stored runs that crashed, hung, ran out of memory or were refused.
    """
    warn(installed().faults)
    running.check_place(workers, scheduler)
    with relaying_log():
        if file.is_dir():
            if out or dry_run or retry_failed or workers or scheduler:
                raise InputError(f"{file} is a folder. To run a study, name its TOML file.")
            store = Store(file)
            store.index()
            with store.locked():
                return summarise(publish(store), store)
        if out is None and not dry_run:
            raise InputError("Give --out FOLDER for the runs and the tables.")
        store = Store(out or Path("unused"))
        design = read_design(file, store.instances)
        if dry_run:
            _list(design, store if out else None, workers, scheduler, retry_failed)
            return Exit.SUCCESS
        return summarise(running.conduct(design, store, workers, scheduler, retry_failed), store)


def summarise(results: Results, store: Store) -> int:
    """Print the solvers' table, and whatever went wrong. Only a contradiction is a fault."""
    console = Console(markup=False, highlight=False, emoji=False)
    console.width = max(console.width, 0 if console.is_terminal else 160)
    for problem, own in grouped(results.scores, "problem").items():
        frame = tables.overview(own).table
        assert frame is not None
        table = Table(title=problem, title_justify="left", box=None, pad_edge=False)
        for place, name in enumerate(frame.columns):
            table.add_column(name, justify="right" if place else "left", overflow="fold")
        for row in frame.itertuples(index=False):
            table.add_row(*map(shown, row))
        console.print(table)
    causes = Counter(
        (run.solver, run.record["outcome"], run.record["message"])
        for run in results.scores
        if run.has_failed and run.record["outcome"] != Ending.BROKE_RULES
    )
    warn(
        f"{solver}, {count:,} {'run' if count == 1 else 'runs'}: {outcome}. {message}"
        for (solver, outcome, message), count in causes.most_common(_MOST_SHOWN)
    )
    warn(remarks(results))
    names = "results.csv, results.parquet, summary.md, summary.tex and report.html"
    print(f"Wrote {names} in {store.folder}", flush=True)
    alarm = Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True)
    for contradiction in results.contradictions:
        alarm.print(contradiction, style="bold red")
    return Exit.FAULT if results.contradictions else Exit.SUCCESS


def _list(
    design: Design, store: Store | None, workers: int | None, scheduler: str | None, retry: bool
) -> None:
    cells = running.missing(design, store, retry)
    waiting = set(cells)
    for cell in design.cells:
        settings = cell.settings
        facts = cell.case.name, cell.solver.name, f"seed {settings.seed}"
        print(*facts, f"{settings.time_limit:g} s" if cell in waiting else "stored", sep="\t")
    at_once = running.local_workers(cells, workers) if scheduler is None else 1
    longest = running.longest_seconds(cells, at_once)
    where = "shared among the cluster's workers" if scheduler else f"with {at_once} at once"
    print(
        f"{len(design.cells):,} runs, of which {len(cells):,} are to do. Solving takes at most "
        f"{duration(longest)} ({longest:,.0f} s), {where}. "
        "Reading, building and compiling come on top."
    )
