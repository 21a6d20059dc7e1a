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

MOST_UNITS = 6


def requests(drawn: Case) -> Iterator[dict[str, Any]]:
    """Arguments for replan(). The published sequence may lack a new order, or have a cancelled one."""
    line, rng = drawn.line, random.Random(f"re-plans {drawn.number}")
    if line.n_units > MOST_UNITS:
        return
    for _ in range(3):
        published = rng.sample(_units(line), line.n_units)
        freeze = 0 if line.frozen else rng.choice([0, 0, 1, 1, 2])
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
    values = _values(line, drawn.objective, left_out=())
    if values and plan.deferred:
        yield f"defers {plan.deferred}, but every unit can be built"
    if not values:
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
    if fewest and ("does not help" in plan.message or "already break" in plan.message):
        yield f"says {plan.message!r}, but deferring {fewest} will do"


@functools.lru_cache(maxsize=100)
def _values(line: mmsp.Instance, objective: str, left_out: tuple[str, ...]) -> dict[tuple[str, ...], float]:
    """Of the first level, for each sequence that keeps the hard rules on the day without these units."""
    models = [dataclasses.replace(model, demand=model.demand - left_out.count(model.name)) for model in line.models]
    if any(line.frozen.count(model.name) > model.demand for model in models):
        return {}
    day = dataclasses.replace(line, models=models)
    found = {each: mmsp.evaluate(day, each, objective) for each in set(itertools.permutations(_units(day)))}
    return {sequence: evaluation.value for sequence, evaluation in found.items() if evaluation.feasible}


def _units(line: mmsp.Instance) -> list[str]:
    return [model.name for model in line.models for _ in range(model.demand)]


def _moves_between(old: Sequence[str], new: Sequence[str]) -> int:
    """The units in both, less their longest common subsequence."""
    return (Counter(old) & Counter(new)).total() - LCSseq.similarity(old, new)
