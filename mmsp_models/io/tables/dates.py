"""Dates and times of day as people and spreadsheets write them, as the ISO text that an instance keeps."""

import datetime
import re
from collections.abc import Iterable

from ...core import checks
from ...core.errors import InputError
from ...core.moments import checked_moment
from . import words
from .cells import Numbers, refuse_error
from .grids import Cell, key_of, text_of

Place = int | str  # a position; or a date, a date and time, or a time of day such as "10:00"

CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d)(?:\.\d{1,6})?)?(?:\s*([ap])m)?", re.ASCII | re.IGNORECASE)
_DATE = re.compile(r"(\d{4}|\d\d?)([-./])\s?(\d\d?)\2\s?(\d{4}|\d\d?)(?:(?:T|,?\s+)(.{4,18}))?", re.ASCII)
_COMPACT_DATE = re.compile(r"(20\d\d)([01]\d)([0-3]\d)", re.ASCII)
_WORDED_DATES = (
    re.compile(r"(?P<day>\d\d?)\.?[ -](?P<month>[^\W\d_]{3,9})\.?[ -](?P<year>\d{4}|\d\d)(?:,?\s+(?P<time>.{4,18}))?"),
    re.compile(r"(?P<month>[^\W\d_]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})(?:,?\s+(?P<time>.{4,18}))?"),
)
_DAY = datetime.timedelta(days=1)


def time_of_day(cell: Cell) -> str | None:
    """Such as "06:00". None for a cell of any other kind."""
    if isinstance(cell, datetime.timedelta) and datetime.timedelta() <= cell <= _DAY:
        cell = "24:00" if cell == _DAY else str(cell)
    if not isinstance(cell, str | datetime.time) or not (match := CLOCK.fullmatch(str(cell))):
        return None
    hours, minutes, seconds = (int(part or 0) for part in match.groups()[:3])
    if max(minutes, seconds) > 59 or (hours, minutes, seconds) > ((12, 59, 59) if match[4] else (24, 0, 0)):
        raise InputError(f"there is no time {cell}")
    if match[4]:
        hours = hours % 12 + (12 if match[4].lower() == "p" else 0)
    return f"{hours:02}:{minutes:02}" + (f":{seconds:02}" if seconds else "")


def is_time_of_day(place: object) -> bool:
    return isinstance(place, str) and "-" not in place


def looks_dated(cell: Cell) -> bool:
    return isinstance(cell, datetime.date) or _date_parts(cell) is not None


class Dates:
    """Reads the dates of one column, whose cells together show whether 02/03/2027 has its day or its month first."""

    def __init__(self, cells: Iterable[Cell] = ()) -> None:
        found = [parts for parts in map(_date_parts, cells) if parts and len(parts[0]) <= 2 and parts[1] != "."]
        day_first, month_first = (any(int(parts[at]) > len(words.MONTHS) for parts in found) for at in (0, 2))
        self._day_first = day_first if day_first != month_first else None

    def moment(self, cell: Cell) -> str | None:
        """A date, or a date and time. None for a cell of any other kind.

        A workbook keeps a date as its midnight, and so does text that was exported from one.
        """
        if isinstance(cell, datetime.date):
            cell = cell.isoformat()
        if (parts := _date_parts(cell)) is None:
            return None
        date, clock = self._date(parts, cell), parts[4]
        if not clock or re.fullmatch(r"00:00:00(\.0+)?", clock):
            return checked_moment(date, "the date")
        if (time := time_of_day(clock)) is None:
            raise InputError(f"{checks.shown(cell)} must end in a time such as 06:00, with no time zone")
        return checked_moment(date if time == "24:00" else f"{date}T{time}", "the date")

    def place(self, cell: Cell, numbers: Numbers, what: str, low: int = 1) -> Place:
        refuse_error(cell)
        return self.moment(cell) or time_of_day(cell) or numbers.whole(cell, what, low)

    def _date(self, parts: tuple[str, ...], cell: Cell) -> str:
        first, mark, second, third, _ = parts
        if len(first) > 2:
            return f"{first}-{second:0>2}-{third:0>2}"
        day_first = True if mark == "." or int(first) == int(second) else self._day_first
        if day_first is None or (len(third) < 4 and mark == "-") or len(third) < 2:
            raise InputError(f"the date {checks.shown(cell)} is ambiguous; write it as 2027-01-31 or 31.01.2027")
        day, month = (first, second) if day_first else (second, first)
        return f"{third if len(third) > 2 else '20' + third}-{month:0>2}-{day:0>2}"


def _date_parts(cell: Cell) -> tuple[str, ...] | None:
    """Its first number, its separator, two more numbers, and what follows them."""
    text = text_of(cell)
    if match := _COMPACT_DATE.fullmatch(text):
        return match[1], "-", match[2], match[3], ""
    for match in filter(None, (form.fullmatch(text) for form in _WORDED_DATES)):
        for month, names in enumerate(words.MONTHS, 1):
            if key_of(match["month"]) in names:
                return match["day"], ".", str(month), match["year"], match["time"] or ""
    return match.groups(default="") if (match := _DATE.fullmatch(text)) else None
