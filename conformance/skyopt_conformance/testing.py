"""The conformance suite as pytest tests."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import pytest

from skyopt.plugin import Backend, installed
from skyopt_conformance.suite import Suite, properties


def conformance_tests(
    backend: str | Backend[Any],
    options: Mapping[str, Any] | None = None,
    *,
    thorough: bool = False,
    seed: int = 0,
) -> Callable[[str], None]:
    """A test for each property. Bind it to a name that pytest collects.

    The arguments are those of `Suite`.

    Examples
    --------
    >>> test_conformance = conformance_tests("mine")  # doctest: +SKIP
    """

    @functools.cache
    def suite() -> Suite:
        return Suite(backend, options, thorough=thorough, seed=seed)

    @pytest.mark.parametrize("name", list(properties()))
    def test(name: str) -> None:
        known = installed().backends.get(backend) if isinstance(backend, str) else backend
        if known and (reason := known.unavailable()):
            pytest.skip(f"{known.name} is unavailable: {reason}")
        finding = suite().check(name)
        if finding.status == "skipped":
            pytest.skip(f"{known.name if known else backend}, {name}: {finding.reason}")
        if finding.status == "failed":
            pytest.fail(f"{finding.reason}\n\n{finding.source}", pytrace=False)

    return test
