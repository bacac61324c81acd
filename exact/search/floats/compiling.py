"""How the loops of the search are compiled."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numba
import numpy as np

# These allocate nothing, so they need no reference counting, which would cost more than their work.
inner = numba.njit(nogil=True, error_model="numpy", _nrt=False, forceinline=True)


_NO_CACHE = (
    "The compiled search cannot be cached, so every run spends some seconds on compiling it."
    " Set NUMBA_CACHE_DIR to a folder that can be written."
)
_NO_JIT = "NUMBA_DISABLE_JIT is set, so the search runs as plain Python, which is far slower."
_said: set[str] = set()
_saying = threading.Lock()  # Both families of curves are swept at once.


def _warn_once(text: str) -> None:
    with _saying:
        if text not in _said:
            _said.add(text)
            logging.getLogger(__name__).warning(text)


def _with_warning(function: Callable[..., Any], text: str) -> Callable[..., Any]:
    def call(*arguments: Any) -> Any:
        _warn_once(text)
        with np.errstate(all="ignore"):  # As in compiled code, where infinities pass in silence.
            return function(*arguments)

    return call


def entry(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and cache on disk where that is possible. A damaged cache is written anew."""
    if numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        return _with_warning(function, _NO_JIT)
    uncached = numba.njit(nogil=True, error_model="numpy")(function)
    try:
        cached = numba.njit(nogil=True, cache=True, error_model="numpy")(function)
    except RuntimeError:  # No folder for the cache can be written.
        return _with_warning(uncached, _NO_CACHE)
    ready: list[Callable[..., Any]] = []
    lock = threading.Lock()

    def compiled(signature: tuple[Any, ...]) -> Callable[..., Any]:
        for _ in range(2):
            try:
                cached.compile(signature)
            except Exception:  # Unpickling a damaged file can raise anything.
                if cached.signatures:  # It is compiled, and only could not be saved.
                    _warn_once(_NO_CACHE)
                else:
                    with suppress(Exception):
                        cached.recompile()  # This empties the index.
            if cached.signatures:
                return cached
        return _with_warning(uncached, _NO_CACHE)

    def call(*arguments: Any) -> Any:
        with lock:
            if not ready:
                ready.append(compiled(tuple(map(numba.typeof, arguments))))
        try:
            return ready[0](*arguments)
        except OSError:  # Compiled for further types, but the cache could not be saved.
            _warn_once(_NO_CACHE)
            return ready[0](*arguments)

    return call
