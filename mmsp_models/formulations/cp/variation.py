"""Level scheduling: the squares of whole-number deviations."""

from fractions import Fraction

from ...objectives.levelling import Variation
from ..levelling import tallies
from .builder import Cost, Cp, Expression, combine, formulate, total

_CHORDS_A_SIDE = 2  # affects speed, not validity


@formulate.register
def _variation(objective: Variation, cp: Cp) -> Cost:
    """Deviations are taken times the number of units, which makes them whole."""
    model, units = cp.model, cp.instance.n_units
    costs = []
    for tally in tallies(objective, cp.instance):
        used: Expression = 0
        for t in cp.positions:
            low, high, ideal = tally.lowest[t], tally.highest[t], t * tally.total
            earlier, used = used, cp.integer("used", (tally.label, t), high, low)
            model.add(used == earlier + total(amount * cp.rows[t][m] for m, amount in tally.uses.items()))
            most = max(ideal - units * low, units * high - ideal) ** 2
            least = min(ideal % units, -ideal % units) ** 2
            squared = cp.integer("squared_deviation", (tally.label, t), most, least)
            model.add_multiplication_equality(squared, [units * used - ideal] * 2)
            # Chords near the ideal are redundant, and tighten the linear relaxation where it matters.
            if not cp.settings.plain:
                for value in range(ideal // units - _CHORDS_A_SIDE, ideal // units + _CHORDS_A_SIDE + 1):
                    deviation = units * value - ideal
                    model.add(squared >= deviation**2 + (2 * deviation + units) * units * (used - value))
            costs.append((Cost(squared, Fraction(1, units**2), most), tally.weight))
    return combine(costs)
