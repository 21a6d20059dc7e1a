"""Checks on single values, shared by everything that takes input."""

import dataclasses
import difflib
import math
import numbers
import warnings
from collections.abc import Iterable, Mapping, Sized
from decimal import Decimal
from typing import Any, TypeVar

from . import limits
from .errors import InputError, PrecisionWarning

T = TypeVar("T")

# For the hint that follows an unknown name.
_MOST_COMPARED, _MOST_LISTED, _LEAST_LIKENESS = 2000, 40, 0.55
_NOISE = 1e-9  # what a formula such as 0.1 * 30 leaves on a whole number


def shown(value: object) -> str:
    """A short, printable form of a user's value for a message."""
    if isinstance(value, int) and abs(value) > 10**40:
        return "a number of over 40 digits"
    text = repr(str(value)) if isinstance(value, str | Decimal) else repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def number(value: Any, what: str, *, positive: bool = False) -> float:
    """A finite, non-negative number, rounded to the decimal places that are kept. Whole numbers come back as int."""
    if type(value) is int and 0 < value <= limits.NUMBER:
        return value  # the common case, kept quick for long tables
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise InputError(f"{what} must be a number, not {shown(value)}")
    is_nan = value != value
    if is_nan or value in (math.inf, -math.inf):
        raise InputError(f"{what} must be finite, not {value}")
    if value < 0:
        raise InputError(f"{what} must not be negative, but is {shown(value)}")
    if not value <= limits.NUMBER:
        raise InputError(f"{what} must be at most {limits.NUMBER:,}, but is {shown(value)}")
    # A narrow NumPy float prints as the decimal that was meant; widening it does not.
    exact = float(str(value)) if getattr(value, "itemsize", 8) < 8 else float(value)
    kept = round(exact, limits.DECIMALS)
    if abs(kept - exact) > 1e-14 * exact:
        message = f"numbers with more than {limits.DECIMALS} decimal places are rounded to {limits.DECIMALS}"
        warnings.warn(message, PrecisionWarning, stacklevel=2)
    if positive and kept == 0:
        raise InputError(f"{what} must be above 0")
    return int(kept) if kept.is_integer() else kept


def amount(value: Any, what: str, *, positive: bool = False) -> float:
    """Like `number`, for a setting that needs no exact form, such as a time limit."""
    number(round(value, limits.DECIMALS) if isinstance(value, float) else value, what, positive=positive)
    return float(value)


def whole(value: Any, what: str, low: int = 0, high: int = limits.NUMBER) -> int:
    if type(value) is not int:
        is_number = isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool)
        if not is_number or not math.isfinite(value) or abs(value - round(value)) > _NOISE:
            raise InputError(f"{what} must be a whole number, not {shown(value)}")
        value = round(value)
    if not low <= value <= high:
        raise InputError(f"{what} must be from {low:,} to {high:,}, but is {shown(int(value))}")
    return int(value)


def flag(value: object, what: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{what} must be true or false, not {shown(value)}")
    return value


def text(value: object, what: str, *, empty: bool = False) -> str:
    """A name. Whole numbers are taken as their digits."""
    if type(value) is str and value.isascii() and (empty or value.strip()):
        return value
    if isinstance(value, numbers.Integral) and not isinstance(value, bool) and abs(int(value)) < 10**40:
        return str(value)
    if not isinstance(value, str):
        raise InputError(f"{what} must be text, not {shown(value)}")
    if not empty and not value.strip():
        raise InputError(f"{what} must not be empty")
    if not value.isascii() and any("\ud800" <= letter <= "\udfff" for letter in value):
        raise InputError(f"{what} is not valid Unicode: {shown(value)}")
    return str(value)


def items(value: Any, what: str, limit: int = limits.UNITS) -> tuple[Any, ...]:
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable) or getattr(value, "ndim", 1) == 0:
        raise InputError(f"{what} must be a list, not {shown(value)}")
    if hasattr(value, "array") and getattr(getattr(value, "dtype", None), "kind", "") == "f":
        value = value.array  # a Series would widen its float32s, and so hide from `number` what they stand for
    if isinstance(value, Sized):
        limits.at_most(len(value), limit, f"entries in {what}")
    # The cut-off guards against a generator that never ends.
    taken = tuple(item for item, _ in zip(value, range(limit + 1)))
    limits.at_most(len(taken), limit, f"entries in {what}")
    return taken


def mapping(value: object, what: str) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping):
        raise InputError(f"{what} must map names to values, not be {shown(value)}")
    return value


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not known, with the nearest one that is."""
    choices = list(known)
    folded = {choice.casefold(): choice for choice in choices[:_MOST_COMPARED]}
    nearest = difflib.get_close_matches(str(name)[:100].casefold(), folded, n=1, cutoff=_LEAST_LIKENESS)
    if nearest:
        hint = f"did you mean {shown(folded[nearest[0]])}?"
    elif choices:
        hint = "known: " + ", ".join(choices[:_MOST_LISTED]) + (", ..." if len(choices) > _MOST_LISTED else "")
    else:
        hint = "there are none"
    return InputError(f"unknown {kind} {shown(name)}; {hint}")


def distinct(names: Iterable[str], what: str) -> None:
    seen = set()
    for name in names:
        if name in seen:
            raise InputError(f"duplicate {what} name {shown(name)}")
        seen.add(name)


def record(kind: type[T], value: object, key: str = "key") -> T:
    """A dataclass from a mapping of its fields, or the object itself."""
    if isinstance(value, kind):
        return value
    if not isinstance(value, Mapping):
        raise InputError(f"expected an object with named fields, not {shown(value)}")
    fields = {field.name: field for field in dataclasses.fields(kind)}  # type: ignore[arg-type]
    for name in value:
        if name not in fields:
            raise unknown(key, name, fields)
    for name, field in fields.items():
        has_default = field.default is not dataclasses.MISSING or field.default_factory is not dataclasses.MISSING
        if name not in value and not has_default:
            raise InputError(f"{name!r} is missing")
    return kind(**value)


def settle(target: object, **values: object) -> None:
    """Store checked values on a frozen dataclass, from its __post_init__."""
    for name, value in values.items():
        object.__setattr__(target, name, value)
