"""The kinds that an instance lists under `rules`. docs/plant-rules.md defines their amounts."""

import dataclasses
from abc import abstractmethod
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import ClassVar, Self

from ..attributes import matching, require_values
from ..bank import require_fixed_mix
from ..instance import Instance, attribute_values, calendar_of, positions_within
from ..rule_entity import Rule, limits_of, selector_text, subject_of
from ..ticks import exact
from .base import PlantRule


@dataclass(frozen=True, kw_only=True)
class _Listed(PlantRule):
    kind: ClassVar[str]

    @classmethod
    def found_in(cls, instance: Instance) -> Iterator[Self]:
        for number, rule in enumerate(instance.rules, 1):
            if rule.kind == cls.kind:
                weight = None if rule.weight is None else exact(rule.weight)
                whole = cls(label=str(rule), meter=f"rule {number}", weight=weight, **cls._details(rule, instance))
                yield from whole._in_each(rule.per, instance)

    @classmethod
    def removed(cls, instance: Instance, kept: Collection[str]) -> Instance:
        rules = [rule for rule in instance.rules if rule.kind != cls.kind or str(rule) in kept]
        return instance if len(rules) == len(instance.rules) else dataclasses.replace(instance, rules=rules)

    def _in_each(self, period: str | None, instance: Instance) -> Iterator[Self]:
        yield self

    @staticmethod
    @abstractmethod
    def _details(rule: Rule, instance: Instance) -> dict[str, object]: ...


@dataclass(frozen=True, kw_only=True)
class CountRule(_Listed):
    """`low` to `high` units of `models` within `positions`: in every sliding `window`, in each `block`, or once."""

    words, kind = "hard count rules", "count"
    models: tuple[int, ...]
    subject: str
    low: int
    high: int | None
    window: int | None
    block: int | None
    positions: range
    whole_day: bool  # no range was given, so windows reach back over the previous units

    @staticmethod
    def _details(rule: Rule, instance: Instance) -> dict[str, object]:
        low, high = limits_of(rule)
        allowed = positions_within(instance, rule.first, rule.last)
        return {
            "models": matching(instance, subject_of(rule)),
            "subject": selector_text(subject_of(rule)),
            "low": low,
            "high": high,
            "window": rule.window,
            "block": rule.block,
            "positions": range(instance.n_units)[allowed.start : allowed.stop],
            "whole_day": rule.first is None and rule.last is None and rule.per is None,
        }

    def _in_each(self, period: str | None, instance: Instance) -> Iterator[Self]:
        """A shift or day that the sequence or the rule's range cuts short keeps only its upper limit, like a block."""
        if period is None:
            yield self
            return
        calendar = calendar_of(instance)
        for *_, whole in calendar.shifts if period == "shift" else calendar.days:
            if own := range(max(whole.start, self.positions.start), min(whole.stop, self.positions.stop)):
                keeps_low = own == whole or self.window or self.block
                yield dataclasses.replace(self, positions=own, low=self.low if keeps_low else 0)

    def subject_text(self, model: int) -> str:
        return self.subject


@dataclass(frozen=True, kw_only=True)
class RunRule(_Listed):
    """Each run of one value is `low` to `high` units long. Units whose value is None are not judged."""

    words, kind = "hard rules on runs", "run"
    values: tuple[str | None, ...]  # by model
    low: int
    high: int | None

    @staticmethod
    def _details(rule: Rule, instance: Instance) -> dict[str, object]:
        low, high = limits_of(rule)
        return {"values": _judged_values(rule, instance), "low": low, "high": high}

    def subject_text(self, model: int) -> str:
        return self.values[model] or ""


@dataclass(frozen=True, kw_only=True)
class Succession(_Listed):
    """No unit of `followers` among the `within` units after one of `leaders`."""

    words, kind = "forbidden successions", "succession"
    leaders: tuple[int, ...]
    followers: tuple[int, ...]
    within: int

    @staticmethod
    def _details(rule: Rule, instance: Instance) -> dict[str, object]:
        return {
            "leaders": matching(instance, subject_of(rule)),
            "followers": matching(instance, rule.not_then or {}),
            # No two units are further apart than this.
            "within": min(rule.within or 1, instance.n_units + len(instance.previous)),
        }


@dataclass(frozen=True, kw_only=True)
class Precedence(_Listed):
    """Every unit of `early` stands before the day's first one of `late`."""

    words, kind = "hard precedence rules", "precedence"
    early: tuple[int, ...]
    late: tuple[int, ...]

    @staticmethod
    def _details(rule: Rule, instance: Instance) -> dict[str, object]:
        return {"early": matching(instance, subject_of(rule)), "late": matching(instance, rule.before or {})}


@dataclass(frozen=True, kw_only=True)
class EvenRule(_Listed):
    """Each value's count so far is `within` so many of its steady rate. Units whose value is None are not judged."""

    words, kind, needs_all_units = "hard even spreads", "even", True
    values: tuple[str | None, ...]  # by model
    within: int

    @staticmethod
    def _details(rule: Rule, instance: Instance) -> dict[str, object]:
        require_fixed_mix(instance, f"rule {str(rule)!r}")
        return {"values": _judged_values(rule, instance), "within": min(rule.within or 0, instance.n_units)}

    def subject_text(self, model: int) -> str:
        return self.values[model] or ""


def _judged_values(rule: Rule, instance: Instance) -> tuple[str | None, ...]:
    """By model, for a rule on the values of an attribute or on one subject."""
    if rule.attribute is None:
        chosen, text = set(matching(instance, subject_of(rule))), selector_text(subject_of(rule))
        return tuple(text if model in chosen else None for model in range(len(instance.models)))
    if rule.values is None:
        require_values(instance, rule.attribute, f"rule {str(rule)!r}")
        return tuple(attribute_values(instance, rule.attribute))
    return tuple(value if value in rule.values else None for value in attribute_values(instance, rule.attribute))
