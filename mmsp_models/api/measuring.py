"""Everything that can be said of a sequence, and what the three ways of handling overload cost on a line."""

import contextlib
from collections.abc import Iterable
from typing import Any, NamedTuple, TypedDict

import numpy as np

from ..core import checks
from ..core.arrays import FloatArray, IntArray, SequenceArray
from ..core.bank import is_bank, with_length
from ..core.errors import InputError, narrowed
from ..core.instance import Instance
from ..core.result import Trace
from ..core.sequences import encode, names_of
from ..core.ticks import LineTicks, plain_number
from ..core.urgency import has_dues
from ..objectives.base import OBJECTIVES, Objective, require_data
from ..objectives.changeovers import Changes
from ..objectives.problem import Problem
from ..objectives.scoring import simulator_for
from ..objectives.stoppage import LineStoppage
from ..objectives.urgency import LeftOut, Urgency
from ..objectives.workers import OverloadSituations, UtilityWork, WorkerPolicy
from ..objectives.workers.simulator import WorkerSimulator
from .evaluating import evaluate
from .solving import solve

_DECIMALS = 6  # those that times have; further places come from adding floats


class Timings(NamedTuple):
    """The arrays that the trace of a timed line always has. Each is (units, stations), in the instance's time unit."""

    start: FloatArray
    finish: FloatArray
    overload: FloatArray
    idle: FloatArray

    @classmethod
    def of(cls, trace: Trace) -> "Timings":
        return cls(
            start=narrowed(trace.start, np.ndarray),
            finish=narrowed(trace.finish, np.ndarray),
            overload=narrowed(trace.overload, np.ndarray),
            idle=narrowed(trace.idle, np.ndarray),
        )


class PolicyCosts(TypedDict):
    """One policy's entry in what compare_policies() returns."""

    status: str
    value: float
    interventions: int
    utility_time: float
    workers: int
    sequence: list[str]


class PolicyComparison(TypedDict):
    """What compare_policies() returns."""

    policies: dict[str, PolicyCosts]
    break_even_setup_time: float | None


def measures(instance: Instance, sequence: Iterable[str | int]) -> dict[str, Any]:
    """A sequence's value under every objective that the data allows, by the objective's name.

    A timed line has three more keys, all under the side-by-side policy:

    - `idle_time`: the workers' waits between units, added up.
    - `utility_workers`: the most that are needed at once.
    - `shortest_lengths`: by station, the least length at which this sequence would not overload it.

    Parameters
    ----------
    instance
        The line and its demand.
    sequence
        Model names or order identifiers, one for each unit.
    """
    listed = checks.items(sequence, "the sequence")
    encoded, given = encode(instance, listed), instance
    instance = with_length(instance, len(encoded))
    found: dict[str, object] = {}
    for name, kind in OBJECTIVES.items():
        if kind is Changes:  # it needs to be told an attribute
            continue
        if issubclass(kind, Urgency) and not (is_bank(given) if kind is LeftOut else has_dues(given)):
            continue
        with contextlib.suppress(InputError):
            if issubclass(kind, Urgency):  # it goes by the orders, and not by their models alone
                found[name] = evaluate(given, listed, kind()).values[name]
            else:
                require_data(kind(), given)
                found[name] = plain_number(simulator_for(kind(), instance).value(encoded))
    if UtilityWork.name in found:
        workers = WorkerSimulator(UtilityWork(), instance)
        timings = Timings.of(workers.trace(encoded))
        lengths = _shortest_lengths(workers, encoded, timings).tolist()
        has_next_unit = np.arange(len(encoded))[:, None] + workers.line.crews < len(encoded)
        found["idle_time"] = _rounded(timings.idle[has_next_unit].sum())
        found["utility_workers"] = _workers_at_once(instance, timings, skips=False)
        found["shortest_lengths"] = {
            station.name: plain_number(length * workers.line.tick)
            for station, length in zip(instance.stations, lengths)
        }
    return found


def compare_policies(
    instance: Instance,
    *,
    sequence: Iterable[str | int] | None = None,
    regenerate: bool = False,
    time_limit: float | None = 10,
    **options: Any,
) -> PolicyComparison:
    """Solve a line under the side-by-side, skip and stop policies, or run one sequence under all three.

    Parameters
    ----------
    instance
        A timed line.
    sequence
        Model names or order identifiers. By default, each policy gets the best sequence that is found for it.
    regenerate
        Whether the workers must end the day at their start, under the side-by-side and skip policies.
    time_limit
        Seconds for all three, or None.
    **options
        Passed on to solve().

    Returns
    -------
    dict
        `policies` maps "side-by-side", "skip" and "stop" each to its `status`, `value`, `sequence`, `interventions`,
        `utility_time` (for "stop", the stoppage) and `workers`. Skipping is cheaper where calling a utility worker
        takes longer than `break_even_setup_time`; that is None if skipping does not save interventions.
    """
    policies = {
        "side-by-side": UtilityWork(regenerate=regenerate),
        "skip": OverloadSituations(regenerate=regenerate),
        "stop": LineStoppage(),
    }
    for objective in policies.values():
        Problem.of(instance, objective)  # missing data shows before any time is spent
    if sequence is not None:
        given = list(names_of(instance, encode(instance, sequence)))
        return _compared({name: _costs(instance, given, objective, "given") for name, objective in policies.items()})

    costs = {}
    seconds_each = None if time_limit is None else time_limit / len(policies)
    for name, objective in policies.items():
        result = solve(instance, objective, time_limit=seconds_each, **options)
        if result.interrupted:
            seconds_each = 0
        if not result.sequence:
            raise InputError(result.message)
        costs[name] = _costs(instance, result.sequence, objective, result.status)
    return _compared(costs)


def _compared(costs: dict[str, PolicyCosts]) -> PolicyComparison:
    saved_calls = costs["side-by-side"]["interventions"] - costs["skip"]["interventions"]
    extra_time = costs["skip"]["utility_time"] - costs["side-by-side"]["utility_time"]
    break_even = _rounded(max(0, extra_time / saved_calls)) if saved_calls > 0 else None
    return {"policies": costs, "break_even_setup_time": break_even}


def _costs(instance: Instance, sequence: list[str], policy: Objective, status: str) -> PolicyCosts:
    evaluation = evaluate(instance, sequence, policy, trace=True)
    timings = Timings.of(narrowed(evaluation.trace, Trace))
    return {
        "status": status,
        "value": evaluation.value,
        "interventions": int(np.count_nonzero(timings.overload)),
        "utility_time": _rounded(timings.overload.sum()),
        "workers": _workers_at_once(instance, timings, policy.skips) if isinstance(policy, WorkerPolicy) else 0,
        "sequence": sequence,
    }


def _shortest_lengths(workers: WorkerSimulator, sequence: SequenceArray, timings: Timings) -> IntArray:
    """(stations,), in ticks. Without a border, a crew is as far behind as the work since it last had to wait."""
    line, lengths = workers.line, np.zeros_like(workers.line.lengths)
    past_border = np.rint(timings.finish / float(line.tick)).astype(np.int64) - line.lengths  # (units, stations)
    let_go = np.maximum(0, np.roll(past_border, 1, axis=1) + line.overlaps)
    for k, crews in enumerate(line.crews.tolist()):
        for crew in range(min(crews, len(sequence))):
            work = line.times[sequence[crew::crews], k]
            drift = np.append(workers.firsts[crew, k], work[:-1] - workers.cycles[k]).cumsum()
            waited = np.maximum.accumulate(np.maximum(0, let_go[crew::crews, k] - drift))
            lengths[k] = max(lengths[k], (drift + waited + work).max())
    return lengths


def _workers_at_once(instance: Instance, timings: Timings, skips: bool) -> int:
    """Side by side, help ends as the regular worker does. A skipped unit is worked on from its entry."""
    line = LineTicks.of(instance)
    t, k = np.nonzero(timings.overload)

    def in_ticks(times: FloatArray) -> IntArray:
        return np.rint(times[t, k] / float(line.tick)).astype(np.int64)

    # Each of these is (interventions,), in ticks. Moments count from the first unit's entry into the line.
    durations = in_ticks(timings.overload)
    entries = t * line.cycle + (np.cumsum(line.lengths - line.overlaps) - line.lengths)[k]
    begins = entries if skips else entries + in_ticks(timings.finish) - durations
    ends = begins + durations

    # The count is highest just as some intervention begins.
    begun = np.arange(1, len(begins) + 1)
    ended = np.searchsorted(np.sort(ends), np.sort(begins), side="right")
    return int((begun - ended).max(initial=0))


def _rounded(value: float) -> float:
    kept = round(float(value), _DECIMALS)
    return int(kept) if kept.is_integer() else kept
