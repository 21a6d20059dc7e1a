"""The exact score of a sequence on a whole problem: hard rules first, then each level."""

import itertools
from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import ExactArray, IntArray, SequenceArray
from ..core.bank import require_one_length
from ..core.instance import Instance
from ..core.result import BrokenRule
from ..core.ticks import common_step, plain_number
from .base import Objective
from .changeovers import Changeovers
from .changeovers.simulator import ChangeoverSimulator
from .levelling import Variation
from .levelling.simulator import VariationSimulator
from .own import OwnObjective
from .own.simulator import OwnSimulator
from .problem import Problem
from .rules import BrokenRules
from .rules.simulator import RuleSimulator
from .simulator import Simulator
from .stoppage import LineStoppage
from .stoppage.simulator import StoppageSimulator
from .urgency import Urgency
from .urgency.simulator import UrgencySimulator
from .windows import Spacing
from .windows.simulator import SpacingSimulator
from .workers import WorkerPolicy
from .workers.simulator import WorkerSimulator

_LARGEST_SUM = 2**62  # beyond it, values are added as Python's own integers
_PYTHON_SLOWNESS = 100
_RANK_RATIO = 1000  # a weight so many times the next is meant as an order of importance


_SIMULATORS: dict[type[Objective], Callable[[Any, Instance], Simulator]] = {
    WorkerPolicy: WorkerSimulator,
    LineStoppage: StoppageSimulator,
    Spacing: SpacingSimulator,
    Variation: VariationSimulator,
    Changeovers: ChangeoverSimulator,
    Urgency: UrgencySimulator,
    BrokenRules: RuleSimulator,
    OwnObjective: OwnSimulator,
}


def simulator_for(objective: Objective, instance: Instance) -> Simulator:
    return next(build for family, build in _SIMULATORS.items() if isinstance(objective, family))(objective, instance)


class Score(NamedTuple):
    """Smaller is better, in tuple order."""

    breaches: int
    levels: tuple[Fraction, ...]


class SimulatedTerm(NamedTuple):
    simulator: Simulator
    weight: Fraction

    @property
    def tick(self) -> Fraction:
        """What one tick of the simulator adds to its level."""
        return self.simulator.tick * self.weight


class Rank(NamedTuple):
    """A level; or, of a weighted sum whose weights lie far apart, the terms of about one weight."""

    level: int
    terms: list[SimulatedTerm]
    step: Fraction
    unit: Fraction  # users see its values divided by this
    text: str


class Scorer:
    def __init__(self, problem: Problem) -> None:
        self.problem, instance = problem, problem.instance
        require_one_length(instance)
        self.simulators = {objective: simulator_for(objective, instance) for objective in problem.objectives}
        hard = RuleSimulator(problem.hard_rules, instance, problem.own_rules)
        self.hard = hard if hard.rules else None
        self.levels = [
            [SimulatedTerm(self.simulators[term.objective], term.weight) for term in level] for level in problem.levels
        ]
        # Every value of a level is a whole multiple of its step.
        self.steps = [common_step(term.tick for term in level) for level in self.levels]
        self.ranks = [rank for level in range(len(self.levels)) for rank in self._ranks_of(level)]

    @property
    def first_term(self) -> SimulatedTerm:
        return self.levels[0][0]

    @property
    def slowness(self) -> int:
        """Roughly how many times longer a simulation takes than a compiled one, for sizing batches."""
        return 1 if all(each.is_compiled for each in self.simulators.values()) else _PYTHON_SLOWNESS

    def confirm(self, sequence: SequenceArray) -> None:
        for simulator in self.simulators.values():
            simulator.confirm(sequence)

    def score(self, sequence: SequenceArray) -> Score:
        breaches = self.hard.cost(sequence) if self.hard else 0
        return Score(breaches, tuple(_value(level, sequence) for level in self.levels))

    def rank_values(self, sequence: SequenceArray, score: Score) -> list[Fraction]:
        if len(self.ranks) == len(self.levels):
            return list(score.levels)
        return [_value(rank.terms, sequence) for rank in self.ranks]

    def steps_of(self, sequences: SequenceArray, level: int = 0) -> ExactArray:
        """The value of one level for each row, exactly, in steps."""
        terms = self.levels[level]
        total: ExactArray = np.zeros(len(sequences), np.int64)
        for term in terms:
            costs, factor = term.simulator.costs(sequences), int(term.tick / self.steps[level])
            fits = max(1, int(costs.max(initial=0))) * factor * len(terms) < _LARGEST_SUM
            total = total + costs.astype(np.int64 if fits else object) * factor
        return total

    def best_row(self, sequences: SequenceArray) -> SequenceArray:
        """The first of the rows with the best score."""
        if self.hard:
            breaches = self.hard.costs(sequences)
            sequences = sequences[breaches == breaches.min()]
        for level in range(len(self.levels)):
            values = self.steps_of(sequences, level)
            sequences = sequences[values == values.min()]
        return sequences[0]

    def values(self, sequence: SequenceArray) -> dict[str, float]:
        """Each objective's own value, by its text form."""
        self.confirm(sequence)
        return {str(objective): plain_number(each.value(sequence)) for objective, each in self.simulators.items()}

    def broken_rules(self, sequence: SequenceArray) -> tuple[BrokenRule, ...]:
        hard_then_weighted = [self.hard, self.simulators.get(BrokenRules())]
        present = [each for each in hard_then_weighted if isinstance(each, RuleSimulator)]
        return tuple(rule for each in present for rule in each.broken(sequence))

    def broken_hard_labels(self, sequence: SequenceArray) -> set[str]:
        return {rule.rule for rule in self.broken_rules(sequence) if rule.hard}

    def features(self) -> IntArray:
        """(models, any): models with equal rows are interchangeable in this problem."""
        return np.hstack([each.features() for each in [*self.simulators.values(), self.hard] if each])

    def _ranks_of(self, level: int) -> list[Rank]:
        terms = self.problem.levels[level]
        weights = sorted({term.weight for term in terms}, reverse=True)
        cuts = [heavier for heavier, lighter in itertools.pairwise(weights) if heavier >= _RANK_RATIO * lighter]
        ranks, above = [], weights[0] + 1
        for least in [*cuts, weights[-1]]:
            own = [term for term in terms if least <= term.weight < above]
            simulated = [SimulatedTerm(self.simulators[term.objective], term.weight) for term in own]
            unit = least if cuts else Fraction(1)
            text = " + ".join(_term_text(term.objective, term.weight / unit) for term in own)
            ranks.append(Rank(level, simulated, common_step(term.tick for term in simulated), unit, text))
            above = least
        return ranks


def _value(terms: list[SimulatedTerm], sequence: SequenceArray) -> Fraction:
    return sum((term.simulator.cost(sequence) * term.tick for term in terms), Fraction())


def _term_text(objective: Objective, weight: Fraction) -> str:
    return str(objective) if weight == 1 else f"{plain_number(weight)}*{objective}"
