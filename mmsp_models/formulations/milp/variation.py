"""Level scheduling. A tally is whole, so the chords between its whole values give its square exactly."""

from fractions import Fraction

import pyomo.environ as pyo

from ...core.errors import UnsupportedError
from ...objectives.levelling import Variation
from ..levelling import tallies
from ..settings import MOST_TERMS
from .builder import Expression, Milp, Relation, formulate

_TERMS_A_CHORD = 8


@formulate.register
def _variation(objective: Variation, milp: Milp, block: pyo.Block) -> Expression:
    """A square is convex, so at a whole value it equals the highest of the chords between neighbouring ones."""
    units = milp.instance.n_units
    tally = {each.label: each for each in tallies(objective, milp.instance)}
    cells = [(j, t) for j in tally for t in milp.positions]
    values = {(j, t): range(tally[j].lowest[t], max(tally[j].highest[t], tally[j].lowest[t] + 1)) for j, t in cells}
    if (count := sum(map(len, values.values()))) > MOST_TERMS // _TERMS_A_CHORD:
        raise UnsupportedError(f"a linear model of {objective} would need {count:,} chords here; use cp-sat or auto")
    milp.finest = min(milp.finest, Fraction(1, units))
    used = milp.variables(block, "used", cells)
    squared = milp.variables(block, "squared_deviation", cells)

    def accumulates(j: str, t: int) -> Relation:
        added = pyo.quicksum(amount * milp.model.assign[milp.names[m], t] for m, amount in tally[j].uses.items())
        return used[j, t] == added + (used[j, t - 1] if t > 1 else 0)

    def chord(j: str, t: int, value: int) -> Relation:
        deviation = value - t * tally[j].total / units
        return squared[j, t] >= deviation**2 + (2 * deviation + 1) * (used[j, t] - value)

    milp.constraints(block, "accumulates", cells, accumulates)
    milp.constraints(block, "chord", [(*cell, value) for cell in cells for value in values[cell]], chord)
    return pyo.quicksum(float(tally[j].weight) * squared[j, t] for j, t in cells)
