"""What marks a table as one that we wrote, and the parts of it that are our remarks and not the planner's data."""

import datetime
import re
from collections.abc import Sequence

OWN_PREFIX = "sequenced "  # of the columns that we write beside a planner's own of the same name
LAUNCH, OVERLOAD, STOPPAGE = "planned launch", "planned overload", "planned stoppage"
OVERLOADED, BROKEN, CHANGE = "overloaded stations", "broken rules", "change of plan"
SHIFT, LATE = "planned shift", "positions late"
REMARK_COLUMNS = (LAUNCH, SHIFT, LATE, OVERLOAD, STOPPAGE, OVERLOADED, BROKEN, CHANGE)
SEQUENCE_SHEET, LEFT_OUT_SHEET, LINE_SHEET = "sequence", "Left out", "Line"
REMARK_SHEETS = {
    "checklist": ["rule or ratio", "kind", "state", "where"],
    "changes": ["order", "change", "from", "to"],
}
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")  # whatever the machine's language
_DAY_NAME = re.compile(rf"({'|'.join(_WEEKDAYS)}) \d{{4}}-\d\d-\d\d")


def day_name(day: datetime.date) -> str:
    """Such as "Mon 2027-01-11"."""
    return f"{_WEEKDAYS[day.weekday()]} {day.isoformat()}"


def is_day_name(sheet: str) -> bool:
    return _DAY_NAME.fullmatch(sheet) is not None


def is_own_header(headers: Sequence[str]) -> bool:
    first = [header.removeprefix(OWN_PREFIX) for header in headers[:2]]
    return first in (["position", "order"], ["position", "model"])
