"""How kernels are compiled, and how the clock is stopped meanwhile."""

import contextlib
import functools
import hashlib
import re
import threading
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

F = TypeVar("F", bound=Callable[..., Any])

# Without numba's runtime a function cannot make arrays, but neither does it count references to
# each array of a named tuple on every call, which costs more than a move does.
_compiler: Any = functools.partial(
    cast(Any, numba.njit), nogil=True, error_model="numpy", _nrt=False, no_cfunc_wrapper=True
)


@functools.cache
def _fingerprint(folder: Path) -> str:
    """A digest of the compiled sources of one engine, and of those that the engines share."""
    paths = sorted({*folder.glob("*.py"), *Path(__file__).parent.glob("*.py")})
    sources = [path.read_bytes() for path in paths]
    compiled = [text for text in sources if re.search(rb"@kernel|@inline|@routine", text)]
    return hashlib.sha256(b"".join(compiled)).hexdigest()[:8]


def kernel(function: F) -> F:
    """Compile a function that Python calls, and cache it on disk. It cannot make arrays."""
    # numba notices a change to a kernel's own file, but not to the functions that it calls.
    function.__qualname__ += "_" + _fingerprint(Path(function.__code__.co_filename).parent)
    try:
        return cast(F, _compiler(cache=True)(function))
    except RuntimeError:
        # Neither the package's folder nor the user's cache folder can be written.
        return cast(F, _compiler(function))


def inline(function: F) -> F:
    """Compile a function that only kernels call, into each of its callers."""
    return cast(F, _compiler(forceinline=True, no_cpython_wrapper=True)(function))


def routine(function: F) -> F:
    """Compile a function that only kernels call, and that is too long to copy into each."""
    return cast(F, _compiler(no_cpython_wrapper=True)(function))


class CompilerWatch(event.Listener):
    """Holds a context open for as long as any thread compiles, or loads from the cache."""

    def __init__(self, context: Callable[[], contextlib.AbstractContextManager[None]]) -> None:
        self._context = context
        self._open = contextlib.ExitStack()
        self._lock = threading.Lock()
        self._depth = 0

    def on_start(self, _: event.Event) -> None:
        with self._lock:
            if not self._depth:
                self._open.enter_context(self._context())
            self._depth += 1

    def on_end(self, _: event.Event) -> None:
        with self._lock:
            if self._depth == 1:
                self._open.close()
            self._depth = max(self._depth - 1, 0)

    @contextlib.contextmanager
    def installed(self) -> Iterator[None]:
        """Watch numba's compiler."""
        with event.install_listener("numba:compiler_lock", self):
            yield

    @contextlib.contextmanager
    def idle(self) -> Iterator[bool]:
        """Whether nothing is being compiled; if so, nothing will be until the block ends."""
        with self._lock:
            yield not self._depth
