"""How much memory a process takes, with those that it has started."""

import contextlib
import time
from collections.abc import Callable, Sequence
from pathlib import Path

import psutil

from skyopt.limits import Limit

MEGABYTE = 2**20
_SHARE_OF_MACHINE = 0.8
_SECONDS_BETWEEN_LOOKS = 0.25


def _machine_bytes() -> int:
    """The machine's memory, or a container's share of it."""
    total = int(psutil.virtual_memory().total)
    with contextlib.suppress(OSError, ValueError):
        return min(total, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return total


SOLVE_MEGABYTES = Limit(
    "SKYOPT_MAX_SOLVE_MB", int(_SHARE_OF_MACHINE * _machine_bytes() / MEGABYTE), "MB for a solve"
)


def family(pid: int) -> list[psutil.Process]:
    """A process and its descendants; none if it has ended."""
    try:
        root = psutil.Process(pid)
        return [root, *root.children(recursive=True)]
    except psutil.Error:
        return []


def take_over(processes: Sequence[psutil.Process], megabytes: float) -> bool:
    """Whether the processes together hold more memory than this."""

    def total(size: Callable[[psutil.Process], int]) -> float:
        sizes = []
        for each in processes:
            with contextlib.suppress(psutil.Error):
                sizes.append(size(each))
        return sum(sizes) / MEGABYTE

    def own_share(process: psutil.Process) -> int:
        info = process.memory_full_info()
        return int(getattr(info, "pss", info.rss))

    # The quick measure counts shared pages once for each process.
    return total(lambda each: each.memory_info().rss) > megabytes and total(own_share) > megabytes


class Gauge:
    """Says whether a worker has passed a share of the limit. It is cheap to ask often."""

    def __init__(self, pid: int, share: float = 1.0):
        self._pid, self._most = pid, share * SOLVE_MEGABYTES.value
        self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS

    def excess(self) -> str | None:
        """What to tell the user, after the backend's name, if the worker must be stopped."""
        if time.monotonic() < self._next_look:
            return None
        is_over = take_over(family(self._pid), self._most)
        self._next_look = time.monotonic() + _SECONDS_BETWEEN_LOOKS
        if not is_over:
            return None
        return (
            f"was stopped as it passed {self._most:,.0f} MB: the model is too large for it. "
            f"Choose another backend, or set {SOLVE_MEGABYTES.variable} higher"
        )
