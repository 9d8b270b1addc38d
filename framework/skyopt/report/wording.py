"""Objectives and outcomes in words, for the terminal and the report alike."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from skyopt.report.page import shown

if TYPE_CHECKING:
    from skyopt.plugin import Options, Problem
    from skyopt.solving.answer import Answer

_STATUS = {
    "optimal": "Proved optimal",
    "feasible": "Not proved optimal",
    "infeasible": "Proved infeasible",
    "unknown": "Not proved infeasible",
}
_STOPPED = {
    "finished": "finished in",
    "time_limit": "reached the time limit after",
    "interrupted": "was interrupted after",
}


def objective_names(problem: Problem[Any, Any], options: Options, levels: int) -> list[str]:
    """A name for each level, also where the problem gives none."""
    names = list(problem.name_objectives(options))[:levels]
    numbered = (f"objective {n + 1}" if levels > 1 else "objective" for n in range(levels))
    return names + list(numbered)[len(names) :]


def costs(names: Sequence[str], values: Sequence[float | None]) -> str:
    """Such as ``conflicts 0, levels shifted 4,817``; levels without a value are left out."""
    known = [(name, x) for name, x in zip(names, values, strict=True) if x is not None]
    return ", ".join(f"{name} {shown(value)}" for name, value in known)


def outcome(answer: Answer) -> str:
    """What is known and why the search ended, in one sentence."""
    status = _STATUS[answer.status]
    if answer.status == "feasible" and any(answer.bound or ()):
        assert answer.bound is not None
        names = objective_names(answer._definition, answer.options, len(answer.bound))
        gap = f"; gap {answer.gap:.1%}" if answer.gap is not None else ""
        status += f" (lower bound: {costs(names, answer.bound)}{gap})"
    solver = [answer.method] * (answer.method != "model") + [answer.backend or ""]
    who = " on ".join(filter(None, solver)) or "the check of the input"
    credits = [
        f"{what} {name}"
        for what, name in (("plan by", answer.found_by), ("bound by", answer.bound_by))
        if name not in (None, answer.backend, "start")
    ]
    who += f" ({', '.join(credits)})" if credits else ""
    return f"{status}; {who} {_STOPPED[answer.stopped]} {answer.seconds['solve']:.1f} s."
