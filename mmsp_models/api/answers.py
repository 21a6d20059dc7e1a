"""What a user's function takes, and what it returns, taken apart and compared with our own figures."""

import functools
import inspect
import math
import numbers
from collections.abc import Callable, Iterable
from decimal import Decimal
from typing import Any, NamedTuple

from ..core.result import Result
from ..objectives.base import Objective
from ..objectives.combined import has_own_terms

TOLERANCE = 1e-9  # a user's code adds floats, where the simulators add whole ticks


class Answer(NamedTuple):
    """A heuristic's answer, not yet checked. `claimed` is None if it names no value."""

    sequence: object
    claimed: object


def bound_keywords(function: object) -> dict[str, Any]:
    """What the user has already given it."""
    return function.keywords if isinstance(function, functools.partial) else {}


def open_parameters(function: Callable[..., object]) -> dict[str, bool]:
    """Those after the instance that are left for us to give, and whether each must be given."""
    try:
        listed = list(inspect.signature(function).parameters.values())[1:]
    except (TypeError, ValueError):  # compiled code need not have a signature
        return {}
    by_name = (each for each in listed if each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY))
    return {each.name: each.default is each.empty for each in by_name if each.name not in bound_keywords(function)}


def offered_arguments(
    function: Callable[..., object], seed: int, time_limit: float | None, objective: Objective
) -> dict[str, object]:
    """Those that it takes. One of our objectives is given as text."""
    shown = objective if has_own_terms(objective) else str(objective)
    offered = {"seed": seed, "time_limit": time_limit, "objective": shown}
    return {name: offered[name] for name in open_parameters(function) if name in offered}


def name_of(function: object) -> str:
    return getattr(getattr(function, "func", function), "__name__", "heuristic")  # a partial has no name of its own


def unpack(returned: object) -> Answer:
    """From a sequence, a pair of a sequence and its value, or a Result."""
    if isinstance(returned, Result):
        return Answer(returned.sequence, claimed=returned.value)
    if isinstance(returned, tuple | list) and len(returned) == 2 and is_listing(returned[0]):
        return Answer(returned[0], claimed=returned[1])
    return Answer(returned, claimed=None)


def is_listing(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | dict)


def is_number(value: object) -> bool:
    return isinstance(value, numbers.Real | Decimal) and not math.isnan(value)


def differs(theirs: Any, ours: float, rounding: float = 0) -> bool:
    return not (is_number(theirs) and math.isclose(theirs, ours, rel_tol=TOLERANCE, abs_tol=TOLERANCE + rounding))
