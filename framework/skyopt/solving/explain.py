"""Name the constraints that make a model infeasible."""

import threading
import time
from dataclasses import dataclass
from typing import Any

from skyopt.errors import InputError
from skyopt.model.model import Model
from skyopt.plugin import Ability, Backend, installed
from skyopt.plugin.discovery import unavailable
from skyopt.solving.interrupt import catching_interrupt
from skyopt.solving.result import Status
from skyopt.solving.settings import Config, Settings, resolve
from skyopt.solving.solve import choose_backend, solve_with


@dataclass(frozen=True)
class Explanation:
    """Named constraints that are proved to have no solution together.

    Attributes
    ----------
    constraints
        Their names; none if a variable has no value to begin with.
    minimal
        Whether it is also proved that dropping any one of them leaves a solution.
    """

    constraints: tuple[str, ...]
    minimal: bool

    def __str__(self) -> str:
        if not self.constraints:
            return "A variable has no value to take, whatever the constraints."
        names = ", ".join(map(repr, self.constraints))
        if len(self.constraints) == 1:
            return f"The constraint {names} cannot hold."
        rest = "Without any one of them, the others can" if self.minimal else "Fewer may suffice"
        return f"These constraints cannot hold together: {names}. {rest}."


def explain(
    model: Model,
    backend: str | Backend[Any] | None = None,
    *,
    time_limit: float | None = None,
    config: Config = True,
) -> Explanation | None:
    """Find a minimal set of named constraints that conflict.

    Parameters
    ----------
    model
        Its objective and hints play no part.
    backend
        One that can prove. By default the configured one if it can, else an installed one.
    time_limit
        Seconds for all the solves together. If they run out, the set may not be minimal.
    config
        As in `solve`.

    Returns
    -------
    Explanation or None
        `None` if the model is not proved infeasible.
    """
    settings = resolve({"time_limit": time_limit}, config)
    prover, _ = choose_backend(settings, backend)
    if Ability.PROVE not in prover.abilities:
        if backend:
            raise InputError(f"Backend {prover.name!r} cannot prove, so it cannot explain.")
        prover = any_prover()
    return explain_with(settings, model, prover, threading.Event())


def explain_with(
    settings: Settings, model: Model, prover: Backend[Any], stop: threading.Event
) -> Explanation | None:
    """`explain`, once the settings are known."""
    deadline = time.monotonic() + settings.time_limit

    def status(dropped: set[str], share: float) -> Status:
        nonlocal deadline
        trial = model.copy(without=dropped)
        trial.minimize()
        trial._interchangeable = None  # The promise was about the whole model.
        seconds = share * (deadline - time.monotonic())
        if seconds <= 0 or stop.is_set():
            return Status.UNKNOWN
        limited = settings.model_copy(update={"time_limit": seconds})
        result = solve_with(limited, trial, prover, stop=stop)
        deadline += result.compile_seconds
        return result.status

    names = list(dict.fromkeys(constraint.name for constraint in model.constraints))
    dropped: set[str] = set()
    minimal = True
    with catching_interrupt(stop):
        if status(dropped, 1.0) is not Status.INFEASIBLE:
            return None
        # Drop a batch if the rest still conflicts, else halve it: few solves where few matter.
        batches = [names] if names else []
        while batches:
            batch = batches.pop()
            found = status(dropped | set(batch), 0.5)
            if found is Status.INFEASIBLE:
                dropped.update(batch)
            elif len(batch) > 1:
                batches += [batch[: len(batch) // 2], batch[len(batch) // 2 :]]
            elif found is Status.UNKNOWN:
                minimal = False
    return Explanation(tuple(name for name in names if name not in dropped), minimal)


def any_prover() -> Backend[Any]:
    """The first installed backend that can prove."""
    for backend in installed().backends.values():
        if Ability.PROVE in backend.abilities and not unavailable(backend):
            return backend
    raise InputError("No installed backend can prove, so none can explain.")
