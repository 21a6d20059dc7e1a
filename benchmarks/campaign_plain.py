"""Hold the answers on banks and calendars against the tests' plain definitions, which share no code with the engine."""

import math
import sys
from collections.abc import Iterator, Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

from campaign_automata import RandomAutomata
from campaign_banks import RandomCost
from campaign_cases import Case

import mmsp_models as mmsp
from mmsp_models.objectives.combined import as_objective, single_objectives

sys.path.append(str(Path(__file__).parents[1] / "tests"))
import reference
import reference_bank
import reference_calendar

Values = list[float]  # one for each level


def plain_faults(drawn: Case, answers: list[tuple[object, Any]]) -> Iterator[str]:
    plain = _Plain(drawn)
    best = plain.best() if drawn.tiny else None
    for call, answer in answers:
        sequence, status = getattr(answer, "sequence", []), getattr(answer, "status", "")
        values = plain.values(sequence) if sequence else None
        if sequence and (values is None or values[0] != answer.value):
            yield f"{call} gives {sequence} the value {answer.value}, but by definition it has {values}"
        elif status == "optimal" and drawn.tiny and (len(sequence), values) != best:
            yield f"{call} says optimal {values} in {len(sequence)} slots, but by definition the best is {best}"
        elif best and status == "infeasible":
            yield f"{call} says infeasible, but by definition the best is {best}"
        elif best and (bound := getattr(answer, "lower_bound", answer)) > best[1][0]:
            yield f"{call} gives a bound of {bound}, but by definition the best is {best}"


class _Plain:
    def __init__(self, drawn: Case) -> None:
        line, self._objective = drawn.line, as_objective(drawn.objective)
        most = min(sum(line.demands), len(reference_calendar.launches(line)) or math.inf)
        lengths = {"most": range(most, 0, -1), "fewest": range(1, most + 1)}.get(line.slots, [line.slots or most])
        self._lines = {length: reference_calendar.by_positions(line, length) for length in lengths}

    def best(self) -> tuple[int, Values] | None:
        for length, line in self._lines.items():
            if kept := list(filter(None, map(self.values, reference_bank.sequences(line, length)))):
                return length, min(kept)
        return None

    def values(self, sequence: Sequence[str]) -> Values | None:
        """None if it is not allowed."""
        line = self._lines.get(len(sequence))
        if not line or not all(0 <= m.demand - sequence.count(m.name) <= m.optional for m in line.models):
            return None
        singles = single_objectives(self._objective)
        cyclic = next((each for each in singles if getattr(each, "cyclic", False)), None)
        if not reference.keeps_hard_rules(line, sequence, cyclic):
            return None
        penalty, totals = reference.penalty(line, sequence), []
        for level in getattr(self._objective, "levels", [self._objective]):
            terms = getattr(level, "terms", [(level, 1)])
            totals.append(sum(Fraction(str(weight)) * _cost(line, sequence, term, penalty) for term, weight in terms))
        return None if math.inf in totals else [float(totals[0] + penalty), *map(float, totals[1:])]


def _cost(line: Any, sequence: Sequence[str], term: mmsp.Objective, penalty: Fraction) -> Fraction | float:
    if not isinstance(term, RandomAutomata | RandomCost):
        return reference_bank.values(line, sequence, term)[0] - penalty
    units = [line.models[line.model_names.index(name)] for name in [*line.previous, *sequence]]
    if isinstance(term, RandomCost):
        return term.cost(line, units[len(line.previous) :])
    total = 0
    for automaton in term.automata(line):
        state = automaton.start
        for position, unit in enumerate(units, -len(line.previous)):
            state, cost = automaton.step(state, unit, position)
            total += cost if position >= 0 else 0
        total += automaton.final(state)
    return total if total == math.inf else Fraction(total)
