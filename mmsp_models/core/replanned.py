"""What replan() returns."""

from collections import Counter
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from .instance import Instance
from .result import Result


class Change(NamedTuple):
    """What happens to one unit. `order` is its identifier, or in a mix its model. Positions count from 1."""

    order: str
    kind: Literal["moved", "added", "cancelled", "deferred"]
    old_position: int | None
    new_position: int | None


@dataclass(frozen=True, kw_only=True)
class Replan(Result):
    """A result that stays near a published sequence. Its `status` and `lower_bound` are about such plans alone.

    `moved` is None without a sequence. No plan keeps the hard rules with fewer than `fewest_moves`. `value_before` is
    that of the published sequence on today's data, without the cancelled units. `deferred` are orders, or models,
    without which the hard rules can hold. The first `built` units of the published sequence are not in the plan.
    """

    moved: int | None
    fewest_moves: int
    value_before: float | None
    changes: tuple[Change, ...] = field(default=(), repr=False)
    deferred: tuple[str, ...] = ()
    built: int = 0
    _bank: Instance | None = field(default=None, repr=False, compare=False)  # `instance` with the deferred units

    @property
    def left_out(self) -> list[str] | dict[str, int]:
        """What the sequence leaves in the bank, or else what it defers: order identifiers, or each model's count."""
        if (in_bank := super().left_out) or not self.sequence:
            return in_bank
        return list(self.deferred) if self.instance.orders else dict(Counter(self.deferred))

    def to_dict(self) -> dict[str, Any]:
        """The object that `mmsp replan --json` prints."""
        return super().to_dict() | {
            "moved": self.moved,
            "fewest_moves": self.fewest_moves,
            "value_before": self.value_before,
            "changes": [dict(zip(("order", "kind", "from", "to"), change)) for change in self.changes],
            "deferred": list(self.deferred),
            "built": self.built,
        }
