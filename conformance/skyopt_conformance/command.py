"""The command ``skyopt conformance``."""

from __future__ import annotations

import contextlib
import importlib.util
import json as json_format
import sys
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from skyopt.errors import InputError
from skyopt.plugin import installed

if TYPE_CHECKING:
    from skyopt_conformance.subject import Finding

Switch = Annotated[bool, Parameter(negative=(), show_default=False)]


def conformance(
    backend: str,
    /,
    *,
    thorough: Switch = False,
    seed: int = 0,
    set: Annotated[list[str] | None, Parameter(negative=())] = None,
    json: Switch = False,
) -> int:
    """Test whether a backend gives right answers.

    Parameters
    ----------
    backend
        The name of an installed backend.
    thorough
        Try eight times as many models.
    seed
        Seeds the models and the backend.
    set
        An option of the backend, as BACKEND.OPTION=VALUE. May be repeated.
    json
        Print JSON instead of a table.
    """
    if importlib.util.find_spec("hypothesis") is None:
        raise InputError(
            "The conformance suite needs hypothesis. In skyopt's checkout, run: "
            'pip install ".[conformance]"'
        )
    from rich.console import Console

    from skyopt_conformance.suite import Suite, properties

    name = installed().backend(backend).name
    options = dict(_option(name, text) for text in set or ())
    claims, findings = properties(), {}
    with contextlib.redirect_stdout(sys.stderr), Console(stderr=True).status(name) as status:
        suite = Suite(name, options, thorough=thorough, seed=seed)
        for each, claim in claims.items():
            status.update(claim)
            findings[each] = suite.check(each)
    passed = all(finding.status != "failed" for finding in findings.values())
    if json:
        rows = [{"name": key, "claim": claims[key], **asdict(findings[key])} for key in claims]
        run = {"backend": name, "options": options, "thorough": thorough, "seed": seed}
        print(json_format.dumps(run | {"passed": passed, "properties": rows}, indent=2))
    else:
        print(_report(name, claims, findings))
    return 0 if passed else 1


def _option(backend: str, text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    owner, _, option = key.strip().rpartition(".")
    if not equals or not option or owner.lower() != backend:
        raise InputError(f"--set takes {backend}.OPTION=VALUE here, not {text!r}.")
    return option, value


def _report(backend: str, claims: dict[str, str], findings: dict[str, Finding]) -> str:
    """Plain text, since a terminal's wrapping would break the code that is to be pasted."""
    width = max(map(len, claims))
    lines = [f"{'Property':{width}}  Result   Models  Claim"]
    for name, finding in findings.items():
        result = "FAILED" if finding.status == "failed" else finding.status
        lines.append(f"{name:{width}}  {result:7}  {finding.cases:6}  {claims[name]}")
    for name, finding in findings.items():
        if finding.reason:
            lines += ["", f"{name} {finding.status}: {finding.reason}"]
        if finding.source:
            lines += ["", finding.source]
    statuses = [finding.status for finding in findings.values()]
    counts = (f"{statuses.count(status)} {status}" for status in ("passed", "failed", "skipped"))
    return "\n".join([*lines, "", f"{backend}: {', '.join(counts)}."])
