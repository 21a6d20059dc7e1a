"""A result in a planner's terms, for the terminal and the report."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import SequenceArray
from ..core.objectives import BrokenRules, Variation
from ..core.problem import Problem
from ..core.result import LevelResult, Result, number_text
from ..core.sequences import as_listed, indices_of
from ..core.ticks import plain_number
from ..simulators import Scorer
from .other_measures import other_measure_lines

_VERDICTS = {
    "optimal": "optimal: no sequence is better",
    "feasible": "feasible: the best found, not proved optimal",
    "infeasible": "infeasible: the hard rules cannot all hold",
    "unknown": "unknown: no sequence found that keeps the hard rules",
}
_MOST_NAMED = 5
_MOST_TRACE_CELLS = 50_000_000


def summary_lines(result: Result) -> list[tuple[str, str]]:
    """Each line is a heading and its text."""
    lines = [("Objective", result.objective), ("Status", _VERDICTS[result.status])]
    if result.value is not None:
        lines += _value_lines(result, result.value)
    if result.message:
        lines.append(("Note", result.message))
    lines.append(("Method", _method_text(result)))
    return lines


def _value_lines(result: Result, value: float) -> list[tuple[str, str]]:
    scorer = Scorer(Problem.of(result.instance, result.objective))
    sequence = indices_of(result.instance, result.sequence)
    lines = [("Value", number_text(value))]
    if len(result.values) > 1:
        lines.append(("Of which", ", ".join(f"{name} {number_text(own)}" for name, own in result.values.items())))
    lines.append(("Lower bound", _bound_text(result)))
    if len(result.levels) > 1:
        lines += [(f"Level {number}", _level_text(level)) for number, level in enumerate(result.levels, 1)]
    elif result.levels and result.levels[0].rules:
        lines.append(("The bound counts", _some_of(result.levels[0].rules)))
    lines.append(("Order in the file", _listed_order_text(scorer, value)))
    if value > 0 and _trace_fits(scorer.problem):
        costs = _costs_by_column(scorer, sequence)
        if len(costs) > 1:
            lines.append(("Hurts most", _largest(costs)))
    if BrokenRules() in scorer.simulators and (rules := scorer.broken_rules(sequence)):
        lines.append(("Weighted rules broken", _some_of([str(rule) for rule in rules])))
    return lines + other_measure_lines(scorer.problem, sequence)


def _some_of(names: Sequence[str]) -> str:
    return "; ".join(names if len(names) <= _MOST_NAMED else [*names[:_MOST_NAMED], "..."])


def _level_text(level: LevelResult) -> str:
    verdict = "proved" if level.value == level.lower_bound else f"at least {number_text(level.lower_bound)}"
    source = f" (by {level.bound_by})" if level.bound_by else ""
    return f"{level.objective} {number_text(level.value)}, {verdict}{source}"


def _method_text(result: Result) -> str:
    facts = [result.method]
    if result.found_by not in ("", result.method):
        facts.append(f"sequence from {result.found_by}")
    facts.append(f"{result.seconds:.2f} s")
    if result.interrupted:
        facts.append("interrupted")
    return ", ".join(facts)


def _bound_text(result: Result) -> str:
    text = number_text(result.lower_bound)
    if result.bound_by:
        text += f" (by {result.bound_by})"
    if result.gap:
        text += f"; no sequence is more than {result.gap:.1%} better"
    return text


def _listed_order_text(scorer: Scorer, value: float) -> str:
    """How the value compares with that of building the units as the file lists them."""
    listed = scorer.score(as_listed(scorer.problem.instance))
    before = plain_number(listed.levels[0])
    if value < before:
        change = f"{1 - value / before:.1%} better"
    elif value > before:
        change = "worse"
    else:
        change = "the same"
    broken = ", and breaks hard rules" if listed.breaches else ""
    return f"{number_text(before)}{broken}; this sequence is {change}"


def _trace_fits(problem: Problem) -> bool:
    """A trace with a column for each model can be larger than anything that the size limits count."""
    objective, instance = problem.first_term.objective, problem.instance
    by_model = isinstance(objective, Variation) and objective.by_model
    return not by_model or instance.n_units * len(instance.models) <= _MOST_TRACE_CELLS


def _costs_by_column(scorer: Scorer, sequence: SequenceArray) -> list[tuple[str, float]]:
    """What each station, option or rule adds to the first level, by name."""
    costs: list[tuple[str, float]] = []
    for term in scorer.levels[0]:
        trace = term.simulator.trace(sequence)
        costs += zip(trace.columns, trace.cost.sum(axis=0) * float(term.weight))
    return costs


def _largest(costs: list[tuple[str, float]]) -> str:
    total = np.sum([cost for _, cost in costs])
    worst = sorted(costs, key=lambda named: -named[1])[:_MOST_NAMED]
    return ", ".join(f"{name} {number_text(round(cost, 2))} ({cost / total:.0%})" for name, cost in worst if cost > 0)
