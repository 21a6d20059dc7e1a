"""verify(), verify_bound() and verify_evaluator(), each with its way to judge one instance."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from ..api.answers import TOLERANCE, Answer, differs, is_listing, is_number, offered_arguments, open_parameters, unpack
from ..api.evaluating import evaluate
from ..core import checks
from ..core.bank import is_bank, lengths_of
from ..core.errors import InputError
from ..core.instance import Instance
from ..core.sequences import as_listed, encode, names_of
from ..objectives.base import Objective
from ..objectives.combined import as_objective
from ..objectives.problem import Problem
from .drawing_banks import draw_sequence
from .judging import call, report_on
from .report import Report, Row

_RANDOM_SEQUENCES = 8
_GAP_DECIMALS = 12  # further places come from subtracting floats


def verify(
    heuristic: Callable[[Instance], object],
    objective: Objective | str,
    instances: Iterable[Instance] | Instance | None = None,
    *,
    max_gap: float | None = None,
    gap: str = "relative",
    count: int = 40,
    seed: int = 0,
    with_rules: bool = False,
    features: Iterable[str] = (),
    time_limit: float = 10,
) -> Report:
    """Run a heuristic over instances whose optima are known.

    It fails where it misses the demand, breaks a hard rule, claims a wrong value, raises, or is beyond `max_gap`.

    Parameters
    ----------
    heuristic
        Takes an instance. Returns a sequence, a pair (sequence, claimed value), or a Result. It is also given `seed`,
        `time_limit` and `objective` if it takes them and has no default for them.
    objective
        What the heuristic minimises, as a name, text form or object.
    instances
        Your own. By default, a suite of small ones, with the awkward cases first.
    max_gap, gap
        The largest gap allowed, "relative" to the optimum (0.05 is 5%) or "absolute". By default any gap passes.
    count, seed
        The size of the default suite, and the seed that it is drawn with.
    with_rules
        Give the default suite counts, runs, successions, precedences, previous units and frozen starts.
    features
        Give it any of "overlap", "crews", "weight", "even", "bank", "most", "fewest" and "calendar" too.
    time_limit
        Seconds for proving the optimum of each of your instances.
    """
    if gap not in ("relative", "absolute"):
        raise checks.unknown("kind of gap", gap, ["relative", "absolute"])
    allowed = math.inf if max_gap is None else checks.amount(max_gap, "max_gap")

    offered = offered_arguments(heuristic, seed, time_limit, as_objective(objective))
    needed = {name: value for name, value in offered.items() if open_parameters(heuristic)[name]}

    def judge(row: Row) -> Row:
        row = _with_answer(row, unpack(call(heuristic, row.instance, **needed)), objective)
        distance = row.gap if gap == "relative" else row.absolute_gap
        if row.fault is None and distance is not None and distance > allowed + TOLERANCE:
            message = f"has a value of {row.value} against {row.optimum}, beyond the {gap} gap of {max_gap}"
            return replace(row, fault="gap", message=row.message or message)
        return row

    return report_on(
        heuristic,
        judge,
        objective,
        instances,
        count=count,
        seed=seed,
        with_rules=with_rules,
        features=features,
        time_limit=time_limit,
    )


def verify_bound(
    bound: Callable[[Instance], float],
    objective: Objective | str,
    instances: Iterable[Instance] | Instance | None = None,
    *,
    count: int = 40,
    seed: int = 0,
    with_rules: bool = False,
    features: Iterable[str] = (),
    time_limit: float = 10,
) -> Report:
    """Check that a lower bound is never above the optimum. The report's gaps say how far below it is.

    Parameters
    ----------
    bound
        Takes an instance, and returns a number.
    objective
        What it bounds, as a name, text form or object.
    instances
        Your own. By default, a suite of small ones, with the awkward cases first.
    count, seed
        The size of the default suite, and the seed that it is drawn with.
    with_rules
        Give the default suite counts, runs, successions, precedences, previous units and frozen starts.
    features
        Give it any of "overlap", "crews", "weight", "even", "bank", "most", "fewest" and "calendar" too.
    time_limit
        Seconds for proving the optimum of each of your instances.
    """

    def judge(row: Row) -> Row:
        value = call(bound, row.instance)
        if not is_number(value):
            return replace(row, fault="bound", message=f"returns {checks.shown(value)}, not a number")
        row = replace(row, value=float(value))
        # Where a better length is not ruled out, the optimum may be above the best value found.
        is_ceiling = row.proved or len(row.optimal_sequence) == lengths_of(row.instance)[0]
        if is_ceiling and value > row.optimum and differs(value, row.optimum, _rounding(row, objective)):
            return replace(row, fault="bound", message=f"the bound {value} is above the value {row.optimum}")
        useful = max(0, float(value))  # no objective is negative
        return replace(row, absolute_gap=_excess(row.optimum, useful))

    return report_on(
        bound,
        judge,
        objective,
        instances,
        count=count,
        seed=seed,
        with_rules=with_rules,
        features=features,
        time_limit=time_limit,
    )


def verify_evaluator(
    evaluator: Callable[[Instance, list[str]], float],
    objective: Objective | str,
    instances: Iterable[Instance] | Instance | None = None,
    *,
    count: int = 40,
    seed: int = 0,
    with_rules: bool = False,
    features: Iterable[str] = (),
    time_limit: float = 1,
) -> Report:
    """Check that an evaluator equals the simulator, on the best sequence, the listed order and random ones.

    Parameters
    ----------
    evaluator
        Takes an instance and a list of model names, and returns a number.
    objective
        What it computes, as a name, text form or object.
    instances
        Your own. By default, a suite of small ones, with the awkward cases first.
    count, seed
        The size of the default suite, and the seed of that and of the random sequences.
    with_rules
        Give the default suite counts, runs, successions, precedences, previous units and frozen starts.
    features
        Give it any of "overlap", "crews", "weight", "even", "bank", "most", "fewest" and "calendar" too.
    time_limit
        Seconds for finding the best sequence of each of your instances.
    """

    def judge(row: Row) -> Row:
        random = np.random.default_rng(seed)
        listed = as_listed(row.instance)
        shuffled = [random.permutation(listed) for _ in range(_RANDOM_SEQUENCES)]
        others = [list(names_of(row.instance, order)) for order in [listed, *shuffled]]
        if is_bank(row.instance):  # other units, too
            others += [
                draw_sequence(lambda low, high: int(random.integers(low, high + 1)), row.instance) for _ in shuffled
            ]
        for sequence in [row.optimal_sequence, *others]:
            theirs = call(evaluator, row.instance, list(sequence))
            ours = evaluate(row.instance, sequence, objective).value
            if differs(theirs, ours, _rounding(row, objective)):
                message = f"returns {checks.shown(theirs)}, but the sequence has {ours}"
                return replace(row, sequence=sequence, value=ours, fault="value", message=message)
        return row

    return report_on(
        evaluator,
        judge,
        objective,
        instances,
        count=count,
        seed=seed,
        with_rules=with_rules,
        features=features,
        time_limit=time_limit,
    )


def _with_answer(row: Row, answer: Answer, objective: Objective | str) -> Row:
    """The row with a heuristic's sequence and its value, or with the first fault in them."""
    entries = answer.sequence
    if is_listing(entries):
        entries = call(checks.items, entries, "the sequence")  # a generator runs the user's code only now
    try:
        sequence = list(names_of(row.instance, encode(row.instance, entries)))
    except InputError as error:
        given = [str(entry) for entry in entries] if isinstance(entries, tuple) else None
        return replace(row, sequence=given, fault="demand", message=str(error))

    found = evaluate(row.instance, sequence, objective)
    row = replace(row, sequence=sequence, value=found.value)
    if not found.feasible:
        broken = "; ".join(str(rule) for rule in found.broken_rules if rule.hard)
        return replace(row, fault="rules", message=f"breaks {broken}")
    row = _with_gap(row, len(sequence), found.value)
    if answer.claimed is not None and differs(answer.claimed, found.value, _rounding(row, objective)):
        message = f"claims a value of {checks.shown(answer.claimed)}, but the sequence has {found.value}"
        return replace(row, fault="value", message=message)
    return row


def _with_gap(row: Row, length: int, value: float) -> Row:
    """The length comes before the value."""
    lengths, best = lengths_of(row.instance), len(row.optimal_sequence)
    if lengths.index(length) > lengths.index(best):
        wanted = f"the {row.instance.slots} are wanted, and that is {best}"
        return replace(row, absolute_gap=math.inf, message=f"fills {length} of the slots, but {wanted}")
    return replace(row, absolute_gap=_excess(value, row.optimum) if length == best else 0)


def _rounding(row: Row, objective: Objective | str) -> float:
    return Problem.of(row.instance, objective).rounding


def _excess(value: float, reference: float) -> float:
    return max(0, round(value - reference, _GAP_DECIMALS))
