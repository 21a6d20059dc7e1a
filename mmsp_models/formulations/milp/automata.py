"""An objective or a rule that has only the public form."""

import pyomo.environ as pyo

from ...objectives.own import OwnObjective, OwnRule
from ..automata import Arc, networks
from .builder import Expression, Milp, Relation, formulate


@formulate.register
def _automata(own: OwnObjective | OwnRule, milp: Milp, block: pyo.Block) -> Expression:
    """`flow[a, t, s, i]` is 1 if automaton a is in state s before position t, and reads its input i there."""
    listed = dict(enumerate(networks(own, milp.instance, milp.settings.check), 1))
    flow = milp.variables(block, "flow", [(a, *arc) for a in listed for arc in listed[a].costs], lambda *_: 1)

    def through(a: int, arcs: list[Arc]) -> Expression:
        return pyo.quicksum(flow[(a, *arc)] for arc in arcs)

    def balances(a: int, t: int, state: int) -> Relation:
        entering, leaving = listed[a].balances[t, state]
        return through(a, entering) == through(a, leaving)

    def reads(a: int, t: int, column: int) -> Relation:
        models, arcs = listed[a].choices[t, column]
        return through(a, arcs) == pyo.quicksum(milp.model.assign[milp.names[m], t] for m in models)

    milp.constraints(block, "balances", [(a, *node) for a in listed for node in listed[a].balances], balances)
    milp.constraints(block, "reads", [(a, *choice) for a in listed for choice in listed[a].choices], reads)
    return pyo.quicksum(
        float(cost * network.unit) * flow[(a, *arc)]
        for a, network in listed.items()
        for arc, cost in network.costs.items()
        if cost
    )
