"""The assignment of models to positions, on which every objective adds its own variables and constraints."""

from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from functools import singledispatch
from typing import TypeAlias

import pyomo.environ as pyo
from pyomo.core.expr import NumericValue, RelationalExpression

from ...core.bank import firm_demands
from ...objectives.base import Objective
from ...objectives.own import OwnRule
from ...objectives.problem import Problem
from ..settings import Settings, require_buildable

Expression: TypeAlias = NumericValue | float
Relation: TypeAlias = RelationalExpression


class Milp:
    """Numbers are in the instance's own units. Models and stations are indexed by name, and positions from 1.

    A single objective's components go on the model itself; with several, each gets the block `model.term[text]`.
    """

    def __init__(self, problem: Problem, settings: Settings) -> None:
        require_buildable(problem)
        self.instance, self.settings = problem.instance, settings
        self.names, self.positions = self.instance.model_names, range(1, self.instance.n_units + 1)
        self.finest = Fraction(1)  # the smallest difference between numbers that the solver must respect
        self.model = model = pyo.ConcreteModel(name="mmsp")
        model.models = pyo.Set(initialize=self.names)
        model.positions = pyo.RangeSet(len(self.positions))
        self.variables(model, "assign", [(m, t) for m in self.names for t in self.positions], binary=True)
        self.constraints(
            model, "fills_position", self.positions, lambda t: self.weighted(t, [1] * len(self.names)) == 1
        )
        self._meet_demands()
        if problem.rules(hard=True):
            model.rules = pyo.Block()
            formulate(problem.hard_rules, self, model.rules)
        if problem.own_rules:
            model.own_rule = pyo.Block(range(1, len(problem.own_rules) + 1))
            for rule, block in zip(problem.own_rules, model.own_rule.values()):
                formulate(rule, self, block)

        objectives = problem.objectives
        blocks = [model]
        if len(objectives) > 1:
            model.term = pyo.Block([str(objective) for objective in objectives])
            blocks = list(model.term.values())
        costs = {objective: formulate(objective, self, block) for objective, block in zip(objectives, blocks)}
        self.levels = [sum(float(weight) * costs[term] for term, weight in level) for level in problem.levels]
        model.cost = pyo.Objective(expr=self.levels[0])

    def minimise(self, level: int, unit: Fraction) -> None:
        """Make one level the objective, counted in multiples of `unit`."""
        self.model.cost.expr = self.in_multiples(level, unit)

    def in_multiples(self, level: int, unit: Fraction) -> Expression:
        return self.levels[level] if unit == 1 else self.levels[level] * float(1 / unit)

    def weighted(self, t: int, amounts: Iterable[float | Fraction]) -> Expression:
        """The amount that belongs to the model in a position, given one for each model."""
        return pyo.quicksum(float(x) * self.model.assign[m, t] for m, x in zip(self.names, amounts) if x)

    def made(self, m: str) -> Expression:
        return pyo.quicksum(self.model.assign[m, t] for t in self.positions)

    def variables(
        self,
        block: pyo.Block,
        name: str,
        index: Iterable[tuple[Hashable, ...]],
        upper: Callable[..., float | Fraction] | None = None,
        binary: bool = False,
    ) -> pyo.Var:
        """Non-negative variables. `upper` gives their bounds, which the plain form goes without."""
        keys = list(index)
        block.add_component(name, pyo.Var(keys, within=pyo.Binary if binary else pyo.NonNegativeReals, dense=False))
        # Filled here and not by a rule: Pyomo logs an error when a rule is stopped by the time limit.
        added = block.component(name)
        for key in keys:
            self.settings.check()
            variable = added[key]
            if binary:
                variable.setub(1)
            elif upper and not self.settings.plain:
                variable.setub(float(upper(*key)))
        return added

    def constraints(
        self, block: pyo.Block, name: str, index: Iterable[Hashable], rule: Callable[..., Relation]
    ) -> None:
        """`rule(*key)` for each key of the index."""
        keys = list(index)
        block.add_component(name, pyo.Constraint(keys))
        added = block.component(name)
        for key in keys:
            self.settings.check()
            added[key] = rule(*key) if isinstance(key, tuple) else rule(key)

    def _meet_demands(self) -> None:
        most, least = (
            dict(zip(self.names, self.instance.demands)),
            dict(zip(self.names, firm_demands(self.instance).tolist())),
        )

        def meets_demand(m: str) -> Relation:
            return self.made(m) <= most[m] if least[m] < most[m] else self.made(m) == most[m]

        self.constraints(self.model, "meets_demand", self.names, meets_demand)
        if partly_firm := [m for m in self.names if 0 < least[m] < most[m]]:
            self.constraints(self.model, "meets_firm_demand", partly_firm, lambda m: self.made(m) >= least[m])


@singledispatch
def formulate(objective: Objective | OwnRule, milp: Milp, block: pyo.Block) -> Expression:
    """Add an objective's variables and constraints to a block, and return its cost."""
    raise NotImplementedError(f"no Pyomo formulation is registered for {objective}")
