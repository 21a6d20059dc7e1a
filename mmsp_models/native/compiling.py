"""Compile with numba, and keep count of the time that this takes."""

import contextlib
import functools
import os
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numba
from numba.core import event
from numba.core.ccallback import CFunc
from numba.core.compiler_lock import global_compiler_lock
from numba.core.typing import Signature

from .cache import cache_for

Function = TypeVar("Function", bound=Callable[..., object])


def jit(function: Function) -> Function:
    """numba.njit without the GIL, cached between processes."""
    return _dispatcher(function, cached=True, nogil=True)


def lean(function: Function) -> Function:
    """Like `jit`, for a function that allocates nothing: it is spared all reference counting."""
    return _dispatcher(function, cached=True, nogil=True, _nrt=False)


def inline(function: Function) -> Function:
    """A helper that allocates nothing and is compiled into its jitted callers."""
    return _dispatcher(
        function, cached=False, forceinline=True, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True
    )


@functools.cache
def c_function(function: Callable[..., object], signature: Signature) -> CFunc:
    """`function` compiled for calls through a C pointer. The cache here keeps its code alive."""
    compiled = CFunc(function, (signature.args, signature.return_type), locals={}, options={"error_model": "numpy"})
    compiled._cache = cache_for(function)
    with _jit_enabled():
        compiled.compile()
    return compiled


def _dispatcher(function: Function, cached: bool, **options: bool) -> Function:
    with _jit_enabled():
        compiled = numba.njit(error_model="numpy", **options)(function)
    if cached:
        compiled._cache = cache_for(function)
    if numba.config.DISABLE_JIT:
        compiled.compile = _jit_enabled()(compiled.compile)
    return compiled


@contextlib.contextmanager
def _jit_enabled() -> Iterator[None]:
    """Our kernels use vectors and pointers that Python cannot run, so NUMBA_DISABLE_JIT holds only for others' code."""
    with global_compiler_lock:
        users_setting, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = users_setting


class _Reading(NamedTuple):
    """Replaced as a whole, so that another thread never sees half of an update."""

    total: float  # seconds of the passes that have ended
    since: float | None  # when the one under way began


class _Stopwatch(event.Listener):
    """Times numba's compiler passes, which run one thread at a time and never on a cache hit."""

    def __init__(self) -> None:
        self.on_first_compile: Callable[[], None] | None = None
        self._depth = 0  # passes nest
        self._reading = _Reading(total=0.0, since=None)

    def seconds(self) -> float:
        total, since = self._reading
        return total if since is None else total + time.monotonic() - since

    def on_start(self, _: event.Event) -> None:
        self._depth += 1
        if self._depth == 1:
            self._reading = _Reading(self._reading.total, since=time.monotonic())
            announce, self.on_first_compile = self.on_first_compile, None
            if announce:
                announce()

    def on_end(self, _: event.Event) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._reading = _Reading(self.seconds(), since=None)


compiling = _Stopwatch()
event.register("numba:run_pass", compiling)
if hasattr(os, "register_at_fork"):
    # No thread of a child would end a compilation, so its clocks would stand still and numba stay locked.
    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=global_compiler_lock.release,
    )
