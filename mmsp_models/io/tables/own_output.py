"""What marks a table as one that we wrote, and the parts of it that are our remarks and not the planner's data."""

from collections.abc import Sequence

OWN_PREFIX = "sequenced "  # of the columns that we write beside a planner's own of the same name
LAUNCH, OVERLOAD, STOPPAGE = "planned launch", "planned overload", "planned stoppage"
OVERLOADED, BROKEN, CHANGE = "overloaded stations", "broken rules", "change of plan"
REMARK_COLUMNS = (LAUNCH, OVERLOAD, STOPPAGE, OVERLOADED, BROKEN, CHANGE)
REMARK_SHEETS = {
    "checklist": ["rule or ratio", "kind", "state", "where"],
    "changes": ["order", "change", "from", "to"],
}


def is_own_header(headers: Sequence[str]) -> bool:
    first = [header.removeprefix(OWN_PREFIX) for header in headers[:2]]
    return first in (["position", "order"], ["position", "model"])
