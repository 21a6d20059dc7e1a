"""Infeasibility that counting shows: more units of some kind are ordered than the rules have room for, or too few.

Let S[t] be the number of such units in the first t positions. Every count on them limits a difference of two S, and so
does the day itself: S rises by 0 or 1. The limits along any path from 0 to T add up to one on S[T], the number ordered.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import IntArray
from ..core.bank import count_range, firm_demands
from ..core.instance import Instance
from ..core.rules import CountRule, PlantRule
from ..formulations.counts import Count
from ..formulations.rules import valid_counts
from ..native.compiling import lean
from ..running import Run

_MOST_SWEEPS = 100  # paths that have not settled by then give no answer; it affects no proof
_FAR = 2**40


class Shortfall(NamedTuple):
    rules: list[str]
    numbers: str  # in a planner's words


def find_shortfall(run: Run, rules: Sequence[PlantRule]) -> Shortfall | None:
    """Some rules on one kind of unit that leave no room for its demand, none of which can be spared."""
    units, firm = run.instance.n_units, firm_demands(run.instance)
    for models, by_rule in _counts_by_models(run, rules, run.instance).items():
        run.clock.check()
        ordered = count_range(run.instance, firm, models)
        if not models or _nearest_allowed(by_rule, units, ordered[0]) in ordered:
            continue
        for rule in list(by_rule):
            others = {other: counts for other, counts in by_rule.items() if other != rule}
            if _nearest_allowed(others, units, ordered[0]) not in ordered:
                by_rule = others
        numbers = _in_words(list(by_rule), models[0], ordered, _nearest_allowed(by_rule, units, ordered[0]))
        return Shortfall(list(dict.fromkeys(rule.label for rule in by_rule)), numbers)
    return None


def _counts_by_models(
    run: Run, rules: Sequence[PlantRule], instance: Instance
) -> dict[tuple[int, ...], dict[PlantRule, list[Count]]]:
    by_models: dict[tuple[int, ...], dict[PlantRule, list[Count]]] = defaultdict(dict)
    for rule in rules:
        run.clock.check()
        counts = [count for count in valid_counts(rule, instance) if not count.also]
        for models in dict.fromkeys(count.models for count in counts):
            by_models[models][rule] = [count for count in counts if count.models == models]
    return by_models


def _nearest_allowed(by_rule: dict[PlantRule, list[Count]], units: int, ordered: int) -> int:
    """The number of units nearest to those ordered that the counts allow. Where counting cannot tell, those ordered."""
    limits = [(t, t + 1, 0, 1) for t in range(units)]
    for counts in by_rule.values():
        limits += [(each.positions.start, each.positions.stop, each.low, each.high) for each in counts]
    table = np.array(sorted(limits), np.int64)
    from_start, from_end = np.full((2, units + 1), _FAR)
    from_start[0] = from_end[units] = 0
    if not (_settle(table, from_start) and _settle(table, from_end)):
        return ordered
    return min(max(ordered, -int(from_end[0])), int(from_start[units]))


@lean
def _settle(limits: IntArray, distances: IntArray) -> bool:
    """Bellman and Ford, sweeping up the day and down it. Each row is (first, stop, low, high), by rising first."""
    for _ in range(_MOST_SWEEPS):
        changed = False
        for row in range(len(limits)):
            first, stop, high = limits[row, 0], limits[row, 1], limits[row, 3]
            if distances[first] + high < distances[stop]:
                distances[stop], changed = distances[first] + high, True
        for row in range(len(limits) - 1, -1, -1):
            first, stop, low = limits[row, 0], limits[row, 1], limits[row, 2]
            if distances[stop] - low < distances[first]:
                distances[first], changed = distances[stop] - low, True
        if not changed:
            return True
    return False


def _in_words(rules: list[PlantRule], model: int, possible: range, allowed: int) -> str:
    ordered = possible[0] if possible[0] > allowed else possible[-1]
    subject = next(filter(None, (rule.subject_text(model) for rule in rules)), "")
    limit = "" if len(possible) == 1 else "at least" if ordered > allowed else "at most"
    counted = " ".join(filter(None, [limit, f"{ordered:,}", subject, "unit is" if ordered == 1 else "units are"]))
    counted += " ordered" if len(possible) == 1 else " placed"
    verb = "allow" if ordered > allowed else "need"
    if len(rules) > 1:
        return f"{counted}; these rules {verb} {allowed:,}"
    rule, ratio = rules[0], "this rule"
    if isinstance(rule, CountRule) and (size := rule.window or rule.block):
        ratio = f"{rule.high if ordered > allowed else rule.low} in {size}"
    return f"{counted}; {ratio} {verb}s {allowed:,}"
