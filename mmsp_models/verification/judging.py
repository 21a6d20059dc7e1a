"""Put a judge over solved instances, and shrink the first failure."""

import dataclasses
import traceback
from collections.abc import Callable, Iterable
from typing import TypeVar

from ..api.runs import LARGEST_SEED
from ..core import checks
from ..core.errors import InputError
from ..core.instance import Instance
from ..core.result import Result
from ..objectives.base import Objective
from ..objectives.combined import as_objective
from .drawing_features import checked_features
from .report import Report, Row
from .shrinking import shrink
from .suite import default_suite, optimum_of

T = TypeVar("T")
Judge = Callable[[Row], Row]  # it is given an instance with its optimum, and adds what the user's function makes of it

_MOST_INSTANCES = 100_000
_SECONDS_A_SHRUNK_CASE = 0.5


class _Raised(Exception):
    """The user's function raised; our own errors must not be mistaken for that."""

    def __init__(self, error: BaseException) -> None:
        frame = traceback.extract_tb(error.__traceback__)[-1]
        super().__init__(f"raises {type(error).__name__}: {error} (in {frame.name}, line {frame.lineno})")


def call(function: Callable[..., T], *arguments: object, **keywords: object) -> T:
    """How a judge calls the user's code, so that an exception becomes a fault of the row."""
    try:
        return function(*arguments, **keywords)
    except (Exception, SystemExit) as error:
        raise _Raised(error) from error


def report_on(
    function: object,
    judge: Judge,
    objective: Objective | str,
    instances: Iterable[Instance] | Instance | None,
    *,
    count: int,
    seed: int,
    with_rules: bool,
    features: Iterable[str],
    time_limit: float,
) -> Report:
    """Judge the user's function on their instances, or else on the default suite."""
    if not callable(function):
        raise InputError(f"expected a function to verify, not {checks.shown(function)}")
    chosen = as_objective(objective)
    if instances is None:
        count = checks.whole(count, "count", 1, _MOST_INSTANCES)
        solved = default_suite(
            chosen,
            count,
            checks.whole(seed, "seed", 0, LARGEST_SEED),
            checks.flag(with_rules, "with_rules"),
            checked_features(features, chosen),
        )
    else:
        listed = [instances] if isinstance(instances, Instance) else checks.items(instances, "instances")
        solved = tuple(optimum_of(instance, chosen, time_limit) for instance in listed)
    if not solved:
        raise InputError("there are no instances to verify on")

    rows = tuple(_judged(judge, best) for best in solved)
    failures = [row for row in rows if row.fault]
    if not failures:
        return Report(str(chosen), rows, counterexample=None)
    smallest = min(failures, key=lambda row: row.instance.n_units)
    return Report(str(chosen), rows, counterexample=_shrunk(smallest, judge, chosen, time_limit))


def _judged(judge: Judge, best: Result) -> Row:
    if best.value is None:
        raise InputError(f"instance {best.instance.name!r} has no known sequence to judge by: {best.message}")
    # A copy, so that a function that alters what it is given cannot spoil the suite.
    models = [dataclasses.replace(model) for model in best.instance.models]
    row = Row(
        instance=dataclasses.replace(best.instance, models=models),
        optimum=best.value,
        proved=best.status == "optimal",
        optimal_sequence=list(best.sequence),
    )
    try:
        return judge(row)
    except _Raised as raised:
        return dataclasses.replace(row, fault="exception", message=str(raised))


def _shrunk(failure: Row, judge: Judge, objective: Objective, time_limit: float) -> Row:
    smallest = failure

    def still_fails(instance: Instance) -> bool:
        nonlocal smallest
        row = _judged(judge, optimum_of(instance, objective, min(time_limit, _SECONDS_A_SHRUNK_CASE)))
        if not _fails_alike(row, failure):
            return False
        smallest = row
        return True

    shrink(failure.instance, still_fails)
    return smallest


def _fails_alike(row: Row, original: Row) -> bool:
    if row.fault != original.fault:
        return False
    # An exception in another place may only mean that shrinking took away data that the function needs.
    return row.fault != "exception" or _place_raised(row) == _place_raised(original)


def _place_raised(row: Row) -> str:
    return row.message.rpartition("(in ")[2]
