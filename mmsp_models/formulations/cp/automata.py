"""An objective or a rule that has only the public form."""

from fractions import Fraction

from ...objectives.own import OwnObjective, OwnRule
from ..automata import networks
from .builder import Cost, Cp, combine, formulate, require_exact, total


@formulate.register
def _automata(own: OwnObjective | OwnRule, cp: Cp) -> Cost:
    """`flow[a, t, s, i]` is 1 if automaton a is in state s before position t, and reads its input i there."""
    costs = []
    for a, network in enumerate(networks(own, cp.instance, cp.settings.check), 1):
        flow = {arc: cp.integer("flow", (a, *arc), 1) for arc in network.costs}
        for entering, leaving in network.balances.values():
            cp.model.add(total(flow[arc] for arc in entering) == total(flow[arc] for arc in leaving))
        for (t, _), (models, arcs) in network.choices.items():
            cp.model.add(total(flow[arc] for arc in arcs) == cp.one_of(models, t))
        largest = sum(network.costs.values())  # CP-SAT bounds a sum as if every term could be at its largest
        require_exact(largest)
        charged = total(cost * flow[arc] for arc, cost in network.costs.items() if cost)
        costs.append((Cost(charged, Fraction(1), largest), network.unit))
    return combine(costs)
