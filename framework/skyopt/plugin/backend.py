"""What a backend declares and does."""

from __future__ import annotations

import enum
import importlib.util
from abc import ABC, abstractmethod
from collections.abc import Collection
from typing import TYPE_CHECKING, ClassVar, Generic, TypeVar

from skyopt.blocks import Block
from skyopt.plugin import options

if TYPE_CHECKING:
    from skyopt.plugin.task import Task

BackendOptions = TypeVar("BackendOptions", bound=options.Options)


class Ability(enum.Flag):
    """What a backend can do. The conformance suite holds it to each."""

    NONE = 0
    PROVE = enum.auto()
    """Given time, it ends with `Outcome.OPTIMAL` or `Outcome.INFEASIBLE`."""
    BOUND = enum.auto()
    """It reports lower bounds as it goes."""
    START = enum.auto()
    """It uses the form's start solution."""
    REPEAT = enum.auto()
    """With one thread, the same seed and work limit give the same answer."""
    LEVELS = enum.auto()
    """It takes several objective levels at once. Otherwise it gets a task for each."""


class Outcome(enum.Enum):
    """What a backend knows when it returns."""

    OPTIMAL = "optimal"
    """No solution beats the best one reported, or the start if that is valid."""
    INFEASIBLE = "infeasible"
    """There is no solution."""
    UNPROVED = "unproved"
    """Neither is proved, whether or not solutions were reported."""


class Backend(ABC, Generic[BackendOptions]):
    """A solver of normal forms. It runs in a process of its own, which may be killed.

    Attributes
    ----------
    name
        What users select it by.
    contract
        The version of the plugin contract that it was written for: 1.
    summary
        One line for ``skyopt backends``.
    kinds
        The blocks that it handles besides `Linear` and `UnaryCost`, which every backend must.
        The framework decomposes the others.
    abilities
        What it can do.
    Options
        Its options, as a subclass of `skyopt.plugin.Options`.
    requires
        The libraries that it imports to solve. Without them it is listed as unavailable.
    install
        The command that installs those.
    """

    name: ClassVar[str]
    contract: ClassVar[int]
    summary: ClassVar[str] = ""
    kinds: ClassVar[Collection[type[Block]]] = ()
    abilities: ClassVar[Ability] = Ability.NONE
    Options: ClassVar[type[options.Options]] = options.Options
    requires: ClassVar[Collection[str]] = ()
    install: ClassVar[str] = ""

    def unavailable(self) -> str | None:
        """Why it cannot run here, if so."""
        missing = [name for name in self.requires if importlib.util.find_spec(name) is None]
        if not missing:
            return None
        command = self.install or f"pip install {' '.join(missing)}"
        return f"it needs {' and '.join(missing)}. Install it with: {command}"

    def prepare(self) -> None:
        """Import libraries. It is called before each solve, off the clock."""

    @abstractmethod
    def solve(self, task: Task[BackendOptions]) -> Outcome:
        """Search until done or told to stop, reporting each better solution to `task`."""
