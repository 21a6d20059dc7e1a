"""Rounds of search for a plan: undo a few moves, mend what that breaks, and use the moves that are left.

Each round draws its settings afresh, as no one setting suits a pinned car, a late delivery and a large allowance.
Every number here affects how well the search does, and none its validity.
"""

import functools
import math

import numpy as np

from ..core.arrays import BoolArray, SequenceArray
from ..core.rules import CountRule
from ..running import Run
from . import edits
from .edits import BREACHES, LOOSE_UNITS, MOVED, SPOTS, Edits
from .relocations import HARD, new_walk
from .standing import Plan, Standing

SOURCE = "search"
_TRIALS_A_UNIT, _MOST_TRIALS = 20, 20_000
_EPOCHS = 24
_ROUNDS_A_UNIT = 3  # without gain, after which a small day has been searched through
_PRICE_STEP = 1.3
_SAMPLED_SWAPS = 16
_NO_GOAL = -1


def search(run: Run, standing: Standing, patience: float, until_feasible: bool = False) -> None:
    """It ends once the best plan has stood for `patience` seconds."""
    if run.instance.n_units - len(run.instance.frozen) > 1:
        searchers = [_Searcher(run, standing, number) for number in range(run.threads)]
        run.in_parallel([functools.partial(each.work, patience, until_feasible) for each in searchers])


def _subjects_at_fault(run: Run, sequence: SequenceArray) -> list[BoolArray]:
    """(models,) each: the units of each hard count that the sequence breaks, and those of all of them."""
    broken = run.scorer.broken_hard_labels(sequence)
    subjects = {rule.models for rule in CountRule.found_in(run.instance) if rule.label in broken}
    flags = [np.isin(range(len(run.instance.models)), models) for models in sorted(subjects)]
    return [*flags, np.any(flags, axis=0)] if len(flags) > 1 else flags


def _grafted(donor: SequenceArray, subject: BoolArray, published: SequenceArray) -> SequenceArray:
    """The subject's units where the donor has them, and the others in their published order.

    A rule with no slack is mended only by a whole new pattern. This takes the pattern, and no other move.
    """
    grafted = donor.copy()
    grafted[~subject[donor]] = published[~subject[published]]
    return grafted


class _Searcher:
    def __init__(self, run: Run, standing: Standing, number: int) -> None:
        self._run, self._standing, self._walk = run, standing, new_walk(run, number)
        self._random = np.random.default_rng([run.seed, number, standing.best.moved])
        units, old = run.instance.n_units, standing.baseline.old.astype(np.int64)
        slots, loose, spots = np.zeros((3, units), np.int64)
        counts = np.zeros(edits.COUNTS, np.int64)
        self._edits = Edits(old, slots, loose, old.copy(), old.copy(), spots, counts, standing.baseline.common)
        self._state, self._counts = (self._walk.address, self._edits), counts
        self._trials = min(_TRIALS_A_UNIT * units, _MOST_TRIALS)
        self._first_plan = standing.baseline.first_plan()
        self._subjects = _subjects_at_fault(run, self._first_plan)
        self._swap_changes = self._typical_changes(self._first_plan)

    def work(self, patience: float, until_feasible: bool) -> None:
        standing, began = self._standing, self._standing.run.clock.elapsed()
        current = best = standing.best
        rounds_left = enough = _ROUNDS_A_UNIT * self._run.instance.n_units
        while rounds_left and not standing.optimal and not (until_feasible and standing.feasible):
            if standing.run.clock.elapsed() - max(began, standing.improved_at) > patience:
                return
            plan = self._round(current)
            rounds_left -= 1
            if standing.key(plan)[:3] <= standing.key(current)[:3]:  # equal plans let it wander
                current = plan
            if standing.best is not best:
                current = best = standing.best
                rounds_left = enough

    def _round(self, start: Plan) -> Plan:
        standing, random, cap = self._standing, self._random, self._standing.cap
        wants_fewer = standing.feasible and not standing.moves_are_settled and random.random() < 0.7
        if wants_fewer:
            cap -= 1
        subjects = [flags for flags in self._subjects if flags[start.sequence].sum() < start.moved]
        if subjects and random.random() < 0.5:
            self._load(_grafted(start.sequence, subjects[random.integers(len(subjects))], self._first_plan))
        elif random.random() < 0.15:
            self._load(self._first_plan)
        else:
            self._load(start.sequence)
            edits.send_back(*self._state, max(start.moved - cap, 0) + int(random.integers(0 if wants_fewer else 1, 4)))
        self._mend(cap)
        while wants_fewer and not self._counts[BREACHES] and self._counts[MOVED] <= cap:  # and on, while it goes well
            standing.offer(self._walk.sequence, SOURCE)
            if standing.moves_are_settled:
                break
            cap = self._counts[MOVED] - 1
            self._anneal_rules(cap, self._between(0.05, 0.9))
        if not self._counts[BREACHES]:
            self._improve(max(standing.allowance, self._counts[MOVED]))
        return standing.offer(self._walk.sequence, SOURCE)

    def _load(self, sequence: SequenceArray) -> None:
        self._walk.load(sequence)
        self._edits.slots[:] = self._standing.baseline.slots(sequence)
        self._counts[BREACHES] = self._run.scorer.hard.cost(sequence) if self._run.scorer.hard else 0
        edits.recount(*self._state)

    def _mend(self, cap: int) -> None:
        """By the best steps as long as one helps, and then by annealing."""
        price = self._between(0.05, 0.9)
        while self._counts[BREACHES] and self._random.random() < 0.98:
            self._mark_faults()
            if not self._step(cap, price, worth=np.inf):
                break
        if self._counts[BREACHES]:
            self._anneal_rules(cap, price)
        self._counts[SPOTS] = 0

    def _anneal_rules(self, goal: int, price: float) -> None:
        """It may pass the goal on its way, as some rules are only mended by many moves at once."""
        cap = goal + int(self._between(1, 2 + goal)) - 1
        hottest = self._between(0.1, 0.4)
        for temperature in np.geomspace(hottest, hottest / 2, int(self._between(1, _EPOCHS + 4 * self._counts[MOVED]))):
            self._mark_faults()
            edits.anneal(*self._state, self._trials, cap, HARD, price, float(temperature), goal)
            if not self._counts[BREACHES] and self._counts[MOVED] <= goal:
                return

    def _improve(self, cap: int) -> None:
        if not cap and not self._counts[LOOSE_UNITS]:
            return
        if self._random.random() < 0.5:
            self._standing.offer(self._walk.sequence, SOURCE)  # annealing may end higher than it began
            self._anneal(cap)
        while self._step(min(cap, self._counts[MOVED] + int(self._random.integers(1, 3))), price=0.0, worth=0.0):
            pass

    def _anneal(self, cap: int) -> None:
        """The price of a move follows its use, so that the least useful move gives way to a better one."""
        levels = len(self._swap_changes)
        level = min(int(self._random.geometric(0.6)), levels) - 1
        price = hottest = self._between(0.1, 0.2 * self._swap_changes[level] + 0.1)
        trials = int(self._trials * self._between(0.1, 0.2 + (cap + self._counts[LOOSE_UNITS]) / 8))
        for temperature in np.geomspace(hottest, hottest / 10, _EPOCHS):
            self._run.clock.check()
            edits.anneal(
                *self._state, min(trials, 10 * _MOST_TRIALS), cap, 1 + level, price, float(temperature), _NO_GOAL
            )
            price *= _PRICE_STEP if self._counts[MOVED] >= cap - 1 else 1 / _PRICE_STEP

    def _step(self, cap: int, price: float, worth: float) -> bool:
        """Only a step whose changes are below `worth` is made."""
        self._run.clock.check()
        best, own = np.full((2, 1 + len(self._swap_changes)), worth)
        return edits.best_step(*self._state, self._trials, cap, price, best, own)

    def _mark_faults(self) -> None:
        self._run.clock.check()
        is_faulty = np.zeros(self._walk.units, bool)
        for rule in self._run.scorer.hard.broken(self._walk.sequence) if self._run.scorer.hard else ():
            for first, last in rule.positions:
                is_faulty[max(0, first - 1) : last] = True
        spots = np.flatnonzero(is_faulty)
        self._edits.spots[: len(spots)], self._counts[SPOTS] = spots, len(spots)

    def _between(self, low: float, high: float) -> float:
        """Every order of magnitude is as likely as the next."""
        return math.exp(self._random.uniform(math.log(low), math.log(high)))

    def _typical_changes(self, sequence: SequenceArray) -> list[float]:
        """What a random swap does to each level, in steps."""
        rows = np.tile(sequence, (1 + _SAMPLED_SWAPS, 1))  # the first row stays as it is
        for row, pair in zip(rows[1:], self._random.integers(len(sequence), size=(_SAMPLED_SWAPS, 2))):
            row[pair] = row[pair[::-1]]
        values = [self._run.scorer.steps_of(rows, level).astype(float) for level in range(len(self._run.scorer.levels))]
        return [max(1.0, float(np.abs(each[1:] - each[0]).mean())) for each in values]
