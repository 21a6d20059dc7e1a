"""Unit violations, violated windows and plant rules."""

import math
from collections.abc import Iterable, Mapping
from fractions import Fraction

from ...objectives.rules import BrokenRules
from ...objectives.windows import Spacing, ratios_of
from ..counts import Cell, Count, spacing_counts
from ..rules import rule_counts
from .builder import Cost, Cp, Expression, combine, formulate, total


@formulate.register
def _spacing(objective: Spacing, cp: Cp) -> Cost:
    options = ratios_of(objective, cp.instance)
    floors = {options[j].name: floor for j, floor in cp.settings.floors.get(objective, {}).items()}
    return _limits(spacing_counts(objective, cp.instance), cp, not objective.counts_units, floors)


@formulate.register
def _rules(objective: BrokenRules, cp: Cp) -> Cost:
    return _limits(rule_counts(cp.instance, objective), cp, False, {})


def _literal(cell: Cell, cp: Cp) -> Expression:
    return (cp.seen if cell.or_earlier else cp.one_of)(cell.models, cell.position + 1)


def _limits(counts: Iterable[Count], cp: Cp, all_or_nothing: bool, floors: Mapping[str, Fraction]) -> Cost:
    """A hard count becomes a constraint. A weighted one gets a `violation`: its miss, or 1 if `all_or_nothing`."""
    model = cp.model
    costs: dict[str, list[tuple[Cost, Fraction]]] = {}
    for count in counts:
        cp.settings.check()
        counted = total(_literal(cell, cp) for cell in count.cells)
        if count.weight is None:
            model.add(counted >= count.low)
            model.add(counted <= count.high)
            continue
        listed = costs.setdefault(count.label, [])
        most = 1 if all_or_nothing else count.most_missed
        violation = cp.integer("violation", (count.label, len(listed) + 1), most)
        if all_or_nothing:
            model.add(counted <= count.high).only_enforce_if(~violation)
        else:
            model.add(counted - violation <= count.high)
            if count.low > 0:
                model.add(counted + violation >= count.low)
        listed.append((Cost(violation, Fraction(1), most), count.weight))

    sums = {label: combine(listed) for label, listed in costs.items()}
    for label, cost in sums.items():
        if floors.get(label):
            model.add(cost.expression >= math.ceil(floors[label] / cost.step))
    return combine((cost, Fraction(1)) for cost in sums.values())
