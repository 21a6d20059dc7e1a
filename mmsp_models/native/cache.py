"""Keep compiled code between processes. The cache only saves time: whatever goes wrong with it counts as a miss.

numba's own cache overlooks edits to callees and to imported constants, fails on a damaged or unwritable file, and lets
two processes that save at once store one kernel under the other's signature.
"""

import contextlib
import functools
import hashlib
import os
import pickle
import sys
import tempfile
import threading
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

import numba
import numpy as np
import platformdirs
from numba.core import caching, dispatcher, extending, serialize

from .stopwatch import compiling

_PACKAGE = __name__.partition(".")[0]
_LOCK_SECONDS = 10
_redirecting = threading.RLock()


def cache_for(function: Callable[..., object]) -> caching.Cache:
    """A cache in a folder named for all that the function's code depends on, or a dummy if none can be had."""
    root = _cache_root()
    if root is None:
        return caching.NullCache()
    digest = module_digest(function.__module__)
    with _redirecting:
        users_setting, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(root / digest)
        try:
            return _ForgivingCache(function, digest)
        except (RuntimeError, OSError):
            return caching.NullCache()
        finally:
            numba.config.CACHE_DIR = users_setting


class _ForgivingCache(caching.FunctionCache):
    """numba's cache, but a failure to load is a miss, and a failure to save is ignored."""

    def __init__(self, function: Callable[..., object], digest: str) -> None:
        super().__init__(function)
        self._digest = digest
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def load_overload(self, signature: object, context: object) -> object:
        with compiling.loading(), contextlib.suppress(Exception):  # a damaged pickle can raise anything
            return super().load_overload(signature, context)
        return None

    def save_overload(self, signature: object, compiled: object) -> None:
        with contextlib.suppress(OSError):  # the lock's time-out is one
            super().save_overload(signature, compiled)

    def _index_key(self, signature: object, codegen: object) -> tuple[object, ...]:
        # Where our folder cannot be made, numba picks one that is not named for the digest.
        return (*super()._index_key(signature, codegen), self._digest)


class _CheckedFiles(caching.IndexDataCacheFile):
    """Each entry carries its own key and a checksum, so that neither a wrong nor a damaged kernel is ever run."""

    def save(self, key: object, compiled: object) -> None:
        import filelock

        payload = serialize.dumps((key, compiled))
        with filelock.FileLock(f"{self._index_path}.lock", timeout=_LOCK_SECONDS):
            try:
                self._load_index()
            except Exception:  # a damaged index is started afresh
                self.flush()
            super().save(key, (hashlib.sha256(payload).digest(), payload))

    def load(self, key: object) -> object:
        if (entry := super().load(key)) is None:
            return None
        checksum, payload = entry
        if hashlib.sha256(payload).digest() != checksum:
            return None
        stored_key, compiled = pickle.loads(payload)
        return compiled if stored_key == key else None


@functools.cache
def module_digest(name: str) -> str:
    """A hash of a module's source, and of everything imported into it that numba could compile in."""
    module = sys.modules[name]
    digest = hashlib.sha256(_source(module))
    for key, value in sorted(vars(module).items()):
        if not key.startswith("__"):
            digest.update(_compiled_in(value, name))
    return digest.hexdigest()[:16]


def _compiled_in(value: object, user: str) -> bytes:
    """What a global of the module named `user` can put into compiled code."""
    if isinstance(value, dispatcher.Dispatcher | extending._Intrinsic):
        origin = value.__module__
        return module_digest(origin).encode() if origin.startswith(_PACKAGE) and origin != user else b""
    if isinstance(value, ModuleType):
        return _source(value) if value.__name__.startswith(_PACKAGE) else b""
    if getattr(value, "__module__", None) == f"{__package__}.compiling" and callable(value):
        return _source(sys.modules[value.__module__])  # the decorators hold the compiler's settings
    if isinstance(value, type) and issubclass(value, tuple):
        return repr(getattr(value, "_fields", ())).encode()
    if isinstance(value, tuple):
        return b"(" + b",".join(_compiled_in(entry, user) for entry in value) + b")"
    if isinstance(value, np.ndarray):
        return repr((value.dtype, value.shape)).encode() + value.tobytes()
    if isinstance(value, int | float | str | np.generic):
        return repr(value).encode()
    return b""


def _source(module: ModuleType) -> bytes:
    return Path(module.__file__ or "").read_bytes()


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
            chosen_by_user = choice == numba.config.CACHE_DIR
            if chosen_by_user or user is None or folder.lstat().st_uid == user:
                return folder
    return None
