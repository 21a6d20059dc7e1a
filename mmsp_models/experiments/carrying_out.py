"""Carry out one run, and give the cells of its row."""

import builtins
from collections.abc import Callable

from ..api.answers import differs, offered_arguments, unpack
from ..api.bounding import lower_bound
from ..api.comparing import RunRow
from ..api.evaluating import evaluate
from ..api.solving import solve
from ..core import checks
from ..core.errors import InputError
from ..core.sequences import encode, names_of
from ..native.stopwatch import compiling
from ..objectives.problem import Problem
from ..running import Clock
from .jobs import Job
from .settings import Call, parse_call
from .summary import overran


def leave_loading_untimed() -> None:
    """For a helper process, whose first run would otherwise pay for imports and for reading compiled code."""
    compiling.times_loading = True
    builtins.__import__ = compiling.loading()(builtins.__import__)


def carry_out(job: Job) -> RunRow:
    if isinstance(job.method, str):
        call = parse_call(job.method)
        row = _by_bound(job, call) if call.name == "bound" else _by_method(job, call)
    else:
        row = _by_function(job, job.method if callable(job.method) else job.method.load())
    if overran(row["seconds"], job.limits.time_limit):
        remark = f"it overran its limit of {job.limits.time_limit:g} s, and took {row['seconds']:.2f} s"
        row["message"] = "; ".join(filter(None, [remark, row.get("message")]))
    return row


def _by_method(job: Job, call: Call) -> RunRow:
    result = solve(
        job.instance,
        job.objective,
        call.name,
        time_limit=job.limits.time_limit,
        seed=job.seed,
        threads=job.limits.threads,
        iterations=job.limits.iterations,
        parameters=call.parameters,
    )
    return result.to_dict()


def _by_bound(job: Job, call: Call) -> RunRow:
    method = call.parameters.get("method", "auto")
    bound = lower_bound(
        job.instance, job.objective, method, time_limit=job.limits.time_limit, threads=job.limits.threads
    )
    return {"status": "bound", "lower_bound": float(bound), "seconds": bound.seconds, "bound_by": bound.source}


def _by_function(job: Job, heuristic: Callable[..., object]) -> RunRow:
    """A user's heuristic. Its value is the simulator's, and a wrong claim makes the run an error."""
    arguments = offered_arguments(heuristic, job.seed, job.limits.time_limit, job.objective)

    clock = Clock()
    answer = unpack(heuristic(job.instance, **arguments))
    encoded = encode(job.instance, answer.sequence)  # timed too, as a generator does its work only now
    seconds = clock.elapsed()

    sequence = list(names_of(job.instance, encoded))
    found = evaluate(job.instance, sequence, job.objective)
    if not found.feasible:
        raise InputError(f"the sequence breaks {next(rule for rule in found.broken_rules if rule.hard)}")
    rounding = Problem.of(job.instance, job.objective).rounding
    if answer.claimed is not None and differs(answer.claimed, found.value, rounding):
        raise InputError(f"it claims a value of {checks.shown(answer.claimed)}, but the sequence has {found.value}")
    return {"status": "feasible", "value": found.value, "seconds": seconds, "sequence": sequence}
