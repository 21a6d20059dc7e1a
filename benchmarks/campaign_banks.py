"""Optional units, due dates and shifts for the campaign's lines."""

import dataclasses
import math
import random
from collections import Counter
from datetime import datetime, timedelta

import mmsp_models as mmsp


def with_urgency(rng: random.Random, line: mmsp.Instance) -> mmsp.Instance:
    models = [
        dataclasses.replace(
            model,
            due=rng.randint(0, line.n_units + 1) if m == 0 or rng.random() < 0.7 else None,
            priority=rng.choice([1, 1, 1, 0, 2, 2.5, 1000]),
        )
        for m, model in enumerate(line.models)
    ]
    return dataclasses.replace(line, models=models)


def with_bank(rng: random.Random, line: mmsp.Instance) -> mmsp.Instance:
    """At times the last model is an empty carrier."""
    share = rng.choice([0.3, 0.6, 1])
    models = [
        dataclasses.replace(model, optional=sum(rng.random() < share for _ in range(model.demand)))
        for model in line.models
    ]
    if rng.random() < 0.2:
        last = models[-1]
        empty = {"times": [0] * len(last.times), "options": (), "due": None, "priority": 0}
        models[-1] = dataclasses.replace(last, optional=last.demand, **empty)
    line = dataclasses.replace(line, models=models)
    number = rng.randint(_needed(line), max(_needed(line), line.n_units - 1))
    return dataclasses.replace(line, slots=rng.choice([number, number, "most", "fewest"]))


def with_calendar(rng: random.Random, line: mmsp.Instance) -> mmsp.Instance:
    """Shifts of a few cycles, on several days and across midnight. Some limits become dates, and some counts `per`."""
    wanted = line.slots if isinstance(line.slots, int) else rng.randint(_needed(line), line.n_units + 1)
    now, shifts, cycle = datetime(2027, 1, 11, *rng.choice([(6, 0), (23, 59)])), [], round(line.cycle_time)
    while wanted > 0:
        positions, pause = rng.randint(1, 2 + line.n_units // 3), timedelta(seconds=rng.choice([0, 1, 90]))
        running = positions * cycle + rng.choice([0, cycle - 1])
        stop = now + timedelta(seconds=rng.choice([cycle, rng.randint(0, running)]))
        end = now + timedelta(seconds=running) + pause
        shifts.append(mmsp.Shift(start=now, end=end, breaks=[(stop, stop + pause)] if pause else []))
        now, wanted = end + timedelta(hours=rng.choice([0, 1, 24])), wanted - positions

    def dated(place: int | None, kind: str = "") -> int | str | None:
        if place is None or rng.random() < 0.3:
            return place
        shift = rng.choice({"first": shifts[:2], "last": shifts[-2:]}.get(kind, shifts))
        moment = datetime.fromisoformat(shift.start) + timedelta(seconds=rng.randint(-1, 3 * cycle))
        day = moment.date() + timedelta(days=rng.choice([0, 0, 0, -1, 1, 2]) * (not kind))
        return rng.choice([moment, day]).isoformat()

    def ranged(entity: mmsp.Model | mmsp.Rule, first: str, last: str) -> mmsp.Model | mmsp.Rule:
        limits = {first: dated(getattr(entity, first), "first"), last: dated(getattr(entity, last), "last")}
        try:
            return dataclasses.replace(entity, **limits)
        except mmsp.InputError:  # it would end before it begins
            return entity

    models = [ranged(dataclasses.replace(each, due=dated(each.due)), "earliest", "latest") for each in line.models]
    limit = rng.choice([{"max": 1}, {"max": 2}, {"min": 1}, {"exactly": 1}])
    quota = mmsp.Rule(where={"trim": rng.choice(models).attributes["trim"]}, weight=rng.choice([None, 2]), **limit)
    rules = [
        dataclasses.replace(ranged(rule, "first", "last"), per=rng.choice([None, "shift", "shift", "day"]))
        if rule.kind == "count"
        else rule
        for rule in [*line.rules, *[quota] * rng.randint(0, 1)]
    ]
    return dataclasses.replace(line, models=models, rules=rules, shifts=shifts)


class RandomCost(mmsp.Objective):
    """It has no automata, reads the whole sequence, and may forbid some."""

    def __init__(self, rng: random.Random) -> None:
        self._seed, self._bans = rng.random(), rng.choice([0, 0.3, 0.9])

    def cost(self, instance: mmsp.Instance, units: list[mmsp.Model]) -> float:
        rng = random.Random(f"{self._seed} {[unit.name for unit in units]}")
        return math.inf if rng.random() < self._bans else rng.randint(0, 20)


def _needed(line: mmsp.Instance) -> int:
    frozen = Counter(line.frozen)
    return max(1, sum(max(model.demand - model.optional, frozen[model.name]) for model in line.models))
