"""Plant rules as objectives: by how much a sequence breaks them, and where. `core/rules/` lists their kinds."""

from dataclasses import dataclass
from typing import ClassVar

from ...core.instance import Instance
from ...core.rules.base import KINDS, PlantRule
from ..base import BuiltIn


@dataclass(frozen=True)
class BrokenRules(BuiltIn):
    """The penalty of the weighted plant rules. Internal."""

    name: ClassVar[str] = "weighted-rules"
    hard: ClassVar[bool] = False


@dataclass(frozen=True, kw_only=True)
class BrokenHardRules(BrokenRules):
    """How far the hard plant rules are broken. Take it from `Problem.hard_rules`, which knows if the order repeats."""

    hard: ClassVar[bool] = True
    cyclic: bool

    def __str__(self) -> str:
        return "hard-rules"


def plant_rules(instance: Instance, which: BrokenRules) -> list[PlantRule]:
    """The rules of every kind that `which` counts. An instance alone does not settle the hard ones."""
    rules = [rule for kind in KINDS for rule in kind.found_in(instance) if rule.hard == which.hard]
    return [rule.in_cycle() for rule in rules] if isinstance(which, BrokenHardRules) and which.cyclic else rules
