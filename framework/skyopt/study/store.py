"""A study's folder: a file for each run, and an index that says which runs the study has."""

import contextlib
import json
import logging
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import filelock

from skyopt.errors import InputError
from skyopt.files import write_atomic
from skyopt.solving.output import check_writable, plain
from skyopt.study.design import Cell, Design

FORMAT = 1
Record = dict[str, Any]
log = logging.getLogger("skyopt")


@dataclass(frozen=True)
class Store:
    """The files of one study. Each is written in one step, and only while the lock is held."""

    folder: Path

    @property
    def instances(self) -> Path:
        return self.folder / "instances"

    @contextlib.contextmanager
    def locked(self) -> Iterator[None]:
        """Wait for any other study on this folder. The system frees the lock of a killed one."""
        check_writable(self.folder)
        lock = filelock.FileLock(self.folder / ".lock")
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            try:
                lock.acquire(blocking=False)
            except filelock.Timeout:
                log.warning("Another study is using %s. Waiting for it to end.", self.folder)
                lock.acquire()
        except (OSError, NotImplementedError) as error:
            raise InputError(f"Cannot lock {self.folder}: {error}. Choose another.") from None
        try:
            yield
        finally:
            lock.release()

    def record(self, key: str) -> Record | None:
        """The stored run, if there is one. A damaged one counts as not run."""
        found = _read(self.folder / "runs" / f"{key}.json")
        return found if found and found.get("key") == key else None

    def save(self, cell: Cell, record: Record) -> None:
        """The plan is written first, so that a run that is stored has its plan."""
        path = self.folder / "runs" / f"{cell.key}.json"
        if solution := record.get("solution"):
            write_atomic(path.with_suffix(".csv"), solution)
        settings = cell.settings.model_dump(exclude={"format", "out", "as_json", "problems"})
        stored = {
            "format": FORMAT,
            "key": cell.key,
            "instance": cell.case.name,
            "solver": cell.solver.name,
            "settings": settings | {"memory_limit_mb": cell.memory_limit_mb},
            "versions": cell.versions,
            **{name: value for name, value in record.items() if name != "solution"},
        }
        write_atomic(path, json.dumps(plain(stored), allow_nan=False) + "\n")

    def index(self) -> Record:
        found = _read(self.folder / "study.json")
        if found is None:
            raise InputError(f"{self.folder} holds no study: it has no readable study.json.")
        return found

    def save_index(self, design: Design) -> None:
        """With the index, the results open without the study file, its inputs or its plugins."""
        path = self.folder / "study.json"
        _read(path)  # One from a newer release must not be replaced.
        instances = {
            case.name: {
                "problem": case.problem,
                "group": case.group,
                "levels": case.levels,
                "best_known": case.best_known,
                "options": case.shown,
                "inputs": [each.name for each in case.inputs],
            }
            for case in design.cases
        }
        runs = [[cell.case.name, cell.solver.name, cell.key] for cell in design.cells]
        index = {"format": FORMAT, "title": design.title, "metrics": design.metrics}
        write_atomic(path, json.dumps(index | {"instances": instances, "runs": runs}) + "\n")


def _read(path: Path) -> Record | None:
    try:
        found = json.loads(path.read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValueError, RecursionError):
        return None
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if not isinstance(found, dict) or not isinstance(found.get("format"), int):
        return None
    if found["format"] > FORMAT:
        raise InputError(f"{path} has format {found['format']}, from a newer skyopt. Upgrade it.")
    return found
