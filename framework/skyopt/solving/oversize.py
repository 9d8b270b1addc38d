"""What to tell the user when a model is too large for an exact backend."""

from typing import Any

from skyopt.blocks import Block
from skyopt.errors import LimitError
from skyopt.model.model import Model
from skyopt.plugin import Ability, Backend
from skyopt.plugin.task import START

# A smaller model that runs out of time is hard, and its size says little about why.
_MANY_VALUES = 20_000
_ADVICE = "Use the default backend, 'auto', for models of this size."


def is_exact(backend: Backend[Any]) -> bool:
    """Whether it proves by itself. One that takes every kind of block works through others."""
    return Ability.PROVE in backend.abilities and Block not in backend.kinds


def refusal(backend: Backend[Any], error: LimitError) -> str:
    """The warning for a model that passed a limit on its way into the backend."""
    return f"The model is too large for backend {backend.name!r}. {error} {_ADVICE}"


def overtime(backend: Backend[Any], model: Model, found_by: str | None) -> list[str]:
    """The warning, if one is due, for a solve that has ended at its time limit."""
    variables, values = len(model.domains), len(model.domains.values)
    if not is_exact(backend) or values < _MANY_VALUES:
        return []
    found = {None: ", and it found no solution", START: ", and it did not improve on the start"}
    return [
        f"The model is too large for backend {backend.name!r} to solve in this time: it has "
        f"{variables:,} variables with {values:,} values{found.get(found_by, '')}. {_ADVICE}"
    ]
