"""Unit violations, violated windows and plant rules."""

from collections.abc import Callable, Iterable

import pyomo.environ as pyo

from ...objectives.rules import BrokenRules
from ...objectives.windows import Spacing, ratios_of
from ..counts import Cell, Count, spacing_counts
from ..rules import rule_counts
from .builder import Expression, Milp, formulate


@formulate.register
def _spacing(objective: Spacing, milp: Milp, block: pyo.Block) -> Expression:
    floors = milp.settings.floors.get(objective, {})
    options = ratios_of(objective, milp.instance)
    named = {options[j].name: float(floor) for j, floor in floors.items() if floor}
    return _limits(spacing_counts(objective, milp.instance), milp, block, not objective.counts_units, named)


@formulate.register
def _rules(objective: BrokenRules, milp: Milp, block: pyo.Block) -> Expression:
    return _limits(rule_counts(milp.instance, objective), milp, block, False, {})


def _limits(
    counts: Iterable[Count], milp: Milp, block: pyo.Block, all_or_nothing: bool, floors: dict[str, float]
) -> Expression:
    """`violation[label, n]` belongs to the n-th window of an option or rule that can be violated at all."""
    rows: dict[tuple[str, int], Count] = {}
    seen: dict[str, int] = {}
    for count in counts:
        milp.settings.check()
        seen[count.label] = seen.get(count.label, 0) + 1
        rows[count.label, seen[count.label]] = count
    value_of = _cell_variables(list(rows.values()), milp, block)
    violation = milp.variables(block, "violation", rows, lambda *key: rows[key].most_missed, binary=all_or_nothing)

    def counted(key: tuple[str, int]) -> Expression:
        return pyo.quicksum(map(value_of, rows[key].cells))

    def slack(key: tuple[str, int]) -> Expression:
        return violation[key] * (rows[key].most_missed if all_or_nothing else 1)

    milp.constraints(block, "at_most", rows, lambda *key: counted(key) - slack(key) <= rows[key].high)
    lower = [key for key, count in rows.items() if count.low > 0]
    milp.constraints(block, "at_least", lower, lambda *key: counted(key) + slack(key) >= rows[key].low)
    costs: dict[str, list[Expression]] = {label: [] for label in seen}
    for key, count in rows.items():
        if count.weight is None:
            violation[key].setub(0)
        else:
            costs[count.label].append(float(count.weight) * violation[key])
    milp.constraints(block, "option_bound", floors, lambda label: pyo.quicksum(costs[label]) >= floors[label])
    return pyo.quicksum(cost for listed in costs.values() for cost in listed)


def _cell_variables(counts: list[Count], milp: Milp, block: pyo.Block) -> Callable[[Cell], Expression]:
    """`has[g, t]` is 1 if a model of the g-th group stands in position t, and `seen[g, t]` if one has by then."""
    further = [cell for count in counts for cell in count.also]
    groups = list(dict.fromkeys([*(count.models for count in counts), *(cell.models for cell in further)]))
    number = {models: g for g, models in enumerate(groups)}
    cells = [(g, t) for g in range(len(groups)) for t in milp.positions]
    has = milp.variables(block, "has", cells, lambda g, t: 1)
    assign, names = milp.model.assign, milp.names
    milp.constraints(
        block, "defines_has", cells, lambda g, t: has[g, t] == pyo.quicksum(assign[names[m], t] for m in groups[g])
    )

    remembered = sorted({number[cell.models] for cell in further if cell.or_earlier})
    cells = [(g, t) for g in remembered for t in milp.positions]
    seen = milp.variables(block, "seen", cells, lambda g, t: 1)
    milp.constraints(block, "sees", cells, lambda g, t: seen[g, t] >= has[g, t])
    milp.constraints(block, "remembers", [(g, t) for g, t in cells if t > 1], lambda g, t: seen[g, t] >= seen[g, t - 1])
    return lambda cell: (seen if cell.or_earlier else has)[number[cell.models], cell.position + 1]
