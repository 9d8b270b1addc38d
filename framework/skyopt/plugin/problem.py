"""What a problem declares and does."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from skyopt.plugin import options as typed
from skyopt.solving.result import Status, Stopped

if TYPE_CHECKING:
    import pandas as pd

    from skyopt.files import Table
    from skyopt.model.model import Model
    from skyopt.report import Section
    from skyopt.solving.answer import Answer
    from skyopt.solving.result import Result
    from skyopt.solving.run import Run

ProblemOptions = TypeVar("ProblemOptions", bound=typed.Options)
Instance = TypeVar("Instance")


@dataclass(frozen=True)
class Formulation:
    """A model, and the function that turns a result with a solution into the solution's table."""

    model: Model
    table: Callable[[Result], pd.DataFrame]


@dataclass(frozen=True, kw_only=True)
class Plan:
    """What a method found, before it is verified.

    Attributes
    ----------
    solution
        The rows of ``solution.csv``, if there is a solution.
    status, stopped, bound
        As in `Result`. Left out, `stopped` is taken from the run's clock.
    objective
        The method's own account, which must agree with the verdict's if it is given.
    metrics, warnings
        Added to the verdict's.
    explanation
        Why there is no solution, in the user's terms.
    baseline
        Whether the method breaks rules by its nature. Violations are then counted in the
        metrics and warned about; otherwise they are an internal fault.
    options
        The options that the plan is to be verified under, if the method settled some of them.
    outside_model
        Whether the method has choices that the model lacks. In a study, its plan may then beat
        the model's optimum without contradicting the proof.
    """

    solution: pd.DataFrame | None
    status: Status = Status.FEASIBLE
    stopped: Stopped | None = None
    objective: tuple[float, ...] | None = None
    bound: tuple[float | None, ...] | None = None
    metrics: Mapping[str, Any] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    explanation: Sequence[str] = ()
    baseline: bool = False
    options: typed.Options | None = None
    outside_model: bool = False


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """What a solution is worth, worked out from the input without the model.

    Attributes
    ----------
    violations
        Each rule that it breaks, in words. None means that it is valid.
    objective
        Its cost by level, where that can be told.
    metrics
        The key figures, by name.
    warnings
        What a user should know although the solution is valid.
    details
        Further keys for ``result.json``: tables, or anything that JSON holds.
    evidence
        Whatever the problem's report needs from the check. It is not stored.
    """

    violations: Sequence[str] = ()
    objective: tuple[float, ...] | None = None
    metrics: Mapping[str, Any] = field(default_factory=dict)
    warnings: Sequence[str] = ()
    details: Mapping[str, Any] = field(default_factory=dict)
    evidence: Any = None


@dataclass(frozen=True)
class Generator:
    """A kind of seeded instance for ``skyopt generate``: ``write(options, seed, path)``.

    If it can start from a file, `input` names the option that a file on the command line fills.
    A study names the files that it generates with `suffix`.
    """

    name: str
    summary: str
    Options: type[typed.Options]
    write: Callable[[Any, int, Path], None]
    input: str | None = None
    suffix: str = ".csv"


@dataclass(frozen=True)
class Example:
    """The inputs and the options of an instance that a problem made up.

    A demo may add a `comparison`: small instances, as ``[[instances]]`` of a study file without
    their ``problem``. ``skyopt demo`` compares the backends on the first problem that has one.
    """

    inputs: Sequence[Any]
    options: Mapping[str, Any] = field(default_factory=dict)
    comparison: Sequence[Mapping[str, Any]] = ()


class Problem(ABC, Generic[ProblemOptions, Instance]):
    """A kind of input, its one model, and an independent check of its solutions.

    The module that defines it is imported by every command, so import heavy libraries late.

    Attributes
    ----------
    name
        What users select it by.
    contract
        The version of the plugin contract that it was written for: 1.
    summary
        One line for the help.
    Options
        Its options, as a subclass of `skyopt.plugin.Options`.
    objectives
        What each level of the objective counts, for summaries and plots.
    methods
        The name and a line of help for each method that `solve` knows besides ``model``.
    generators
        Its kinds of seeded instance.
    """

    name: ClassVar[str]
    contract: ClassVar[int]
    summary: ClassVar[str] = ""
    Options: ClassVar[type[typed.Options]] = typed.Options
    objectives: ClassVar[Sequence[str]] = ()
    methods: ClassVar[Mapping[str, str]] = {}
    generators: ClassVar[Sequence[Generator]] = ()

    @abstractmethod
    def read(self, inputs: Sequence[Any], options: ProblemOptions) -> Instance:
        """Read paths, or objects such as DataFrames. Bad input raises `InputError`.

        Read the files that options name here too. A study pickles the instance once, and
        solves it where they may not exist.
        """

    @abstractmethod
    def formulate(self, instance: Instance, options: ProblemOptions) -> Formulation:
        """Declare the model."""

    @abstractmethod
    def verify(self, instance: Instance, options: ProblemOptions, solution: Table) -> Verdict:
        """Check a solution, which may come from a user's file, without the model."""

    def solve(self, method: str, run: Run[ProblemOptions, Instance]) -> Plan:
        """Find a plan. Override this to offer `methods`."""
        return run.solve_model()

    def name_objectives(self, options: ProblemOptions) -> Sequence[str]:
        """The `objectives`, where they depend on the options."""
        return self.objectives

    def describe(self, answer: Answer) -> Iterable[str]:
        """A few sentences on a solution, in the field's words; the report omits indented ones."""
        return (f"{key.replace('_', ' ')}: {value}" for key, value in answer.metrics.items())

    def report(self, answer: Answer) -> Iterable[Section]:
        """The problem's own sections of ``report.html``, for an answer with a solution."""
        return ()

    def files(self, answer: Answer) -> Mapping[str, str | bytes]:
        """Further files for the output folder, by name, for an answer with a solution."""
        return {}

    def example(self, seed: int, folder: Path) -> Example | None:
        """A seeded instance small enough to enumerate (a few thousand assignments at most).

        The conformance suite solves these on every backend. Files go into `folder`.
        """
        return None

    def demo(self, folder: Path) -> Example | None:
        """An instance worth a picture, solved in seconds, for ``skyopt demo``."""
        return None
