"""Which units a day keeps where its hard rules leave no room for the first in rank. The others stay in an order bank.

The length is settled as for any bank. At that length the ranking decides. Rules are taken in as they get broken: the
best choice under some of the rules is the best under all, once a sequence of it keeps them all.
"""

import dataclasses
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import BoolArray, SequenceArray
from ..core.bank import with_mix
from ..core.errors import SolverError
from ..core.instance import Instance, unchecked_copy
from ..core.rules import FrozenStart
from ..core.sequences import earlier_alike
from ..formulations.settings import Settings
from ..objectives.problem import Problem
from ..objectives.scoring import Scorer
from ..running import Run
from ..running.clock import OutOfTime
from ..running.merging import Merged
from ..solvers.counting import find_shortfall
from ..solvers.cp_sat import read_sequence, run_solver
from ..solvers.lengths.method import settle_length
from ..solvers.lengths.standing import Lengths
from .baseline import LOOSE, Baseline
from .groups import WITH_FULL_LP, filled
from .planning import attempt
from .ranking import Ranking
from .search import search
from .standing import Standing

# These affect speed and what gets proved, not validity. Shares are of the time left.
_LENGTH_SHARE, _MENDING_SHARE, _TIES_SHARE = 0.5, 0.2, 0.3
_LARGEST_WEIGHT = 10**8


class Choice(NamedTuple):
    chosen: BoolArray  # (units,), by rank
    sequence: SequenceArray  # of those; it keeps every hard rule
    is_proved: bool  # that no choice of as many units is better by the ranking's levels


class Choosing:
    """`best` is None until a way is found. Lengths above `longest` are not wanted."""

    def __init__(self, run: Run, ranking: Ranking, bank: Instance, longest: int, seconds: float) -> None:
        self.ranking, self.bank, self._run, self._seconds = ranking, bank, run, seconds
        self.lengths = Lengths(_hard_rules_of(run.problem, bank), run)
        for length in range(longest + 1, bank.n_units + 1):
            self.lengths.refute(length, "", "")
        self.best: Choice | None = None

    @property
    def is_hopeless(self) -> bool:
        return self.lengths.best is None and not self.lengths.open

    @property
    def longest(self) -> int:
        """The greatest length that is found, or not yet refuted."""
        waiting, found = self.lengths.open, self.lengths.best
        return max([*waiting, 0 if found is None else len(found)])

    def settle(self) -> None:
        run, lengths = self._run, self.lengths
        for share in (_LENGTH_SHARE, 1):
            if lengths.best is None:
                with attempt():
                    settle_length(lengths, run.share(share), only_search=False)
        self._choose()
        if lengths.open:
            with attempt():
                settle_length(lengths, run.share(_LENGTH_SHARE), only_search=False)
            self._choose()

    def _choose(self) -> None:
        """For the best length so far. Exchanging units that no rule tells apart gives a first answer at once."""
        found = self.lengths.best
        if found is None or (self.best and len(self.best.sequence) == len(found)):
            return
        problem = self.lengths.begin(self._run, len(found)).problem
        merged = _merged(problem, problem.hard_rule_names)
        self.best = self._best_of_groups(merged, merged.shrink(found))
        with attempt():
            self.best = self._best_choice(problem)

    def _best_choice(self, problem: Problem) -> Choice:
        every_rule, taken = set(problem.hard_rule_names), set[str]()
        choice = Choice(self.ranking.first(problem.instance.n_units), np.zeros(0, np.int32), is_proved=True)
        while True:
            day = with_mix(problem.instance, self.ranking.counts(choice.chosen))
            run = Run.begin(dataclasses.replace(problem, instance=day), self._run.clock, self._run.seed)
            standing = Standing(run, Baseline(day, self.ranking.day.baseline.old), allowance=0)
            broken = _in_shortfall(run)
            if not broken and taken:
                seconds = _MENDING_SHARE * min(self._seconds, run.clock.remaining())
                search(run.within(seconds, threads=self._run.threads), standing, seconds, until_feasible=True)
                standing.offer(choice.sequence, "cp-sat")
            if standing.feasible:
                return choice._replace(sequence=standing.best.sequence, is_proved=True)
            if taken >= every_rule:
                raise SolverError("CP-SAT chose units for a day that breaks a hard rule")
            broken = broken or run.scorer.broken_hard_labels(standing.best.sequence)
            taken |= broken - taken or every_rule
            choice = self._keeping(problem, taken)

    def _keeping(self, problem: Problem, rules: Collection[str]) -> Choice:
        """The best choice that has a sequence under these rules alone."""
        from ..formulations.cp import Cp
        from ..formulations.cp.builder import total

        run, ranking, merged = self._run, self.ranking, _merged(problem, {*rules, FrozenStart.LABEL})
        cp = Cp(merged.problem, Settings(check=run.clock.check))
        kept = [cp.model.new_int_var(int(is_fixed), 1, "") for is_fixed in ranking.is_fixed]
        groups = merged.shrink(ranking.models)
        for group in range(len(cp.names)):
            placed = total(row[group] for row in cp.rows.values())
            cp.model.add(placed == total(kept[rank] for rank in np.flatnonzero(groups == group)))
        found = merged.shrink(self.best.sequence) if self.best else np.zeros(0, np.int32)
        for weights in _packed(ranking.levels(), spare=len(kept) - problem.instance.n_units):
            gain = total(weight * kept[rank] for rank, weight in weights.items())
            cp.model.maximize(gain)
            solver, status = run_solver(run, cp.model, **WITH_FULL_LP)
            if status == "INFEASIBLE":
                raise SolverError("CP-SAT refuted a length for which there is a sequence")
            if status != "OPTIMAL":
                raise OutOfTime
            cp.model.add(gain >= solver.value(gain))
            found = read_sequence(cp, solver)
        cp.model.minimize(total(rank * each for rank, each in enumerate(kept)))
        with attempt():
            solver, status = run_solver(run.share(_TIES_SHARE), cp.model, **WITH_FULL_LP)
            if status in ("OPTIMAL", "FEASIBLE"):
                found = read_sequence(cp, solver)
        return self._best_of_groups(merged, found)

    def _best_of_groups(self, merged: Merged, sequence: SequenceArray) -> Choice:
        """From a sequence of groups: each group's positions go to its first units in rank."""
        groups = merged.shrink(self.ranking.models)
        chosen = earlier_alike(groups) < np.bincount(sequence, minlength=groups.max() + 1)[groups]
        models = filled(merged, sequence, np.full(len(sequence), LOOSE), self.ranking.counts(chosen))
        return Choice(chosen, models, is_proved=False)


def _hard_rules_of(problem: Problem, bank: Instance) -> Problem:
    """A bank refuses some weighted rules and objectives. Only a user's own can forbid a sequence, so those stay."""
    bank = unchecked_copy(bank, rules=tuple(rule for rule in bank.rules if rule.weight is None))
    return dataclasses.replace(problem, instance=bank, levels=problem.levels if problem.own_rules else ())


def _merged(problem: Problem, rules: Collection[str]) -> Merged:
    return Merged(Scorer(problem.rules_alone(rules)))


def _in_shortfall(run: Run) -> set[str]:
    shortfall = find_shortfall(run, run.scorer.hard.rules) if run.scorer.hard else None
    return set(shortfall.rules if shortfall else ())


def _packed(levels: list[list[int]], spare: int) -> Iterator[dict[int, int]]:
    """Weights by rank, for a few levels at a time. One unit of a level outweighs all that the later ones can lose."""
    weights: dict[int, int] = {}
    largest = 1
    for level in levels:
        factor = min(len(level), spare) + 1
        if weights and largest * factor > _LARGEST_WEIGHT:
            yield weights
            weights, largest = {}, 1
        weights = {rank: weight * factor for rank, weight in weights.items()}
        weights |= {rank: weights.get(rank, 0) + 1 for rank in level}
        largest *= factor
    if weights:
        yield weights
