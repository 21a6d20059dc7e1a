"""The assignment of models to positions, on which every objective adds its own variables and constraints."""

import itertools
from collections.abc import Hashable, Iterable
from fractions import Fraction
from functools import singledispatch
from typing import NamedTuple

from ortools.sat.python import cp_model

from ...core.bank import firm_demands
from ...core.errors import UnsupportedError
from ...core.ticks import common_step
from ...objectives.base import Objective
from ...objectives.own import OwnRule
from ...objectives.problem import Problem
from ..settings import Settings, require_buildable

# CP-SAT reports objective values and bounds as floats, which are exact up to here.
LARGEST = 2**53
Expression = cp_model.LinearExpr | int


class Cost(NamedTuple):
    """A value of `expression * step`, where the expression is whole and at most `largest`."""

    expression: Expression
    step: Fraction
    largest: int


class Cp:
    """Variables are kept in `variables[name][key]`, with names for models and stations, and positions from 1."""

    def __init__(self, problem: Problem, settings: Settings) -> None:
        require_buildable(problem)
        self.instance, self.settings = problem.instance, settings
        self.names, self.positions = self.instance.model_names, range(1, self.instance.n_units + 1)
        self.model = cp_model.CpModel()
        self.variables: dict[str, dict[Hashable, cp_model.IntVar]] = {}
        self._prefix = ""
        self._groups: dict[tuple[tuple[int, ...], int], cp_model.IntVar] = {}
        self._seen: dict[tuple[int, ...], list[cp_model.IntVar]] = {}
        self.rows = {t: [self.integer("assign", (m, t), 1) for m in self.names] for t in self.positions}
        for row in self.rows.values():
            self.model.add_exactly_one(row)
        for m, (firm, demand) in enumerate(zip(firm_demands(self.instance).tolist(), self.instance.demands)):
            self.model.add_linear_constraint(total(row[m] for row in self.rows.values()), firm, demand)
        formulate(problem.hard_rules, self)
        for number, rule in enumerate(problem.own_rules, 1):
            self._prefix = f"own_rule {number}."
            formulate(rule, self)

        self.costs: dict[Objective, Cost] = {}
        for objective in problem.objectives:
            self._prefix = f"{objective}." if len(problem.objectives) > 1 else ""
            self.costs[objective] = formulate(objective, self)
        self.levels = [combine((self.costs[term], weight) for term, weight in level) for level in problem.levels]
        if self.levels:
            self.model.minimize(self.levels[0].expression)

    def integer(self, name: str, key: Hashable, high: int, low: int = 0) -> cp_model.IntVar:
        self.settings.check()
        require_exact(high)
        variable = self.model.new_bool_var("") if (low, high) == (0, 1) else self.model.new_int_var(low, high, "")
        self.variables.setdefault(self._prefix + name, {})[key] = variable
        return variable

    def weighted(self, t: int, amounts: list[int]) -> Expression:
        """The amount that belongs to the model in a position, given one for each model."""
        self.settings.check()
        return cp_model.LinearExpr.weighted_sum(self.rows[t], amounts)

    def one_of(self, models: tuple[int, ...], t: int) -> cp_model.IntVar:
        """A literal that is true if one of these models stands in a position."""
        if len(models) == 1:
            return self.rows[t][models[0]]
        if (models, t) not in self._groups:
            self.settings.check()
            self._groups[models, t] = literal = self.model.new_bool_var("")
            self.model.add(literal == total(self.rows[t][m] for m in models))
        return self._groups[models, t]

    def seen(self, models: tuple[int, ...], t: int) -> cp_model.IntVar:
        """A literal that must be true if one of these models stands in a position up to this one."""
        if models not in self._seen:
            self._seen[models] = literals = [self.model.new_bool_var("") for _ in self.positions]
            for position, literal in zip(self.positions, literals):
                self.model.add_implication(self.one_of(models, position), literal)
            for earlier, later in itertools.pairwise(literals):
                self.model.add_implication(earlier, later)
        return self._seen[models][t - 1]


def total(terms: Iterable[Expression]) -> Expression:
    return cp_model.LinearExpr.sum(list(terms))


def combine(weighted: Iterable[tuple[Cost, Fraction]]) -> Cost:
    """The weighted sum of costs, in the largest step that keeps its coefficients whole."""
    listed = list(weighted)
    step = common_step(cost.step * weight for cost, weight in listed)
    factors = [int(cost.step * weight / step) for cost, weight in listed]
    largest = sum(max(1, cost.largest) * factor for (cost, _), factor in zip(listed, factors))
    require_exact(largest)
    return Cost(total(cost.expression * factor for (cost, _), factor in zip(listed, factors)), step, largest)


def require_exact(largest: int) -> None:
    if largest > LARGEST:
        raise UnsupportedError("the numbers have too many digits for CP-SAT to hold exactly; round them")


@singledispatch
def formulate(objective: Objective | OwnRule, cp: Cp) -> Cost:
    """Add an objective's variables and constraints, and return its cost."""
    raise NotImplementedError(f"no CP-SAT formulation is registered for {objective}")
