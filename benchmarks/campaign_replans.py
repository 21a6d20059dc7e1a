"""Re-plans of the campaign's tiny cases, each checked against every sequence."""

import dataclasses
import functools
import itertools
import random
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

from campaign_cases import Case
from rapidfuzz.distance import LCSseq

import mmsp_models as mmsp
from mmsp_models.core.urgency import model_urgencies

MOST_UNITS = 6


def requests(drawn: Case) -> Iterator[dict[str, Any]]:
    """Arguments for replan(). The published sequence may lack a new order, or have a cancelled one."""
    line, rng = drawn.line, random.Random(f"re-plans {drawn.number}")
    if sum(line.demands) > MOST_UNITS:
        return
    for _ in range(3):
        published = rng.sample(_units(line), line.n_units)
        freeze = 0 if line.frozen else rng.choice([0, 0, 1, 1, 2])
        if _has_choice(line):  # frozen units must leave room for the firm ones
            freeze = min(freeze, line.n_units - sum(model.demand - model.optional for model in line.models))
        if len(published) > 1 and rng.random() < 0.2:
            published.pop()
        if not freeze and rng.random() < 0.2:
            published.insert(rng.randrange(len(published)), rng.choice(line.model_names))
        yield {
            "sequence": published,
            "freeze": min(freeze, len(published)),
            "moves": rng.choice([None, None, 0, 1, 3, 3]),
            "defer": rng.random() < 0.6,
            "threads": rng.choice([1, 2]),
        }


def replan_faults(drawn: Case, request: dict[str, Any], plan: mmsp.Replan) -> Iterator[str]:
    published, line = request["sequence"], drawn.line
    line = dataclasses.replace(line, frozen=line.frozen or published[: request["freeze"]])
    if _has_choice(line):
        yield from _bank_faults(line, drawn.objective, request, plan)
        values = _values_of(plan.instance, drawn.objective, plan.sequence) if plan.sequence else {}
    elif values := _values(line, drawn.objective, left_out=()):
        if plan.deferred:
            yield f"defers {plan.deferred}, but every unit can be built"
    else:
        yield from _deferral_faults(line, drawn.objective, plan)
        values = _values(line, drawn.objective, plan.deferred) if request["defer"] else {}
    if not values:
        if plan.sequence:
            yield "gives a plan, but there is none"
        return

    moves = {sequence: _moves_between(published, sequence) for sequence in values}
    fewest = min(moves.values())
    allowance = fewest if request["moves"] is None else request["moves"]
    best = min((value for sequence, value in values.items() if moves[sequence] <= allowance), default=None)
    if plan.fewest_moves > fewest:
        yield f"says that it takes {plan.fewest_moves} moves, but {fewest} will do"
    if plan.status == "infeasible" and best is not None:
        yield f"says infeasible, but {best} can be reached"
    if plan.sequence and moves.get(tuple(plan.sequence)) != plan.moved:
        yield f"gives {plan.sequence}, which breaks a hard rule or does not move {plan.moved} units"
    if plan.status == "optimal" and (plan.value != best or plan.moved > allowance):
        yield f"says optimal {plan.value} with {plan.moved} moves, but the best is {best} within {allowance}"
    if best is not None and plan.lower_bound > best:
        yield f"gives a bound of {plan.lower_bound}, but {best} can be reached"


def _deferral_faults(line: mmsp.Instance, objective: str, plan: mmsp.Replan) -> Iterator[str]:
    """For a day whose rules leave no room for all of its units."""
    choices = (each for count in range(1, line.n_units) for each in itertools.combinations(_units(line), count))
    fewest = next((len(each) for each in dict.fromkeys(choices) if _values(line, objective, each)), None)
    if plan.deferred and not _values(line, objective, plan.deferred):
        yield f"defers {plan.deferred}, which does not help"
    if "the fewest" in plan.message and len(plan.deferred) != fewest:
        yield f"calls {len(plan.deferred)} the fewest to defer, but {fewest} will do"
    if "the fewest" in plan.message and "ran out" not in plan.message:
        ways = (each for each in set(itertools.combinations(_units(line), fewest)) if _values(line, objective, each))
        if _urgencies(line, plan.deferred) != max(_urgencies(line, each) for each in ways):
            yield f"defers {plan.deferred}, but less urgent units will do"
    if fewest and ("does not help" in plan.message or "already break" in plan.message):
        yield f"says {plan.message!r}, but deferring {fewest} will do"


def _bank_faults(line: mmsp.Instance, objective: str, request: dict[str, Any], plan: mmsp.Replan) -> Iterator[str]:
    """The bank's own best length is to be filled, with as many of the published units as can stay."""
    firm = Counter({model.name: model.demand - model.optional for model in line.models})
    lengths = {"most": range(line.n_units, 0, -1), "fewest": range(1, line.n_units + 1)}.get(line.slots, [line.n_units])
    choices = []
    for length in lengths:
        enough = (each for each in set(itertools.combinations(_units(line), length)) if Counter(each) >= firm)
        if choices := [Counter(each) for each in enough if _values_of(line, objective, each)]:
            break
    if not choices:
        if plan.sequence and not request["defer"]:
            yield "gives a plan, but there is none"
        return
    if plan.status == "infeasible":
        yield f"says infeasible, but {choices[0]} can be built"
    if plan.sequence and Counter(plan.sequence) not in choices:
        yield f"gives {plan.sequence}, but {choices[0]} is wanted"
    wanted = firm | (Counter(request["sequence"]) & Counter(_units(line)))
    fewest = min((wanted - each).total() for each in choices)
    if plan.sequence and "ran out" not in plan.message and len(plan.deferred) != fewest:
        yield f"defers {plan.deferred}, but {fewest} will do"


def _has_choice(line: mmsp.Instance) -> bool:
    firm = sum(max(model.demand - model.optional, line.frozen.count(model.name)) for model in line.models)
    return line.n_units < sum(line.demands) or (isinstance(line.slots, str) and max(1, firm) < line.n_units)


def _urgencies(line: mmsp.Instance, names: Sequence[str]) -> list[tuple[float, float]]:
    """The most urgent first. So the greater of two such lists loses less."""
    by_name = dict(zip(line.model_names, model_urgencies(line)))
    return sorted(by_name[name].rank for name in names)


@functools.lru_cache(maxsize=100)
def _values(line: mmsp.Instance, objective: str, left_out: tuple[str, ...]) -> dict[tuple[str, ...], float]:
    """Of the first level, for each sequence that keeps the hard rules on the day without these units."""
    models = [
        dataclasses.replace(model, demand=model.demand - left_out.count(model.name), optional=0)
        for model in line.models
    ]
    if any(line.frozen.count(model.name) > model.demand for model in models):
        return {}
    day = dataclasses.replace(line, models=models, slots=None)
    return _values_of(day, objective, _units(day))


def _values_of(line: mmsp.Instance, objective: str, units: Sequence[str]) -> dict[tuple[str, ...], float]:
    if not Counter(units) >= Counter(line.frozen):
        return {}
    found = {each: mmsp.evaluate(line, each, objective) for each in set(itertools.permutations(units))}
    return {sequence: evaluation.value for sequence, evaluation in found.items() if evaluation.feasible}


def _units(line: mmsp.Instance) -> list[str]:
    return [model.name for model in line.models for _ in range(model.demand)]


def _moves_between(old: Sequence[str], new: Sequence[str]) -> int:
    """The units in both, less their longest common subsequence."""
    return (Counter(old) & Counter(new)).total() - LCSseq.similarity(old, new)
