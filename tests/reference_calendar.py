"""The calendar's definitions in plain Python: a clock that ticks, and dates turned into positions by looking."""

import dataclasses
import functools
import itertools
from datetime import datetime, time, timedelta
from fractions import Fraction
from types import SimpleNamespace

SECONDS = {None: 1, "s": 1, "min": 60, "h": 3600}


def _moment(text, start):
    """A time of day is the next one from `start` on."""
    if "T" in text:
        return datetime.fromisoformat(text)
    moment = datetime.combine(start.date(), time.fromisoformat(text))
    return moment + timedelta(days=moment < start)


@functools.cache
def _shift_launches(shift, cycle):
    """Second by second. A cycle that the end of the shift cuts off launches nothing."""
    start, end = datetime.fromisoformat(shift.start), datetime.fromisoformat(shift.end)
    breaks = [(_moment(first, start), _moment(last, start)) for first, last in shift.breaks]
    now, running, begun = start, 0, []
    while now < end:
        if not any(first <= now < last for first, last in breaks):
            while (ahead := len(begun) * cycle - running) < 1:
                begun.append(now + timedelta(microseconds=int(ahead * 10**6)))
            running += 1
        now += timedelta(seconds=1)
    return begun[: running // cycle]


def launches(line):
    """For each position: its time, and its shift."""
    cycle = Fraction(str(line.cycle_time or 0)) * SECONDS[line.time_unit]
    shifts = sorted(line.shifts, key=lambda shift: shift.start)
    return [(moment, shift) for shift in shifts for moment in _shift_launches(shift, cycle)]


def last_by(line, text):
    end = datetime.fromisoformat(text if "T" in text else f"{text}T23:59:59.999999")
    return sum(moment <= end for moment, _ in launches(line))


def first_from(line, text):
    return 1 + sum(moment < datetime.fromisoformat(text) for moment, _ in launches(line))


def due_at(line, text):
    """What is due on a later day than the last shift's, and after its end, is not late within the plan."""
    last = max(line.shifts, key=lambda shift: shift.start)
    days = (datetime.fromisoformat(text[:10]) - datetime.fromisoformat(last.start[:10])).days
    is_later = days > 0 and (text if "T" in text else f"{text}T24") > last.end
    return len(launches(line)) * (1 + days) if is_later else last_by(line, text)


def periods(line, per):
    """The first and the last position of each shift or day."""
    keys = [shift if per == "shift" else shift.start[:10] for _, shift in launches(line)]
    groups = [[t for t, _ in own] for _, own in itertools.groupby(enumerate(keys, 1), key=lambda pair: pair[1])]
    return [(own[0], own[-1]) for own in groups]


def by_positions(line, length):
    """A stand-in without dates or `per` for a sequence of this length, which reference.py can read."""

    def place(value, convert):
        return convert(line, value) if isinstance(value, str) else value

    def rules_of(rule):
        first, last = place(rule.first, first_from), place(rule.last, last_by)
        if rule.per is None:
            yield _copy(rule, first=first or (1 if last == 0 else None), last=last)
        for start, end in periods(line, rule.per) if rule.per else ():
            own = {"first": max(start, first or 1), "last": min(end, length, length if last is None else last)}
            if (own["first"], own["last"]) != (start, end) and not rule.window and not rule.block:  # it is cut short
                own |= {"min": None, "exactly": None, "max": rule.max if rule.exactly is None else rule.exactly}
            yield _copy(rule, **own)

    models = []
    for model in line.models:
        latest = place(model.latest, last_by)
        limits = {"earliest": place(model.earliest, first_from), "latest": -1 if latest == 0 else latest}
        models.append(_copy(model, due=place(model.due, due_at), **limits))
    rules = [own for rule in line.rules for own in rules_of(rule)]
    return _copy(line, models=models, rules=rules, model_names=line.model_names, demands=line.demands)


def _copy(entity, **changes):
    return SimpleNamespace(**{each.name: getattr(entity, each.name) for each in dataclasses.fields(entity)} | changes)
