"""Compile with numba, cache the result safely, and keep count of the time that this takes."""

import contextlib
import functools
import hashlib
import os
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import event
from numba.core.ccallback import CFunc

_PACKAGE = __name__.partition(".")[0]
_redirecting = threading.RLock()


def jit(function: Callable[..., Any]) -> Any:
    """numba.njit without the GIL, cached between processes."""
    with _cache_for(function) as cache:
        return numba.njit(nogil=True, cache=cache, error_model="numpy")(function)


def lean(function: Callable[..., Any]) -> Any:
    """Like `jit`, for a function that allocates nothing: it is spared all reference counting."""
    with _cache_for(function) as cache:
        return numba.njit(nogil=True, cache=cache, error_model="numpy", _nrt=False)(function)


def inline(function: Callable[..., Any]) -> Any:
    """A helper that allocates nothing and is compiled into its jitted callers."""
    unwrapped = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(forceinline=True, error_model="numpy", _nrt=False, **unwrapped)(function)


@functools.cache
def c_function(function: Callable[..., Any], signature: Any) -> Any:
    """`function` compiled for calls through a C pointer. The cache here keeps its code alive."""
    with _cache_for(function) as cache:
        compiled = CFunc(function, (signature.args, signature.return_type), {}, {"error_model": "numpy"})
        if cache:
            compiled.enable_caching()
    compiled.compile()
    return compiled


@contextlib.contextmanager
def _cache_for(function: Callable[..., Any]) -> Iterator[bool]:
    """Point numba at a folder named for the function's source and its callees': numba ignores edits to callees."""
    root = _cache_root()
    with _redirecting:
        users_setting = numba.config.CACHE_DIR
        if root:
            numba.config.CACHE_DIR = str(root / _digest(function.__module__))
        try:
            yield root is not None
        finally:
            numba.config.CACHE_DIR = users_setting


@functools.cache
def _digest(module_name: str) -> str:
    module = sys.modules[module_name]
    origins = {
        getattr(value, "__module__", "")
        for value in vars(module).values()
        if isinstance(value, numba.core.dispatcher.Dispatcher | numba.core.extending._Intrinsic)
    }
    callees = sorted(name for name in origins if name.startswith(_PACKAGE) and name != module_name)
    source = Path(module.__file__ or "").read_bytes() + "".join(map(_digest, callees)).encode()
    return hashlib.sha256(source).hexdigest()[:16]


@functools.cache
def _cache_root() -> Path | None:
    """The first writable folder. A shared temporary folder must be our own: cached code gets executed."""
    user = os.getuid() if hasattr(os, "getuid") else None
    choices = [numba.config.CACHE_DIR, platformdirs.user_cache_dir("mmsp-models")]
    with contextlib.suppress(OSError):
        choices.append(Path(tempfile.gettempdir(), f"mmsp-models-{user}"))
    for choice in filter(None, choices):
        with contextlib.suppress(OSError):
            folder = Path(choice)
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            if choice == numba.config.CACHE_DIR or user in (None, folder.lstat().st_uid):
                return folder
    return None


class _Stopwatch(event.Listener):
    """Times numba's compiler passes, which run one thread at a time and never on a cache hit."""

    def __init__(self) -> None:
        self.on_first_compile: Callable[[], None] | None = None
        self._depth = 0
        self._state: tuple[float, float | None] = (0.0, None)

    def seconds(self) -> float:
        total, since = self._state
        return total if since is None else total + time.monotonic() - since

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._state = (self._state[0], time.monotonic())
            announce, self.on_first_compile = self.on_first_compile, None
            if announce:
                announce()

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._state = (self.seconds(), None)


compiling = _Stopwatch()
event.register("numba:run_pass", compiling)
