"""Run a study's cells on this machine."""

import itertools
from collections.abc import Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, as_completed

from skyopt.study.design import Cell
from skyopt.study.jobs import Build, Record
from skyopt.study.launcher import Launcher


def run_here(cells: Sequence[Cell], workers: int) -> Generator[tuple[Cell, Record]]:
    """Each cell with its record, as it ends. Closing the generator ends those that still run."""
    launcher = Launcher()

    def solve(built: Future[Record], cell: Cell) -> Record:
        return launcher.solve(built.result(), cell.settings, cell.memory_limit_mb)

    # The pool works in order, so an instance is in memory only from its build to its last run.
    with ThreadPoolExecutor(workers) as pool:
        try:
            runs: dict[Future[Record], Cell] = {}
            for case, own in itertools.groupby(cells, lambda cell: cell.case):
                built = pool.submit(launcher.build, Build(case.problem, case.inputs, case.options))
                runs |= {pool.submit(solve, built, cell): cell for cell in own}
            for run in as_completed(runs):
                yield runs.pop(run), run.result()
        finally:
            pool.shutdown(wait=False, cancel_futures=True)
            launcher.close()
