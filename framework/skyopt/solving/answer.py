"""The verified answer to a problem, and the files that store it."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

from skyopt.files import csv_text
from skyopt.plugin import Problem, Verdict
from skyopt.solving.blame import blaming
from skyopt.solving.output import plain, write_folder
from skyopt.solving.result import Progress, Status, Stopped, relative_gap
from skyopt.solving.settings import Settings

if TYPE_CHECKING:
    import pandas as pd

FORMAT = 1
_MOST_STEPS = 500


@dataclass(frozen=True, eq=False, kw_only=True)
class Answer:
    """What `solve_problem` returns.

    Attributes
    ----------
    problem, backend, method
        Their names. `backend` is `None` if the method used none.
    status, stopped, objective, bound, found_by, bound_by, trace
        As in `Result`.
    seconds
        The time to ``read``, ``build``, ``compile``, ``solve`` and ``verify``.
    metrics, warnings
        The key figures by name, and what the user should know.
    solution
        The plan as a table, or `None`.
    explanation
        Why there is no plan, where that is known.
    instance, options, verdict
        What the problem read, its options, and the outcome of its check.
    """

    problem: str
    backend: str | None
    found_by: str | None
    bound_by: str | None
    method: str
    status: Status
    stopped: Stopped
    objective: tuple[float, ...] | None
    bound: tuple[float | None, ...] | None
    seconds: Mapping[str, float]
    metrics: Mapping[str, Any]
    warnings: tuple[str, ...]
    explanation: tuple[str, ...]
    solution: pd.DataFrame | None = field(repr=False)
    trace: tuple[Progress, ...] = field(repr=False)
    instance: Any = field(repr=False)
    options: Any = field(repr=False)
    verdict: Verdict = field(repr=False)
    _definition: Problem[Any, Any] = field(repr=False)
    _settings: Settings = field(repr=False)
    _is_outside_model: bool = field(repr=False)
    _inputs: tuple[str, ...] = field(default=(), repr=False)

    @property
    def gap(self) -> float | None:
        """The share of the cost that the bound leaves open, at the first level that is open."""
        return relative_gap(self.objective, self.bound)

    def to_json(self) -> str:
        """The text of ``result.json``."""
        stride = len(self.trace) // _MOST_STEPS + 1
        settings = self._settings.model_dump(include={"time_limit", "work_limit", "seed"})
        record = {
            "format": FORMAT,
            "problem": self.problem,
            "backend": self.backend,
            "method": self.method,
            "status": self.status,
            "stopped": self.stopped,
            "objective": self.objective,
            "bound": self.bound,
            "gap": self.gap,
            "found_by": self.found_by,
            "bound_by": self.bound_by,
            "seconds": {name: round(value, 3) for name, value in self.seconds.items()},
            "metrics": self.metrics,
            "warnings": self.warnings,
            "explanation": self.explanation or None,
            "settings": settings
            | {
                "threads": self._settings.cores,
                "inputs": self._inputs,
                "options": self.options.model_dump(by_alias=True),
                "backend_options": self._settings.backends.get(self.backend or "", {}),
            },
            "versions": {"skyopt": version("skyopt")},
            "trace": [asdict(step) for step in self.trace[::-stride][::-1]],
            "solution": self.solution,
        }
        details = {key: value for key, value in self.verdict.details.items() if key not in record}
        return json.dumps(plain(record | details), allow_nan=False) + "\n"

    def summary(self) -> list[str]:
        """A few sentences on the outcome, in the field's words."""
        if self.solution is None:
            proved = self.status is Status.INFEASIBLE
            opening = "There is no valid plan: that is proved." if proved else "No plan was found."
            return [opening, *self.explanation]
        with blaming(self._definition):
            return list(self._definition.describe(self))

    def write(self, folder: str | os.PathLike[str]) -> list[Path]:
        """Write ``result.json``, ``solution.csv``, ``report.html`` and the problem's own files.

        Nothing in the folder is replaced until all of them are on the disk.
        """
        from skyopt.report.answer import answer_page

        files: dict[str, str | bytes | None] = {"solution.csv": None}
        with blaming(self._definition):
            if self.solution is not None:
                files = {"solution.csv": csv_text(self.solution), **self._definition.files(self)}
            files["report.html"] = answer_page(self)
        return write_folder(Path(folder), files | {"result.json": self.to_json()})
