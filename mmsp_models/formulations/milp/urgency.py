"""Tardiness, late units and left-out units."""

import pyomo.environ as pyo

from ...objectives.urgency import Urgency
from ..urgency import late_costs
from .builder import Expression, Milp, formulate


@formulate.register
def _urgency(objective: Urgency, milp: Milp, block: pyo.Block) -> Expression:
    """`left_out[m, t]` is what the positions leave of a model's demand; `t` is the one just after the last."""
    demands, after = dict(zip(milp.names, milp.instance.demands)), len(milp.positions) + 1
    costs = dict(zip(milp.names, late_costs(objective, milp.instance)))
    cells = [(m, after) for m in milp.names if costs[m]]
    left_out = milp.variables(block, "left_out", cells, lambda m, t: demands[m])
    milp.constraints(block, "leaves_rest", cells, lambda m, t: left_out[m, t] + milp.made(m) == demands[m])
    return pyo.quicksum(
        float(cost) * (left_out if t == after else milp.model.assign)[m, t]
        for m, by_position in costs.items()
        for t, cost in by_position.items()
    )
