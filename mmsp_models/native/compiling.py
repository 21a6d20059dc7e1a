"""Compile with numba."""

import contextlib
import functools
from collections.abc import Callable, Iterator
from typing import TypeVar

import numba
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
