"""Time-outs, Ctrl-C, progress and the cache of compiled code."""

import os
import sys

import pytest

import mmsp_models as mmsp

HARD = mmsp.generate.tight_line(12, 20, 60, load=0.99)


@pytest.mark.parametrize("method", ["auto", "search", "highs", "cbc", "cp-sat", "dp", "skip-tabu"])
@pytest.mark.parametrize("seconds", [0, 0.4])
def test_a_time_out_returns_a_checked_sequence_quietly(method, seconds, capfd):
    result = mmsp.solve(HARD, "overload-situations", method, time_limit=seconds)
    assert result.status == "feasible"
    assert result.lower_bound < result.value == mmsp.evaluate(HARD, result.sequence, "overload-situations").value
    assert tuple(capfd.readouterr()) == ("", "")


@pytest.mark.parametrize("method", ["highs", "cbc", "cp-sat"])
def test_a_time_out_of_a_plain_model_is_not_called_optimal(method):
    line = mmsp.generate.tight_line(8, 10, 24)
    result = mmsp.solve(line, "utility-work", method, time_limit=1, parameters={"formulation": "plain"})
    assert result.status == "feasible"
    assert result.lower_bound <= mmsp.solve(line, "utility-work", time_limit=60).value <= result.value


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a POSIX signal")
def test_ctrl_c_returns_the_best_so_far_and_still_works(python):
    code = """
import os, signal, time, mmsp_models as mmsp
signal.signal(signal.SIGINT, signal.default_int_handler)
line = mmsp.generate.tight_line(12, 20, 60, load=0.99)
for method in ("cp-sat", "highs", "cbc", "search", "auto"):
    press = lambda now: now.seconds > 1 and os.kill(os.getpid(), signal.SIGINT)
    result = mmsp.solve(line, "overload-situations", method, time_limit=15, progress=press)
    assert (result.interrupted, result.status, len(result.sequence)) == (True, "feasible", 60), method
try:
    os.kill(os.getpid(), signal.SIGINT)
    time.sleep(10)
except KeyboardInterrupt:
    print("still works")
"""
    assert python(code) == "still works"


def test_progress_only_improves():
    seen = []
    result = mmsp.solve(HARD, "utility-work", time_limit=1, progress=seen.append)
    assert seen
    for series in (seen, result.history):
        values, bounds = [now.value for now in series if now.value is not None], [now.lower_bound for now in series]
        assert (values, bounds) == (sorted(values, reverse=True), sorted(bounds))


_EVALUATE = """
import mmsp_models as mmsp
from mmsp_models.native.compiling import compiling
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


def test_solvers_and_plotting_load_only_when_used(python):
    code = """
import sys, mmsp_models.cli, mmsp_models as mmsp
heavy = {"pyomo", "ortools", "pulp", "highspy", "matplotlib", "pandas"}
print((heavy | {"numpy", "numba"}) & set(sys.modules))
mmsp.solve(mmsp.example("skip-policy-section-4"))
print(heavy & set(sys.modules))
"""
    assert python(code).split() == ["set()", "set()"]
