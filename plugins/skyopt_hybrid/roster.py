"""Which installed backends suit a form, judged by what they declare and never by their names."""

import functools
from dataclasses import dataclass
from importlib.metadata import distribution
from typing import Any

from skyopt import blocks, linear
from skyopt.blocks import Block, NormalForm
from skyopt.errors import InputError
from skyopt.plugin import Ability, Backend, installed

_ROWS = (blocks.Linear, blocks.WindowCapacity)
_PARTITIONS = (blocks.BinLoad, blocks.Connected, blocks.Contiguous, blocks.MinRunWeight)
_TABLES = (blocks.AllowedPairs, blocks.MaxCost, blocks.PairCost, blocks.Sort)


@dataclass(frozen=True)
class Roster:
    """The backends for one form.

    Attributes
    ----------
    provers
        The exact backends, the most promising first.
    light
        The one among them that may run in this process, if any: it loads no solver library.
    heuristic
        The backend that only searches, if there is one.
    """

    provers: tuple[Backend[Any], ...]
    light: Backend[Any] | None
    heuristic: Backend[Any] | None


def all_blocks(form: NormalForm) -> list[Block]:
    """The constraints, and the costs of every level."""
    return [*form.constraints, *(cost for level in form.objective for cost in level.costs)]


def choose(form: NormalForm, exact: tuple[str, ...] = (), heuristic: str | None = None) -> Roster:
    """The backends that the user names, or else the installed ones in order of promise."""
    usable = [each for each in installed().backends.values() if _is_usable(each)]
    provers = [_named(name, "exact", must_prove=True) for name in exact] or _ranked(
        form, [each for each in usable if Ability.PROVE in each.abilities]
    )
    heuristics = [each for each in usable if Ability.PROVE not in each.abilities]
    searcher = max(heuristics, key=lambda each: _merit(form, each), default=None)
    # A stranger's backend might hang, so it always gets a process that can be killed.
    light = (x for x in provers if not x.requires and type(x).__module__.startswith(_own()))
    return Roster(
        tuple(provers),
        next(light, None),
        _named(heuristic, "heuristic", must_prove=False) if heuristic else searcher,
    )


@functools.cache
def _own() -> tuple[str, ...]:
    """The packages that were installed with this one."""
    return tuple(f"{entry.module}." for entry in distribution("skyopt").entry_points)


def _is_usable(backend: Backend[Any]) -> bool:
    """One that takes every kind of block can only do so by delegating, perhaps back to us."""
    try:
        return Block not in backend.kinds and installed().backend(backend.name) is backend
    except InputError:
        return False


def _named(name: str, option: str, must_prove: bool) -> Backend[Any]:
    backend = installed().backend(name)
    if Block in backend.kinds or (must_prove and Ability.PROVE not in backend.abilities):
        raise InputError(
            f"Option {option!r} cannot name {backend.name!r}: it needs a backend that "
            f"{'proves optimality' if must_prove else 'searches'} by itself. See `skyopt backends`."
        )
    return backend


def _merit(form: NormalForm, backend: Backend[Any]) -> tuple[int, ...]:
    """Blocks that only it can know, then bounds and starts, then the blocks it takes whole."""
    native = [each for each in all_blocks(form) if isinstance(each, tuple(backend.kinds))]
    return (
        _knows_strangers(form, backend),
        Ability.BOUND in backend.abilities,
        Ability.START in backend.abilities,
        len(native),
    )


def _knows_strangers(form: NormalForm, backend: Backend[Any]) -> bool:
    foreign = tuple(x for x in backend.kinds if not x.__module__.startswith(blocks.__name__))
    return any(isinstance(each, foreign) for each in all_blocks(form))


def _family(backend: Backend[Any]) -> str:
    """How it works, as far as its kinds tell."""
    if set(backend.kinds) == set(linear.KINDS):
        return "relaxing"
    takes_all = all(issubclass(kind, tuple(backend.kinds)) for kind in (*_PARTITIONS, *_TABLES))
    return "propagating" if takes_all else "decomposing"


def _families(form: NormalForm) -> tuple[str, ...]:
    """The families of exact backend, in the order in which they suit the form's structure."""
    present = all_blocks(form)
    if any(isinstance(each, _PARTITIONS) for each in present):
        return "decomposing", "propagating", "relaxing"
    if any(isinstance(each, _TABLES) for each in form.constraints):
        return "propagating", "decomposing", "relaxing"
    if form.interchangeable is not None or not form.objective:
        is_rows = any(isinstance(each, _ROWS) for each in present)
        first, second = (
            ("decomposing", "propagating") if is_rows else ("propagating", "decomposing")
        )
        return first, second, "relaxing"
    if any(isinstance(each, _ROWS) for each in present):
        return "relaxing", "decomposing", "propagating"
    return "relaxing", "propagating", "decomposing"


def _ranked(form: NormalForm, provers: list[Backend[Any]]) -> list[Backend[Any]]:
    """The best of each family, and then the rest, since those of one family fail alike."""
    by_merit = sorted(provers, key=lambda each: _merit(form, each), reverse=True)
    order, families = _families(form), [_family(each) for each in by_merit]

    def rank(place: int) -> tuple[int, ...]:
        backend, family = by_merit[place], families[place]
        return (
            not _knows_strangers(form, backend),
            Ability.BOUND not in backend.abilities,
            families[:place].count(family),
            order.index(family),
        )

    return [by_merit[place] for place in sorted(range(len(by_merit)), key=rank)]
