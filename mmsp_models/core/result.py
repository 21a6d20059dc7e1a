"""What solve() and evaluate() return."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from .arrays import FloatArray, IntArray
from .instance import Instance, html_table
from .sequences import left_out_of, orders_in_sequence

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
_PRINTED_KEYS = (
    *("objective", "method", "status", "value", "lower_bound", "gap", "sequence", "seconds"),
    *("values", "found_by", "bound_by", "message", "interrupted"),
)


def number_text(value: float | None) -> str:
    return "-" if value is None else f"{value:,.6f}".rstrip("0").rstrip(".")


class _Figures(NamedTuple):
    seconds: float
    value: float | None
    lower_bound: float


class Progress(_Figures):
    """The state of a run at one moment. `value` is None until there is a sequence.

    It unpacks as those three numbers. In a callback it also has the best `sequence`, as model names.
    """

    sequence: Sequence[str] = ()


def with_sequence(figures: Progress, sequence: Sequence[str]) -> Progress:
    progress = Progress(*figures)
    progress.sequence = list(sequence)
    return progress


class LevelResult(NamedTuple):
    """One level of the objective. Its bound holds for the sequence returned, and for every better one.

    `rules` names the hard rules, and the options or stations of earlier levels, that its bound took into account.
    """

    objective: str
    value: float | None
    lower_bound: float
    bound_by: str
    rules: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of solve(). `status` is "optimal" or "infeasible" only where that is proved.

    Without a sequence, `sequence` is empty and `value` is None; if the rules conflict, `advice` says how to get a plan.

    For a lexicographic objective, `value` and
    `lower_bound` are those of the first level, and `values` has every objective's own. `levels` has a value and a
    bound for each level, and for each part of a weighted sum whose weights lie a factor of 1,000 or more apart.
    """

    objective: str
    method: str
    status: Status
    value: float | None
    lower_bound: float
    sequence: list[str]
    seconds: float
    values: Mapping[str, float] = field(default_factory=dict)
    found_by: str = ""
    bound_by: str = ""
    message: str = ""
    advice: str = ""
    interrupted: bool = False
    levels: tuple[LevelResult, ...] = field(default=(), repr=False)
    history: tuple[Progress, ...] = field(default=(), repr=False)
    instance: Instance = field(repr=False)

    @property
    def gap(self) -> float | None:
        """(value - lower_bound) / value, from 0 to 1."""
        if self.value is None:
            return None
        return (self.value - self.lower_bound) / self.value if self.value else 0.0

    @property
    def orders(self) -> list[str]:
        """The sequence as order identifiers, if the instance is an order list."""
        return [order.id for order in orders_in_sequence(self.instance, self.sequence)]

    @property
    def left_out(self) -> list[str] | dict[str, int]:
        """What the sequence leaves in the bank: order identifiers, or else each model's count."""
        return left_out_of(self.instance, self.sequence)

    def to_dict(self) -> dict[str, Any]:
        """The object that `mmsp solve --json` prints, but for its `late` and `launches`."""
        fields = {key: getattr(self, key) for key in _PRINTED_KEYS}
        fields["levels"] = [level._asdict() | {"rules": list(level.rules)} for level in self.levels]
        fields["left_out"] = self.left_out
        if self.advice:
            fields["advice"] = self.advice
        if self.instance.orders:
            fields["orders"] = self.orders
        return fields

    def _repr_html_(self) -> str:
        shown = " ".join(self.sequence[:60]) + (" …" if len(self.sequence) > 60 else "")
        header = ["status", "value", "lower bound", "gap", "seconds", "sequence"]
        gap = "-" if self.gap is None else f"{self.gap:.1%}"
        row = [self.status, number_text(self.value), number_text(self.lower_bound), gap, f"{self.seconds:.2f}"]
        return html_table(f"{self.objective} by {self.method}", [header, [*row, shown or self.message]])


class Bound(float):
    """A lower bound: a float that also tells its `objective`, its `source` and the `seconds` it took.

    Its `message` says why it is weak, if part of the objective could not be bounded.
    """

    objective: str
    source: str
    seconds: float
    message: str

    def __new__(
        cls, value: float, objective: str = "", source: str = "", seconds: float = 0, message: str = ""
    ) -> "Bound":
        bound = super().__new__(cls, value)
        bound.objective, bound.source, bound.seconds, bound.message = objective, source, seconds, message
        return bound


@dataclass(frozen=True, kw_only=True, eq=False)
class Trace:
    """What happens to each unit (row) at each station or option (column).

    `cost` adds up to the objective's value. `overload` is the work not done by the regular worker, the stop caused,
    or the excess in the window that ends here. `start` and `finish` count from the unit's entry into the station,
    and `idle` is the wait for the next unit. An array that means nothing for the objective is None.
    """

    columns: tuple[str, ...]
    cost: FloatArray
    overload: FloatArray | IntArray | None = None
    start: FloatArray | None = None
    finish: FloatArray | None = None
    idle: FloatArray | None = None


@dataclass(frozen=True, kw_only=True)
class BrokenRule:
    """A plant rule that a sequence breaks, and the ranges of positions (from 1, inclusive) where it does."""

    rule: str
    hard: bool
    amount: int
    positions: tuple[tuple[int, int], ...]

    def __str__(self) -> str:
        places = [str(first) if first == last else f"{first}-{last}" for first, last in self.positions[:8]]
        more = f" and {len(self.positions) - 8} more" if len(self.positions) > 8 else ""
        return f"{self.rule} (at {', '.join(places)}{more})"


@dataclass(frozen=True, kw_only=True)
class Evaluation:
    """The outcome of evaluate(). `value` includes the weighted rules; broken hard rules are listed, not priced."""

    objective: str
    value: float
    values: Mapping[str, float]
    broken_rules: tuple[BrokenRule, ...] = ()
    trace: Trace | None = field(default=None, repr=False)
    sequence: list[str] = field(default_factory=list, repr=False, compare=False)
    instance: Instance | None = field(default=None, repr=False, compare=False)

    @property
    def feasible(self) -> bool:
        return not any(rule.hard for rule in self.broken_rules)

    @property
    def left_out(self) -> list[str] | dict[str, int]:
        """As in a `Result`."""
        return left_out_of(self.instance, self.sequence) if self.instance else {}
