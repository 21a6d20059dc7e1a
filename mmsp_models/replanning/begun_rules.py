"""Counts that were begun before the first open position, stated again for the rest of the day.

Positions count from 0 at the first open one here, so those of the built units are negative. A stretch that lies wholly
among them is past. One that is under way becomes a rule of its own, whose limits are less what they have used.
"""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ..core.attributes import matching
from ..core.instance import Instance, calendar_of
from ..core.rule_entity import Rule, limits_of, subject_of


class Past(NamedTuple):
    models: Sequence[int | None]  # of the units before the first open one, oldest first; None if not known
    listed: int  # so many of them are still in the file, whose positions count from the first of those
    launched: int  # the positions of the shifts that are used up; without shifts, the built units


def rules_after(instance: Instance, past: Past, length: int) -> Iterator[Rule]:
    """For the next `length` positions. The parts of a rule keep its name."""
    for rule in instance.rules:
        is_on_line = rule.window and (rule.first, rule.last, rule.per) == (None, None, None)
        if rule.kind != "count" or is_on_line:  # it sees the previous units by itself
            yield rule
        else:
            yield from _Count(rule, instance, past, length).parts()


class _Count:
    def __init__(self, rule: Rule, instance: Instance, past: Past, length: int) -> None:
        self._rule, self._instance, self._past, self._length = rule, instance, past, length
        # Blocks and shifts go on as they were begun, whether or not the file still has their first units.
        self._start = -past.launched if rule.block or rule.per else -past.listed
        self._stop: int | None = None
        if isinstance(rule.first, str):
            self._start = calendar_of(instance).first_from(rule.first) - 1 - past.launched
        elif rule.first is not None:
            self._start = rule.first - 1 - past.listed
        if isinstance(rule.last, str):
            self._stop = calendar_of(instance).last_by(rule.last) - past.launched
        elif rule.last is not None:
            self._stop = rule.last - past.listed

    def parts(self) -> Iterator[Rule]:
        rule, start, stop = self._rule, self._start, self._stop
        if stop is not None and stop <= max(0, start):
            if start >= 0:  # it has no position, so it is left as it is
                yield rule
        elif period := self._period_under_way():
            inside = range(max(start, period.start), period.stop if stop is None else min(stop, period.stop))
            keeps_low = rule.window or rule.block or (inside == period and period.stop <= self._length)
            if inside:
                yield from self._within(inside.start, inside.stop, per=None, keeps_low=bool(keeps_low))
            if stop is None or stop > period.stop:
                yield self._placed(max(start, period.stop), stop)
        elif start >= 0 and not self._past.listed:
            yield rule
        else:
            yield from self._within(max(0, start) if rule.per else start, stop, rule.per, keeps_low=True)

    def _period_under_way(self) -> range | None:
        if self._rule.per is None:
            return None
        calendar, launched = calendar_of(self._instance), self._past.launched
        for *_, positions in calendar.shifts if self._rule.per == "shift" else calendar.days:
            if positions.start < launched < positions.stop:
                return range(positions.start - launched, positions.stop - launched)
        return None

    def _within(self, start: int, stop: int | None, per: str | None, keeps_low: bool) -> Iterator[Rule]:
        window, block = self._rule.window, self._rule.block
        end = self._length if stop is None else min(stop, self._length)
        if start >= 0:
            resumes = start
        elif window:
            firsts = range(max(start, 1 - window), min(0, end - window + 1))
            yield from (self._begun(first, first + window, keeps_low) for first in firsts)
            resumes = 0
        elif block:
            resumes = start % block
            if resumes:
                yield self._begun(resumes - block, min(resumes, end), keeps_low=resumes <= end)
        else:
            yield self._begun(start, stop, keeps_low)
            return
        if stop is None or resumes < stop:
            part = dataclasses.replace(self._placed(resumes, stop), per=per)
            yield part if keeps_low else self._limited(part, 0, keeps_low=False)

    def _placed(self, start: int, stop: int | None) -> Rule:
        return dataclasses.replace(self._rule, first=start + 1, last=stop, name=str(self._rule))

    def _begun(self, start: int, stop: int | None, keeps_low: bool) -> Rule:
        """A unit that is not known counts against neither limit."""
        subject = set(matching(self._instance, subject_of(self._rule)))
        known = [model for model in self._past.models[start:] if model is not None]
        part = dataclasses.replace(self._placed(0, stop), window=None, block=None, per=None)
        return self._limited(part, sum(model in subject for model in known), keeps_low, unknown=-start - len(known))

    def _limited(self, part: Rule, used: int, keeps_low: bool, unknown: int = 0) -> Rule:
        """What is built cannot be mended, so a limit that it has passed allows no more."""
        low, high = limits_of(self._rule)
        low = max(0, low - used - unknown) if keeps_low else 0
        return dataclasses.replace(part, exactly=None, min=low, max=None if high is None else max(0, high - used))
