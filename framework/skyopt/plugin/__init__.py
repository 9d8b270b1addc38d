"""The contracts that backends and problems keep, and the discovery of installed ones."""

from skyopt.plugin.backend import Ability, Backend, Outcome
from skyopt.plugin.discovery import Registry, installed
from skyopt.plugin.hooks import CONTRACT, hookimpl
from skyopt.plugin.options import Options, parse_options
from skyopt.plugin.problem import Example, Formulation, Generator, Plan, Problem, Verdict
from skyopt.plugin.task import Findings, Task, precedes

__all__ = [
    "CONTRACT",
    "Ability",
    "Backend",
    "Example",
    "Findings",
    "Formulation",
    "Generator",
    "Options",
    "Outcome",
    "Plan",
    "Problem",
    "Registry",
    "Task",
    "Verdict",
    "hookimpl",
    "installed",
    "parse_options",
    "precedes",
]
