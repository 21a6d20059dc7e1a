"""Dates and times as an instance keeps them: ISO text on the plant's own clock, such as "2027-01-11T06:00"."""

import datetime
import re

from . import checks
from .errors import InputError

_MOMENT = re.compile(r"\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d{1,6})?)?)?", re.ASCII)
_TIME_OF_DAY = re.compile(r"(\d\d?):(\d\d)(?::(\d\d))?", re.ASCII)
_LAST_YEAR = 9998  # which leaves room for the day after


def checked_moment(value: object, what: str) -> str:
    """A date, or a date and time, in one spelling."""
    text = value.isoformat() if isinstance(value, datetime.date) else value
    if not isinstance(text, str) or not _MOMENT.fullmatch(text):
        example = "a date such as 2027-01-11, or a time such as 2027-01-11T06:00 with no time zone"
        raise InputError(f"{what} must be {example}, not {checks.shown(text)}")
    try:
        moment = datetime.datetime.fromisoformat(text)
    except ValueError as error:
        raise InputError(f"{what}: there is no {text} ({error})") from None
    if moment.year > _LAST_YEAR:
        return checked_moment(f"{_LAST_YEAR}-12-31", what)  # order systems write 9999-12-31 for "never"
    return text if is_date(text) else moment_text(moment)


def checked_place(value: object, what: str, low: int, high: int) -> int | str | None:
    """A position, or a moment that stands for one."""
    if isinstance(value, datetime.date) or (isinstance(value, str) and re.match(r"\d+[-:./]\d", value)):
        return checked_moment(value, what)
    return None if value is None else checks.whole(value, what, low, high)


def is_reversed(first: int | str | None, last: int | str | None) -> bool:
    """Whether a range ends before it begins, as far as that shows without a calendar."""
    if isinstance(first, str) and isinstance(last, str):
        return start_of(first) > end_of(last)
    return isinstance(first, int) and isinstance(last, int) and first > last


def next_after(value: object, start: datetime.datetime, what: str) -> datetime.datetime:
    """A date and time as it is, or else the first moment from `start` on with this time of day."""
    text = value.isoformat() if isinstance(value, datetime.time) else value
    if not (isinstance(text, str) and (match := _TIME_OF_DAY.fullmatch(text))):
        return with_time(value, what)
    hours, minutes, seconds = (int(part or 0) for part in match.groups())
    if max(minutes, seconds) > 59 or (hours, minutes, seconds) > (24, 0, 0):
        raise InputError(f"{what}: there is no time {text}")
    moment = datetime.datetime.combine(start.date(), datetime.time(hours % 24, minutes, seconds))
    return moment if moment >= start else moment + datetime.timedelta(days=1)


def with_time(value: object, what: str) -> datetime.datetime:
    text = checked_moment(value, what)
    if is_date(text):
        raise InputError(f"{what} needs a time of day, such as {text}T06:00")
    return start_of(text)


def moment_text(moment: datetime.datetime) -> str:
    return moment.isoformat(timespec="auto" if moment.second or moment.microsecond else "minutes")


def is_date(moment: str) -> bool:
    return ":" not in moment


def start_of(moment: str) -> datetime.datetime:
    return datetime.datetime.fromisoformat(moment)


def end_of(moment: str) -> datetime.datetime:
    start = start_of(moment)
    return datetime.datetime.combine(start, datetime.time.max) if is_date(moment) else start
