"""Find the installed backends and problems."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib.metadata import EntryPoint, entry_points
from typing import Any, TypeVar

from skyopt.errors import InputError, PluginError
from skyopt.plugin.backend import Backend
from skyopt.plugin.hooks import GROUP
from skyopt.plugin.loading import Offer, breach, load
from skyopt.plugin.options import suggestion
from skyopt.plugin.probe import fatal_faults
from skyopt.plugin.problem import Generator, Problem

Named = TypeVar("Named", Backend[Any], Problem[Any, Any], Generator)


@dataclass(frozen=True)
class Registry:
    """What is installed.

    Attributes
    ----------
    backends, problems, generators
        By name. A backend is listed even if its library is missing.
    faults
        A sentence for each thing that is wrong with a plugin, which it names.
    """

    backends: dict[str, Backend[Any]] = field(default_factory=dict)
    problems: dict[str, Problem[Any, Any]] = field(default_factory=dict)
    generators: dict[str, Generator] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)

    def backend(self, name: str) -> Backend[Any]:
        """The backend of this name; `InputError` if there is none or it cannot run."""
        return runnable(self._named("backend", name, self.backends))

    def problem(self, name: str) -> Problem[Any, Any]:
        """The problem of this name; `InputError` if there is none."""
        return self._named("problem", name, self.problems)

    def generator(self, name: str) -> Generator:
        """The generator of this name; `InputError` if there is none."""
        return self._named("generator", name, self.generators)

    def _named(self, what: str, name: str, known: Mapping[str, Named]) -> Named:
        if name.strip().lower() not in known:
            advice = [suggestion(name, known), *self.faults]
            raise InputError(f"There is no {what} {name!r}. {' '.join(advice)}")
        return known[name.strip().lower()]


@functools.cache
def installed() -> Registry:
    """Load every plugin of the entry-point group ``skyopt``, once."""
    # Our own come first, so that no plugin can take their names.
    entries = sorted(entry_points(group=GROUP), key=lambda e: (_home(e) != GROUP, _home(e), e.name))
    fatal = fatal_faults([entry for entry in entries if _home(entry) != GROUP])
    registry = Registry()
    for entry in entries:
        offer = Offer(faults=[fatal[entry.value]]) if entry.value in fatal else load(entry)
        problems = _claim(registry.problems, offer.problems, "problem", offer)
        _claim(registry.backends, offer.backends, "backend", offer)
        generators = [generator for problem in problems for generator in problem.generators]
        _claim(registry.generators, generators, "generator", offer)
        plugin = f"Plugin {entry.name!r} of {_home(entry)}"
        registry.faults.extend(f"{plugin} {fault.rstrip('.')}." for fault in offer.faults)
    return registry


def runnable(backend: Backend[Any]) -> Backend[Any]:
    """The backend, if it keeps the contract and has its libraries."""
    if fault := breach(backend, Backend):
        raise PluginError(f"The caller {fault}.")
    if reason := unavailable(backend):
        raise InputError(f"Backend {backend.name!r} is unavailable: {reason}")
    return backend


def unavailable(backend: Backend[Any]) -> str | None:
    """Why the backend cannot run here, even if asking it fails."""
    try:
        return backend.unavailable()
    except Exception as error:
        return f"asking for its libraries raised {type(error).__name__}: {error}"


def _home(entry: EntryPoint) -> str:
    return entry.dist.name if entry.dist else "an unknown distribution"


def _claim(known: dict[str, Named], offered: list[Named], what: str, offer: Offer) -> list[Named]:
    for each in offered:
        holder = known.setdefault(each.name, each)
        if holder is not each:
            offer.faults.append(
                f"offers the {what} {each.name!r}, which is ignored: "
                f"{type(holder).__module__} has that name already"
            )
    return [each for each in offered if known[each.name] is each]
