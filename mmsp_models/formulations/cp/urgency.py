"""Tardiness, late units and left-out units."""

from fractions import Fraction

from ...objectives.urgency import Urgency
from ..urgency import late_costs
from .builder import Cost, Cp, combine, formulate, total


@formulate.register
def _urgency(objective: Urgency, cp: Cp) -> Cost:
    priced = []
    for m, (demand, costs) in enumerate(zip(cp.instance.demands, late_costs(objective, cp.instance))):
        cp.settings.check()
        for t, cost in costs.items():
            if t in cp.rows:
                priced.append((Cost(cp.rows[t][m], Fraction(1), 1), cost))
            else:
                left_out = cp.integer("left_out", cp.names[m], demand)
                cp.model.add(left_out + total(row[m] for row in cp.rows.values()) == demand)
                priced.append((Cost(left_out, Fraction(1), demand), cost))
    return combine(priced)
