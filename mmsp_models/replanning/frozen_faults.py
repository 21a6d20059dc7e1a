"""What the frozen units alone rule out."""

import dataclasses

import numpy as np

from ..core.rules import CountRule, FrozenStart
from ..core.sequences import indices_of
from ..formulations.counts import Count
from ..formulations.rules import counts_of
from ..running import Run
from ..solvers.conflicts import conflict_message
from ..solvers.counting import find_shortfall
from .standing import Standing


def broken_by_frozen(standing: Standing) -> list[str]:
    """The labels of hard rules that no plan mends. A count that lies wholly in the frozen start is the same in all."""
    instance = standing.run.instance
    frozen = indices_of(instance, instance.frozen).tolist()
    if not frozen or standing.feasible:
        return []
    suspects = standing.run.scorer.broken_hard_labels(standing.best.sequence)
    return list(
        dict.fromkeys(
            rule.label
            for rule in standing.run.problem.rules(hard=True)
            if rule.label in suspects
            and not rule.needs_all_units
            and any(_is_missed(count, frozen) for count in counts_of(rule, instance))
        )
    )


def shortfall_after_frozen(run: Run, standing: Standing) -> str | None:
    """Counting, given how many units of each broken count's subject the frozen start holds. Returns the conflict."""
    frozen = standing.baseline.frozen
    if not len(frozen) or standing.feasible:
        return None
    broken = run.scorer.broken_hard_labels(standing.best.sequence)
    counts = [rule for rule in run.problem.rules(hard=True) if isinstance(rule, CountRule)]
    for rule in {rule.models: rule for rule in counts if rule.label in broken}.values():
        held = int(np.isin(frozen, rule.models).sum())
        in_start = dataclasses.replace(
            rule, label=FrozenStart.LABEL, low=held, high=held, window=None, block=None, positions=range(len(frozen))
        )
        if shortfall := find_shortfall(run, [*(each for each in counts if each.models == rule.models), in_start]):
            return f"{shortfall.numbers}. So {conflict_message(shortfall.rules)}"
    return None


def _is_missed(count: Count, frozen: list[int]) -> bool:
    ends = [count.positions.stop, *(cell.position + 1 for cell in count.also)]
    if not count.positions or max(ends) > len(frozen):
        return False
    units = sum(
        any(model in cell.models for model in frozen[0 if cell.or_earlier else cell.position : cell.position + 1])
        for cell in count.cells
    )
    return not count.low <= units <= count.high
