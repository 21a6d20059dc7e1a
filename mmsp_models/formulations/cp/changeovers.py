"""Set-ups, set-up costs, and changes of colour or of any attribute."""

from collections.abc import Iterator
from fractions import Fraction

from ...objectives.changeovers import Changeovers
from ..neighbours import Neighbours
from .builder import Cost, Cp, Expression, combine, formulate, total


@formulate.register
def _changeovers(objective: Changeovers, cp: Cp) -> Cost:
    neighbours = Neighbours(objective, cp.instance)
    between = _pair_costs if neighbours.by_pair else _changes
    priced = [*zip(cp.rows[1], neighbours.opening_costs()), *between(neighbours, cp)]
    return combine((Cost(literal, Fraction(1), 1), cost) for literal, cost in priced if cost)


def _changes(neighbours: Neighbours, cp: Cp) -> Iterator[tuple[Expression, Fraction]]:
    """`begins[g, t]` is 1 where a run of the g-th kind begins."""
    for g, group in enumerate(neighbours.groups()):
        stands = {t: cp.one_of(group, t) for t in cp.positions}
        begins = {t: cp.integer("begins", (g, t), 1) for t in neighbours.before}
        for t, before in neighbours.before.items():
            cp.model.add(begins[t] >= stands[t] - stands[before])
            yield begins[t], Fraction(1)
        if not cp.settings.plain and neighbours.needs_a_start(group):
            opens_day = 0 if neighbours.cyclic else stands[1]
            cp.model.add(opens_day + total(begins.values()) >= 1)


def _pair_costs(neighbours: Neighbours, cp: Cp) -> Iterator[tuple[Expression, Fraction]]:
    """`follows[a, b, t]` is 1 if model b in position t follows model a."""
    costs = {(a, b): neighbours.cost(a, b) for a in cp.names for b in cp.names}
    for t, before in neighbours.before.items():
        follows = {(a, b): cp.integer("follows", (a, b, t), 1) for a, b in costs}
        for m, name in enumerate(cp.names):
            cp.model.add(total(follows[name, other] for other in cp.names) == cp.rows[before][m])
            cp.model.add(total(follows[other, name] for other in cp.names) == cp.rows[t][m])
        yield from ((follows[pair], cost) for pair, cost in costs.items())
