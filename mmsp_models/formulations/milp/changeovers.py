"""Set-ups, set-up costs, and changes of colour or of any attribute."""

import pyomo.environ as pyo

from ...objectives.changeovers import Changeovers
from ..neighbours import Neighbours
from .builder import Expression, Milp, Relation, formulate


@formulate.register
def _changeovers(objective: Changeovers, milp: Milp, block: pyo.Block) -> Expression:
    neighbours = Neighbours(objective, milp.instance)
    between = _pair_costs if neighbours.by_pair else _changes
    return milp.weighted(1, neighbours.opening_costs()) + between(neighbours, milp, block)


def _changes(neighbours: Neighbours, milp: Milp, block: pyo.Block) -> Expression:
    """`begins[g, t]` is 1 where a run of the g-th kind begins."""
    groups, before = neighbours.groups(), neighbours.before
    cells = [(g, t) for g in range(len(groups)) for t in before]
    begins = milp.variables(block, "begins", cells, lambda g, t: 1)

    def stands(g: int, t: int) -> Expression:
        return pyo.quicksum(milp.model.assign[milp.names[m], t] for m in groups[g])

    def has_a_run(g: int) -> Relation:
        opens_day = 0 if neighbours.cyclic else stands(g, 1)
        return opens_day + pyo.quicksum(begins[g, t] for t in before) >= 1

    milp.constraints(block, "marks_change", cells, lambda g, t: begins[g, t] >= stands(g, t) - stands(g, before[t]))
    needed = [g for g, group in enumerate(groups) if neighbours.needs_a_start(group)]
    milp.constraints(block, "has_a_run", [] if milp.settings.plain else needed, has_a_run)
    return pyo.quicksum(begins.values())


def _pair_costs(neighbours: Neighbours, milp: Milp, block: pyo.Block) -> Expression:
    """`follows[a, b, t]` is 1 if model b in position t follows model a."""
    names, assign, before = milp.names, milp.model.assign, neighbours.before
    cells = [(m, t) for m in names for t in before]
    follows = milp.variables(block, "follows", [(a, b, t) for a in names for b, t in cells], lambda a, b, t: 1)

    def leaves(a: str, t: int) -> Relation:
        return sum(follows[a, b, t] for b in names) == assign[a, before[t]]

    milp.constraints(block, "leaves", cells, leaves)
    milp.constraints(block, "enters", cells, lambda b, t: sum(follows[a, b, t] for a in names) == assign[b, t])
    costs = {(a, b): float(neighbours.cost(a, b)) for a in names for b in names}
    return pyo.quicksum(costs[a, b] * follows[a, b, t] for a, b, t in follows if costs[a, b])
