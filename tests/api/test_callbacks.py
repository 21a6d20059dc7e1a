"""A function as the method of solve(), and the progress callback."""

import time

import pytest
from reference import shuffled

import mmsp_models as mmsp

SHORT, LONG = mmsp.generate.tight_line(3, 3, 6, load=1.05), mmsp.generate.tight_line(30, 20, 200)


def test_a_function_is_a_method_and_gets_what_it_asks_for():
    def mine(instance, seed, time_limit, objective, reverse=False):
        assert (time_limit, objective) == (5, "utility-work")
        return shuffled(instance, seed)[:: -1 if reverse else 1]

    result = mmsp.solve(LONG, method=mine, seed=3, time_limit=5, parameters={"reverse": True})
    assert (result.method, result.found_by, result.status, result.message) == ("mine", "mine", "feasible", "")
    assert result.sequence == shuffled(LONG, 3)[::-1]
    assert result.lower_bound == mmsp.lower_bound(LONG, method="capacity")


@pytest.mark.parametrize(
    ("answer", "error", "message"),
    [
        (lambda line: (shuffled(line, 0), -1), mmsp.SolverError, "claims a value of -1"),
        (lambda line: shuffled(line, 0)[1:], mmsp.InputError, "misses the demand"),
        (lambda line: 1 / 0, ZeroDivisionError, "division"),
    ],
)
def test_a_function_s_faults_are_loud(answer, error, message):
    with pytest.raises(error, match=message):
        mmsp.solve(SHORT, method=answer)


def test_a_function_that_overstays_is_left_and_named():
    result = mmsp.solve(LONG, method=lambda line: time.sleep(1.5) or shuffled(line, 0), time_limit=0)
    assert (result.message, result.found_by) == ("<lambda> did not answer in time", "even spread")


@pytest.mark.parametrize("method", ["auto", "search", "dp"])
def test_progress_sees_each_new_best_sequence_of_a_quick_solve(method):
    seen, start = [], sorted(shuffled(SHORT, 0))
    result = mmsp.solve(SHORT, method=method, start=start, iterations=2000, progress=seen.append)
    assert (seen[0].sequence, seen[-1].sequence) == (start, result.sequence)
    assert {now.value for now in seen} == {now.value for now in result.history}
    assert all(mmsp.evaluate(SHORT, now.sequence).value == now.value for now in seen)
    _seconds, _value, _bound = seen[0]


@pytest.mark.parametrize(
    "run", [mmsp.solve, lambda line, **options: mmsp.replan(line, shuffled(line, 0), moves=50, **options)]
)
def test_stop_ends_the_run_and_keeps_its_best(run):
    seen = []

    def stop(now):
        seen.append(now)
        if now.sequence:
            raise mmsp.Stop

    result = run(LONG, time_limit=None, progress=stop)
    assert result.interrupted and result.status == "feasible" and result.value <= seen[-1].value
