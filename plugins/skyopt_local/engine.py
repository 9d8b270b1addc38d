"""What an engine provides. An engine is a module that searches forms of one structure."""

import math
from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from skyopt.arrays import IntArray
from skyopt.blocks import NormalForm
from skyopt_local.options import LocalOptions

_STEPS_FOR_ANY_MODEL = 300_000
_STEPS_PER_ASSIGNMENT = 100


class Found(NamedTuple):
    """A valid solution: the value of every variable, and its cost by level, constants included."""

    values: IntArray
    cost: tuple[float, ...]


class Search(Protocol):
    """One thread's search. Given its seed and the same calls, it does the same."""

    @property
    def chunk(self) -> int:
        """How many steps take some 10 ms, judged from the model and never from a clock."""

    def advance(self, steps: int, progress: float) -> bool:
        """Take up to `steps` steps, and say whether there is any point in taking more.

        `progress` is the share of the time or work limit that is spent, from 0 to 1. Without a
        limit it rises to 1 again and again, over ever longer runs.
        """

    def best(self) -> Found | None:
        """The best solution so far, in an array that the search will not change."""

    def offer(self, found: Found) -> None:
        """Learn of a solution that beats `best`, from another thread. It may be ignored."""

    def audit(self) -> None:
        """Raise `AssertionError` if the incremental state differs from a full evaluation."""


class Engine(Protocol):
    """The functions of an engine's module."""

    def fits(self, form: NormalForm, options: LocalOptions) -> bool:
        """Whether it handles every block of this form, and should."""

    def searches(
        self, form: NormalForm, options: LocalOptions, seeds: Sequence[int]
    ) -> Sequence[Search]:
        """At most a search a seed. They run at once, so they share only what they never write."""


def steps_enough(form: NormalForm) -> float:
    """After how many steps a model has been seen many times over. Only tiny ones get there."""
    assignments = math.exp(min(np.log(form.domains.sizes[: form.declared]).sum(), 100))
    return _STEPS_FOR_ANY_MODEL + _STEPS_PER_ASSIGNMENT * assignments
