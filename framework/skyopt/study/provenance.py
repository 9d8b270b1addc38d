"""What a result depends on besides its input: versions and hardware."""

import contextlib
import functools
import hashlib
import json
import os
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from skyopt.blocks import Block
from skyopt.plugin import Backend, Problem, installed
from skyopt.plugin.discovery import unavailable
from skyopt.plugin.hooks import GROUP
from skyopt.solving.output import plain


def digest(value: Any) -> str:
    """The same text for equal values, on any machine."""
    return hashlib.sha256(json.dumps(plain(value), sort_keys=True).encode()).hexdigest()


def versions(*plugins: Backend[Any] | Problem[Any, Any]) -> dict[str, str]:
    """The versions of skyopt, of these plugins, and of the libraries that they require.

    A backend that takes every kind of block delegates, and so depends on all the others.
    """
    everything = list(plugins)
    if any(Block in getattr(each, "kinds", ()) for each in plugins):
        everything += [each for each in installed().backends.values() if not unavailable(each)]
    found = dict(_distributions("skyopt"))
    for each in everything:
        for module in (type(each).__module__, *getattr(each, "requires", ())):
            found |= _distributions(module.partition(".")[0])
    return dict(sorted(found.items()))


@functools.cache
def _distributions(package: str) -> dict[str, str]:
    for entry in metadata.entry_points(group=GROUP):
        if entry.dist and entry.module.partition(".")[0] == package:
            return {entry.dist.name: entry.dist.version}
    with contextlib.suppress(metadata.PackageNotFoundError):
        return {package: metadata.version(package)}
    return {x: metadata.version(x) for x in metadata.packages_distributions().get(package, ())}


@functools.cache
def machine() -> dict[str, Any]:
    """The hardware and the system of this process."""
    return {
        "host": platform.node(),
        "cpu": _processor(),
        "cores": os.cpu_count(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30, 1),
        "system": f"{platform.system()} {platform.release()}",
        "python": platform.python_version(),
    }


def _processor() -> str:
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
