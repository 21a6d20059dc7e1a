"""Cross every exact method and bound on seeded cases, and report each contradiction. It exits with 1 if there is one.

No bound may lie above a value that any method reached, no `optimal` sequence may be beaten, and no rules may be called
infeasible that some sequence keeps. Tiny cases are also enumerated and re-planned. Any error but a refusal is a fault
too, and so is a process that dies. Banks and calendars are also held against plain definitions.
"""

import argparse
import contextlib
import itertools
import random
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import highspy
import numpy as np
from campaign_cases import CASES_A_BANK, Case, case
from campaign_plain import plain_faults
from campaign_replans import replan_faults, requests

import mmsp_models as mmsp

DEDICATED = ["auto", "dp", "branch-and-bound", "assignment", "flow", "priced-flow"]
GENERAL = ["cp-sat", "highs", "cbc"]
BOUNDS = ["capacity", "lp", "alone", "groups", "contexts", "placement", "sections", "heaviest"]
HEURISTICS = [each["name"] for each in mmsp.methods() if not each["exact"]]
GIGABYTES = [2, 2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-6]
CASES_A_BATCH, CASES_A_CERTIFICATE = 100, 6
LARGEST_ENTRY = 1e12


class Call(NamedTuple):
    function: str
    method: str
    settings: dict[str, Any]

    def __str__(self) -> str:
        return f"{self.function}({self.method}, {self.settings})"


class Findings(NamedTuple):
    outcomes: Counter[tuple[str, str]]  # by method and outcome
    faults: list[str]


def calls(drawn: Case) -> Iterator[Call]:
    rng = random.Random(f"settings {drawn.number}")

    def limits() -> dict[str, Any]:
        # Some runs are cut short on purpose: what a method holds at that moment must be valid too.
        seconds = rng.choice([0.003, 0.02, 1, 1, 1] if drawn.tiny else [0.02, 0.1, 0.25])
        return {"time_limit": seconds, "threads": rng.choice([1, 2]), "memory_limit": rng.choice(GIGABYTES)}

    if drawn.tiny:
        yield Call("solve", "enumeration", {"time_limit": None})
    else:
        yield Call("solve", "search", {"iterations": 100_000})
    # After one move of search the start is poor, so that a method must find the optimum itself, or prune it wrongly.
    for method in [*DEDICATED, "dp", "branch-and-bound"]:
        yield Call("solve", method, limits() | {"iterations": rng.choice([1, 1, 1, 2000])})
    for method in GENERAL if drawn.tiny else [rng.choice(GENERAL)]:
        forms = ["plain", "strengthened", "strengthened"]
        if method != "cp-sat" and "utility-work" in str(drawn.objective):
            forms.append("completed-work")
        yield Call("solve", method, limits() | {"iterations": 1, "parameters": {"formulation": rng.choice(forms)}})
    if drawn.tiny:  # with no help and time enough, its proof is all its own
        yield Call("solve", "cp-sat", {"time_limit": 1, "threads": 1, "parameters": {"formulation": "plain"}})
    for method in BOUNDS:
        yield Call("lower_bound", method, limits())
    if drawn.is_bank:
        for method in ["search", *rng.sample(HEURISTICS, 3)]:
            yield Call("solve", method, limits() | {"iterations": 300, "time_limit": 0.1})
    if drawn.is_bank and drawn.tiny:  # it finds a length of its own, which only enumeration can match
        yield Call("lower_bound", "auto", limits())
    if drawn.number % CASES_A_CERTIFICATE == 0:
        yield Call("certified_bound", "auto", limits() | {"time_limit": 0.1})


def certified_bound(line: mmsp.Instance, objective: str, method: str, **settings: Any) -> float:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "proof.json")
        if not mmsp.solve(line, objective, method, certificate=path, **settings).sequence:
            return 0
        found = mmsp.check(line, path)
    if not found.valid:
        raise ValueError(found.message)
    return found.lower_bound


FUNCTIONS = {"solve": mmsp.solve, "lower_bound": mmsp.lower_bound, "certified_bound": certified_bound}


@contextlib.contextmanager
def watching_highs(faults: list[str]) -> Iterator[None]:
    """Numbers out of its range crash it only now and then, so giving it any is a fault by itself."""
    pass_model = highspy.Highs.passModel

    def watched(highs: highspy.Highs, *model: Any) -> highspy.HighsStatus:
        status, largest = pass_model(highs, *model), np.abs(model[-2]).max(initial=0)
        if status == highspy.HighsStatus.kError or largest > LARGEST_ENTRY:
            faults.append(f"HiGHS was given a model with entries of up to {largest:.0e}, and said {status.name}")
        return status

    with mock.patch.object(highspy.Highs, "passModel", watched):
        yield


def cross(number: int) -> Findings:
    drawn = case(number)
    outcomes: Counter[tuple[str, str]] = Counter()
    faults, answers = [], []
    for call in calls(drawn):
        name = {"solve": call.method, "lower_bound": f"bound {call.method}"}.get(call.function, "certificate")
        try:
            with watching_highs(faults):
                answer = FUNCTIONS[call.function](drawn.line, drawn.objective, call.method, **call.settings)
        except mmsp.UnsupportedError:
            outcomes[name, "refused"] += 1
        except Exception as error:
            outcomes[name, "error"] += 1
            faults.append(f"{call} raised {type(error).__name__}: {error}")
        else:
            outcomes[name, getattr(answer, "status", "bound")] += 1
            answers.append((call, answer))
    faults += contradictions(drawn, answers)
    if drawn.is_bank:
        faults += plain_faults(drawn, answers)
    for request in requests(drawn):
        try:
            plan = mmsp.replan(drawn.line, objective=drawn.objective, time_limit=2, **request)
        except Exception as error:
            outcomes["replan", "error"] += 1
            faults.append(f"replan({request}) raised {type(error).__name__}: {error}")
        else:
            outcomes["replan", plan.status] += 1
            faults += (f"replan({request}) {fault}" for fault in replan_faults(drawn, request, plan))
    return Findings(outcomes, [f"case {number}, {drawn.objective}: {fault}" for fault in dict.fromkeys(faults)])


def contradictions(drawn: Case, answers: list[tuple[Call, Any]]) -> Iterator[str]:
    def score(result: mmsp.Result) -> list[float]:
        length = {"most": -1, "fewest": 1}.get(drawn.line.slots, 0) * len(result.sequence)
        return [length, result.value, *(result.values[level] for level in str(drawn.objective).split(" then ")[1:])]

    winner = min((answer for _, answer in answers if getattr(answer, "sequence", None)), key=score, default=None)
    if winner is None:
        return
    best = score(winner)
    for call, answer in answers:
        bound, status = getattr(answer, "lower_bound", answer), getattr(answer, "status", "")
        if status == "infeasible":
            yield f"{call} says infeasible, but {best} was reached"
        elif status == "optimal" and score(answer) > best:
            yield f"{call} says optimal {score(answer)}, but {best} was reached"
        elif isinstance(drawn.line.slots, str) and not status:
            continue  # it may be for a better length than any sequence here has
        elif bound > winner.value:
            yield f"{call} gives a bound of {bound}, but {best} was reached"
        elif status == "unknown" or (status == "feasible" and score(answer) > best):
            # The bound of each level holds for every better sequence.
            for own, reached in zip(answer.levels, winner.levels):
                if own.lower_bound > reached.value:
                    yield f"{call} bounds {own.objective} by {own.lower_bound}, but {best} has {reached.value}"


def crossed(numbers: range, workers: int) -> Iterator[Findings]:
    """If a process dies, the cases that were left are run singly, to name the one that kills it."""
    done = 0
    try:
        with ProcessPoolExecutor(workers) as pool:
            for found in pool.map(cross, numbers):
                done += 1
                yield found
    except BrokenProcessPool:
        yield Findings(Counter(), [f"a process died on one of the cases {numbers[done]} to {numbers[-1]}"])
        for at in range(done, len(numbers)) if len(numbers) > 1 else ():
            yield from crossed(numbers[at : at + 1], workers=1)


def campaign(solves: int, first_case: int = 0, workers: int = 1, only_banks: bool = False) -> Findings:
    """Go through the cases until so many calls have been answered. Refusals do not count."""
    total = Findings(Counter(), [])
    for first in itertools.count(first_case, CASES_A_BATCH):
        numbers = range(first, first + CASES_A_BATCH)
        for found in crossed(numbers[-first % CASES_A_BANK :: CASES_A_BANK] if only_banks else numbers, workers):
            total.outcomes.update(found.outcomes)
            total.faults.extend(found.faults)
            for fault in found.faults:
                print(fault, flush=True)
        answered = sum(count for (_, outcome), count in total.outcomes.items() if outcome != "refused")
        print(f"cases {first_case} to {first + CASES_A_BATCH - 1}: {answered:,} solves", file=sys.stderr)
        if answered >= solves:
            break
    return total


def main() -> None:
    from common import table

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--solves", type=int, default=100_000)
    parser.add_argument("--first-case", type=int, default=0)
    parser.add_argument("--workers", type=int, default=1)
    parser.add_argument("--only-banks", action="store_true")
    found = campaign(**vars(parser.parse_args()))
    kinds = ["optimal", "infeasible", "feasible", "unknown", "bound", "refused", "error"]
    methods = sorted({method for method, _ in found.outcomes})
    table(["method", *kinds], [[method, *(found.outcomes[method, kind] for kind in kinds)] for method in methods])
    print(f"{len(found.faults)} faults")
    sys.exit(1 if found.faults else 0)


if __name__ == "__main__":
    main()
