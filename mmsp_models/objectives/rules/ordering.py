"""Rules on what comes after what: successions, forbidden set-ups and precedence."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...automata.form import BuiltInAutomaton, by_model
from ...core import limits
from ...core.arrays import BoolArray, IntArray, SequenceArray
from ...core.instance import Instance
from ...core.rules import ForbiddenSetups, Precedence, Succession
from ..changeovers.automaton import Neighbours
from ..changeovers.kernel import changeover_kernels
from ..kernels import Kernel
from .automata.ordering import FIRST_ROLE, SECOND_ROLE, Before, Pairs
from .checker import Checker, Fault, flags_of
from .kernels.ordering import precedence_kernel, succession_kernel


class SuccessionChecker(Checker[Succession], kind=Succession):
    """The amount is the number of forbidden pairs whose second unit is one of today's."""

    def __init__(self, rules: Sequence[Succession], weights: IntArray, instance: Instance) -> None:
        super().__init__(rules, weights, instance)
        self._leads = flags_of(instance, [rule.leaders for rule in rules])
        self._follows = flags_of(instance, [rule.followers for rule in rules])

    def costs(self, sequences: SequenceArray) -> IntArray:
        amounts = [self._pairs(sequences, index).sum(axis=1) for index in range(len(self.rules))]
        return self.weights @ np.array(amounts)

    def faults(self, sequence: SequenceArray) -> Iterator[Fault]:
        for index, rule in enumerate(self.rules):
            pairs = self._pairs(sequence[None], index)[0]
            seconds = np.flatnonzero(pairs)
            # From the earliest leader in reach, or from the day's start if that is a previous unit.
            leaders = np.flatnonzero(self._leads[np.append(self.previous, sequence), index]) - len(self.previous)
            firsts = leaders[np.searchsorted(leaders, seconds - rule.within)]
            yield Fault(rule, pairs[seconds], np.maximum(0, firsts), seconds)

    def features(self) -> IntArray:
        return np.hstack([self._leads, self._follows])

    def kernels(self) -> list[Kernel]:
        return [
            succession_kernel(self._leads[:, index], self._follows[:, index], rule.within, int(self.weights[index]))
            for index, rule in enumerate(self.rules)
        ]

    def automata(self) -> Iterator[tuple[BuiltInAutomaton, list[int]]]:
        roles = FIRST_ROLE * self._leads + SECOND_ROLE * self._follows
        for index, rule in enumerate(self.rules):
            reads, previous = by_model(self.instance, roles[:, index].tolist()), roles[self.previous, index].tolist()
            # The last leader alone decides whether there is any pair.
            remembered = 1 if rule.hard else rule.within
            yield Pairs(reads=reads, previous=previous, within=rule.within, remembered=remembered), [index]

    def _pairs(self, sequences: SequenceArray, index: int) -> IntArray:
        """(sequences, units): the pairs that end in each position."""
        within = self.rules[index].within
        before = self.previous[-within:]
        leads = self._leads[np.hstack([np.tile(before, (len(sequences), 1)), sequences]), index]
        earlier = np.cumsum(leads, axis=1, dtype=np.int64) - leads  # the leaders before each place
        places = np.arange(len(before), leads.shape[1])
        in_reach = earlier[:, places] - earlier[:, np.maximum(0, places - within)]
        return in_reach * self._follows[sequences, index]


class SetupChecker(Checker[ForbiddenSetups], kind=ForbiddenSetups):
    """The amount is the number of forbidden neighbours."""

    def __init__(self, rules: Sequence[ForbiddenSetups], weights: IntArray, instance: Instance) -> None:
        super().__init__(rules, weights, instance)
        models = len(instance.models)
        limits.at_most(models**2, limits.MODEL_CELLS, "pairs of models for forbidden set-ups")
        self._cyclic = rules[0].cyclic
        self._forbidden = np.zeros((models, models), np.int64)
        for rule in rules:
            self._forbidden[rule.leader, list(rule.followers)] = 1

    def costs(self, sequences: SequenceArray) -> IntArray:
        return self._broken(sequences)[1].sum(axis=1)

    def faults(self, sequence: SequenceArray) -> Iterator[Fault]:
        (leaders,), (broken,) = self._broken(sequence[None])
        for rule in self.rules:
            seconds = np.flatnonzero(broken & (leaders == rule.leader))
            yield Fault(rule, np.ones_like(seconds), np.maximum(0, seconds - 1), seconds)

    def features(self) -> IntArray:
        involved = self._forbidden.any(axis=0) | self._forbidden.any(axis=1)
        return np.where(involved, np.arange(len(self._forbidden)), -1)[:, None]

    def kernels(self) -> list[Kernel]:
        models = np.arange(len(self._forbidden), dtype=np.int32)
        return changeover_kernels(models, self._forbidden, self._cyclic)

    def automata(self) -> Iterator[tuple[BuiltInAutomaton, list[int]]]:
        # Models in no forbidden pair are alike, so the first of them stands for all.
        _, firsts, kinds = np.unique(self.features()[:, 0], return_index=True, return_inverse=True)
        before = int(kinds[self.previous[-1]]) if len(self.previous) and not self._cyclic else None
        matrix = self._forbidden[np.ix_(firsts, firsts)]
        reads = by_model(self.instance, kinds.tolist())
        automaton = Neighbours(reads=reads, kinds=len(firsts), matrix=matrix, before=before, cyclic=self._cyclic)
        yield automaton, list(range(len(self.rules)))

    def _broken(self, sequences: SequenceArray) -> tuple[IntArray, BoolArray]:
        """(sequences, units) each: the model before every unit, and whether it may not stand there."""
        leaders = np.roll(sequences, 1, axis=1)
        if not self._cyclic and len(self.previous):
            leaders[:, 0] = self.previous[-1]
        broken = self._forbidden[leaders, sequences] > 0
        if not self._cyclic and not len(self.previous):
            broken[:, 0] = False
        return leaders, broken


class PrecedenceChecker(Checker[Precedence], kind=Precedence):
    """The amount is the number of early units at or after the first late one."""

    def __init__(self, rules: Sequence[Precedence], weights: IntArray, instance: Instance) -> None:
        super().__init__(rules, weights, instance)
        self._early = flags_of(instance, [rule.early for rule in rules])
        self._late = flags_of(instance, [rule.late for rule in rules])

    def costs(self, sequences: SequenceArray) -> IntArray:
        amounts = [self._too_late(sequences, index).sum(axis=1) for index in range(len(self.rules))]
        return self.weights @ np.array(amounts)

    def faults(self, sequence: SequenceArray) -> Iterator[Fault]:
        for index, rule in enumerate(self.rules):
            places = np.flatnonzero(self._too_late(sequence[None], index)[0])
            yield Fault(rule, np.ones_like(places), places, places)

    def features(self) -> IntArray:
        return np.hstack([self._early, self._late])

    def kernels(self) -> list[Kernel]:
        late_units = np.array(self.instance.demands) @ self._late
        return [
            precedence_kernel(self._early[:, index], self._late[:, index], self.units, int(self.weights[index]))
            for index in np.flatnonzero(late_units)
        ]

    def automata(self) -> Iterator[tuple[BuiltInAutomaton, list[int]]]:
        for index, roles in enumerate((FIRST_ROLE * self._early + SECOND_ROLE * self._late).T):
            yield Before(by_model(self.instance, roles.tolist())), [index]

    def _too_late(self, sequences: SequenceArray, index: int) -> IntArray:
        return self._early[sequences, index] * np.maximum.accumulate(self._late[sequences, index], axis=1)
