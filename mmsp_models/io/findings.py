"""The record of how a file was read."""

import dataclasses
from dataclasses import dataclass, field
from typing import NamedTuple

from .files import Note

ASIDE, IN_DOUBT = "left aside", "in doubt"


class Finding(NamedTuple):
    """What one `part` (a file, sheet, column or row) was taken for. `source` is the sheet or further file it is in."""

    source: str
    part: str
    name: str
    role: str
    reason: str


@dataclass(frozen=True)
class Log:
    """Notes are for every reader to see. Findings are the whole account, which inspect() shows."""

    note: Note = lambda _: None
    findings: list[Finding] = field(default_factory=list)
    source: str = ""

    def within(self, source: str) -> "Log":
        return dataclasses.replace(self, source=source)

    def add(self, part: str, name: object, role: str, reason: str) -> None:
        self.findings.append(Finding(self.source, part, str(name), role, reason))
