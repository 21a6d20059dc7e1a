"""Nothing that happens to the cache of compiled code can give an error or a wrong kernel."""

import contextlib
import os
import sys
import threading
import types

import pytest
from numba.core import caching

from mmsp_models.native import cache
from mmsp_models.native.compiling import jit
from mmsp_models.native.stopwatch import compiling


def halve(number):
    return number / 2


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_cache_root", lambda: tmp_path)
    return tmp_path


def compiles(argument=3):
    """Whether a new process would have to compile, once it is seen to get the right answer."""
    before = compiling.seconds()
    assert jit(halve)(argument) == argument / 2
    return compiling.seconds() > before


def flip_a_byte(data):
    middle = len(data) // 2
    return data[:middle] + bytes([data[middle] ^ 1]) + data[middle + 1 :]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[: len(data) // 2], flip_a_byte])
def test_a_damaged_file_is_a_miss_and_is_mended(folder, pattern, damage):
    assert [compiles(), compiles()] == [True, False]
    (file,) = folder.rglob(pattern)
    file.write_bytes(damage(file.read_bytes()))
    compiles()
    assert not compiles()


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc", "*.lock"])
def test_a_file_that_cannot_be_written_is_a_miss(folder, pattern):
    compiles()
    (data,), (index,) = folder.rglob("*.nbc"), folder.rglob("*.nbi")
    blocked = {"*.nbi": index, "*.nbc": data, "*.lock": index.with_name(f"{index.name}.lock")}[pattern]
    data.unlink()
    blocked.unlink(missing_ok=True)
    blocked.mkdir()
    assert [compiles(), compiles()] == [True, True]


def test_a_kernel_stored_under_another_signature_is_not_run(folder):
    assert [compiles(3), compiles(3.5)] == [True, True]
    first, second = sorted(folder.rglob("*.nbc"))
    first.write_bytes(second.read_bytes())
    assert [compiles(3), compiles(3.5), compiles(3)] == [True, False, False]


def test_saves_at_the_same_moment_keep_both_entries(tmp_path, monkeypatch):
    both_have_read = threading.Barrier(2)
    read = caching.IndexDataCacheFile._data_name

    def waiting(files, number):
        with contextlib.suppress(threading.BrokenBarrierError):  # the lock keeps the other one out
            both_have_read.wait(0.5)
        return read(files, number)

    monkeypatch.setattr(caching.IndexDataCacheFile, "_data_name", waiting)
    files = cache._CheckedFiles(str(tmp_path), "kernel", 0)
    savers = [threading.Thread(target=files.save, args=(key, key.upper())) for key in "ab"]
    for saver in savers:
        saver.start()
    for saver in savers:
        saver.join()
    assert [files.load(key) for key in "ab"] == ["A", "B"]


@pytest.mark.parametrize(("name", "value"), [("NO_WALK", 128), ("Graph", type("Graph", (tuple,), {"_fields": "x"}))])
def test_the_digest_follows_what_is_imported(name, value, monkeypatch):
    from mmsp_models.bounds.lagrangian import reduced_costs as module

    def digest(changes):
        copy = types.ModuleType(module.__name__)
        vars(copy).update(vars(module) | changes)
        monkeypatch.setitem(sys.modules, module.__name__, copy)
        return cache.module_digest.__wrapped__(module.__name__)

    assert digest({}) == digest({}) != digest({name: value})


_EVALUATE = """
import mmsp_models as mmsp
from mmsp_models.native.stopwatch import compiling
print(mmsp.evaluate(mmsp.example("skip-policy-section-2"), list("12111")).value, compiling.seconds() > 0)
"""


def test_compiled_code_is_cached_even_without_a_writable_home(python, tmp_path):
    (tmp_path / "a file").touch()
    nowhere = str(tmp_path / "a file" / "below")
    environment = (
        os.environ | dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR"], nowhere) | {"TMPDIR": str(tmp_path)}
    )
    assert [python(_EVALUATE, env=environment) for _ in range(2)] == ["3 True", "3 False"]


def test_it_runs_with_nowhere_to_write(python):
    code = "import tempfile\ndef refuse(*_, **__): raise PermissionError\ntempfile.TemporaryFile = refuse\n"
    assert python(code + _EVALUATE) == "3 True"


def test_numba_disable_jit_holds_only_for_the_user_s_own_code(python, tmp_path):
    code = """
import numba, mmsp_models as mmsp
line = mmsp.example("skip-policy-section-4")
print(mmsp.solve(line, method="pairwise-exchange").value, type(numba.njit(lambda: 0)).__name__)
"""
    assert python(code, env=os.environ | {"NUMBA_DISABLE_JIT": "1", "NUMBA_CACHE_DIR": str(tmp_path)}) == "58 function"
