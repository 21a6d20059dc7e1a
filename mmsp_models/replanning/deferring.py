"""The fewest units to leave out of a day whose hard rules cannot all hold. The day gets shorter by as many.

Rules are taken in as they get broken. Fewer rules allow more, so a number that is too small for some of them is too
small for all. A shorter day is not always easier, so each number has to be refuted by itself.
"""

import dataclasses
import itertools
from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from ..core.arrays import IntArray, SequenceArray
from ..core.errors import SolverError
from ..core.instance import Instance, unchecked_copy
from ..core.rules import FrozenStart, keeping_only
from ..formulations.settings import Settings
from ..running import Run
from ..running.clock import OutOfTime
from ..solvers.counting import find_shortfall, least_excess
from ..solvers.cp_sat import read_sequence, run_solver
from .baseline import LOOSE, Baseline
from .groups import WITH_FULL_LP, filled, rules_alone
from .search import search
from .standing import Standing

_MENDING_SHARE = 0.2  # of the time left; it affects speed only


class Deferral(NamedTuple):
    counts: IntArray  # (models,): the units left out
    sequence: SequenceArray  # of the others; it keeps every hard rule


class Deferring:
    """`best` is None until a way is found. Fewer units than `fewest` will not do."""

    def __init__(self, run: Run, baseline: Baseline, seconds: float) -> None:
        self._run, self._baseline, self._seconds = run, baseline, seconds
        self.best: Deferral | None = None
        self._refuted = {0}
        self._most = run.instance.n_units - max(1, len(run.instance.frozen))
        self._plan = baseline.first_plan()
        self._taken = run.scorer.broken_hard_labels(self._plan) | _in_shortfall(run)
        self._by_preference = self._preferred_units()

    @property
    def fewest(self) -> int:
        return next(count for count in itertools.count() if count not in self._refuted)

    @property
    def is_hopeless(self) -> bool:
        return self.fewest > self._most

    def settle(self) -> None:
        """Long strides find some answer early. The numbers that they pass over are tried afterwards."""
        while not self.is_hopeless and self._is_too_few(self.fewest):
            self._refuted.add(self.fewest)
        count, stride = self.fewest, 1
        while self.best is None and count <= self._most:
            self._try(count)
            count, stride = count + stride, 2 * stride
        while self.fewest < (limit := int(self.best.counts.sum()) if self.best else self._most + 1):
            open_counts = [count for count in range(limit) if count not in self._refuted]
            self._try(open_counts[len(open_counts) // 2])

    def _is_too_few(self, count: int) -> bool:
        shorter = _shortened(keeping_only(self._run.instance, self._taken), count)
        return least_excess(self._run, dataclasses.replace(self._run.problem, instance=shorter)) > count

    def _try(self, count: int) -> None:
        """Either refute this number, or make it the best."""
        every_rule = set(self._run.problem.hard_rule_names)
        while deferral := self._keeping(self._taken, count):
            day = without(self._run.instance, deferral.counts)
            run = Run.begin(
                self._run.problem.on(day).tabulated(self._run.clock.expired), self._run.clock, self._run.seed
            )
            standing = Standing(run, Baseline(day, self._plan), allowance=0)
            standing.offer(deferral.sequence, "cp-sat")
            if not standing.feasible:
                if self._taken >= every_rule:
                    raise SolverError("CP-SAT gave a shorter day that breaks a hard rule")
                if further := _in_shortfall(run) - self._taken:
                    self._taken |= further
                    continue
                seconds = _MENDING_SHARE * min(self._seconds, run.clock.remaining())
                search(run.within(seconds, threads=self._run.threads), standing, seconds, until_feasible=True)
            if standing.feasible:
                self.best = Deferral(deferral.counts, standing.best.sequence)
                return
            self._taken |= run.scorer.broken_hard_labels(standing.best.sequence) - self._taken or every_rule
        self._refuted.add(count)

    def _keeping(self, rules: Collection[str], count: int) -> Deferral | None:
        """A way to keep these rules without so many units, or None if there is none."""
        from ..formulations.cp import Cp

        run = self._run
        merged = rules_alone(run.problem, keeping_only(run.instance, {*rules, FrozenStart.LABEL}))
        shorter = dataclasses.replace(merged.problem, instance=_shortened(merged.problem.instance, count))
        cp = Cp(shorter, Settings(check=run.clock.check))
        solver, status = run_solver(run, cp.model, **WITH_FULL_LP)
        if status == "UNKNOWN":
            raise OutOfTime
        if status == "INFEASIBLE":
            return None
        groups = read_sequence(cp, solver)
        spare = np.array(shorter.instance.demands) - np.bincount(groups, minlength=len(shorter.instance.models))
        counts = np.zeros_like(self._baseline.demands)
        for model, group in zip(self._by_preference, merged.shrink(self._by_preference)):
            if spare[group]:
                spare[group] -= 1
                counts[model] += 1
        return Deferral(counts, filled(merged, groups, np.full(len(groups), LOOSE), self._baseline.demands - counts))

    def _preferred_units(self) -> SequenceArray:
        """The models of all units, those that are best left out first: where a rule is broken, and late in the day."""
        is_faulty = np.zeros(len(self._plan), bool)
        for rule in self._run.scorer.broken_rules(self._plan):
            for first, last in rule.positions if rule.hard else ():
                is_faulty[max(0, first - 1) : last] = True
        return self._plan[np.argsort(is_faulty, kind="stable")[::-1]]


def _in_shortfall(run: Run) -> set[str]:
    shortfall = find_shortfall(run, run.scorer.hard.rules) if run.scorer.hard else None
    return set(shortfall.rules if shortfall else ())


def without(instance: Instance, counts: IntArray) -> Instance:
    """The day less so many units of each model. Its orders are left as they are, as they only name the rules."""
    models = [
        dataclasses.replace(model, demand=model.demand - count) if count else model
        for model, count in zip(instance.models, counts.tolist())
    ]
    return unchecked_copy(instance, models=tuple(models))


def _shortened(instance: Instance, count: int) -> Instance:
    """Fewer positions than units, which the formulations read as a choice of the units."""
    models = tuple(dataclasses.replace(model, optional=model.demand) for model in instance.models)
    return unchecked_copy(instance, models=models, slots=instance.n_units - count)
