"""Hard rules that the frozen units break among themselves. No plan mends those, however short its day is."""

from ..core.sequences import indices_of
from ..formulations.counts import Count
from ..formulations.rules import counts_of
from .standing import Standing


def broken_by_frozen(standing: Standing) -> list[str]:
    """Their labels. A count that lies wholly in the frozen start is the same in every day that has that start."""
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


def _is_missed(count: Count, frozen: list[int]) -> bool:
    ends = [count.positions.stop, *(cell.position + 1 for cell in count.also)]
    if not count.positions or max(ends) > len(frozen):
        return False
    units = sum(
        any(model in cell.models for model in frozen[0 if cell.or_earlier else cell.position : cell.position + 1])
        for cell in count.cells
    )
    return not count.low <= units <= count.high
