"""Load one plugin and check what it offers, so that a broken one harms no other."""

import contextlib
import io
import re
from dataclasses import dataclass, field
from importlib.metadata import EntryPoint
from typing import Any

import pluggy

from skyopt.blocks import Block
from skyopt.plugin import hooks
from skyopt.plugin.backend import Ability, Backend
from skyopt.plugin.options import Options
from skyopt.plugin.problem import Generator, Problem

# The flags that the commands add beside a problem's or a generator's own options.
_RESERVED = frozenset(
    ("backend", "method", "time_limit", "work_limit", "seed", "threads", "out", "json")
) | {"set", "config", "explain", "solution", "help"}


@dataclass
class Offer:
    """What one plugin provides, and what is wrong with it."""

    backends: list[Backend[Any]] = field(default_factory=list)
    problems: list[Problem[Any, Any]] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def load(entry: EntryPoint) -> Offer:
    """Import the plugin and call its hooks. Whatever it raises becomes a fault."""
    offer, printed = Offer(), io.StringIO()
    # A manager of its own: pluggy would otherwise stop at the first plugin that raises.
    manager = pluggy.PluginManager(hooks.GROUP)
    manager.add_hookspecs(hooks)
    try:
        with contextlib.redirect_stdout(printed):
            manager.register(entry.load(), entry.name)
            manager.check_pending()
            _collect(manager.hook.skyopt_backends(), Backend, offer.backends, offer.faults)
            _collect(manager.hook.skyopt_problems(), Problem, offer.problems, offer.faults)
    except (Exception, SystemExit) as error:
        return Offer(faults=[f"failed to load: {type(error).__name__}: {error}"])
    if not (offer.backends or offer.problems or offer.faults):
        offer.faults.append("offers nothing: mark skyopt_backends or skyopt_problems @hookimpl")
    if printed.getvalue().strip():
        offer.faults.append(f"printed {printed.getvalue().strip()!r:.100} as it loaded")
    return offer


def _collect(results: list[Any], kind: type, accepted: list[Any], faults: list[str]) -> None:
    for result in results:
        for offered in [result] if isinstance(result, kind | type) else result:
            if fault := breach(offered, kind):
                faults.append(fault)
            else:
                accepted.append(offered)


def breach(offered: Any, kind: type) -> str | None:
    """How something that claims to be a backend or a problem breaks the contract, if it does."""
    if not isinstance(offered, kind):
        return f"offers {offered!r:.60}, which is not an instance of skyopt.plugin.{kind.__name__}"
    fields: Any = offered
    name, contract = getattr(offered, "name", None), getattr(offered, "contract", None)
    if not isinstance(name, str) or not re.fullmatch(r"[a-z][a-z0-9_-]*", name):
        return f"offers {type(offered).__name__}, whose name must be lower case, not {name!r}"
    if contract not in range(1, hooks.CONTRACT + 1):
        return (
            f"offers {name!r} for plugin contract {contract}, but this skyopt knows contracts up "
            f"to {hooks.CONTRACT}. Declare `contract = {hooks.CONTRACT}`, or upgrade skyopt"
        )
    if not _is_subclass(fields.Options, Options):
        return f"offers {name!r}, whose Options is not a subclass of skyopt.plugin.Options"
    if isinstance(offered, Problem):
        if not all(isinstance(each, Generator) for each in offered.generators):
            return f"offers {name!r}, whose generators are not skyopt.plugin.Generator"
        for owner in (fields, *fields.generators):
            if taken := _RESERVED & set(owner.Options.model_fields):
                return f"offers {name!r} with the option {min(taken)!r}, which is skyopt's own flag"
    elif not isinstance(fields.abilities, Ability):
        return f"offers {name!r}, whose abilities are not a skyopt.plugin.Ability"
    elif not all(_is_subclass(each, Block) for each in fields.kinds):
        return f"offers {name!r}, whose kinds are not classes of skyopt.blocks"
    return None


def _is_subclass(candidate: object, base: type) -> bool:
    return isinstance(candidate, type) and issubclass(candidate, base)
