"""How the loops of the search are compiled."""

import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba

# These allocate nothing, so they need no reference counting, which would cost more than their work.
inner = numba.njit(nogil=True, error_model="numpy", _nrt=False, forceinline=True)


def entry(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and cache on disk where that is possible. A damaged cache is written anew."""
    uncached = numba.njit(nogil=True, error_model="numpy")(function)
    try:
        cached = numba.njit(nogil=True, cache=True, error_model="numpy")(function)
    except RuntimeError:  # No folder for the cache can be written.
        return uncached
    ready: list[Callable[..., Any]] = []
    lock = threading.Lock()

    def compiled(signature: tuple[Any, ...]) -> Callable[..., Any]:
        for _ in range(2):
            try:
                cached.compile(signature)
            except Exception:  # Unpickling a damaged file can raise anything.
                with suppress(Exception):
                    if not cached.signatures:  # Else it is compiled, and only could not be saved.
                        cached.recompile()  # This empties the index.
            if cached.signatures:
                return cached
        return uncached

    def call(*arguments: Any) -> Any:
        with lock:
            if not ready:
                ready.append(compiled(tuple(map(numba.typeof, arguments))))
        try:
            return ready[0](*arguments)
        except OSError:  # Compiled for further types, but the cache could not be saved.
            return ready[0](*arguments)

    return call
