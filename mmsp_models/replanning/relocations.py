"""What the scan and the search share: a walk with a tier for the hard rules and one for each level."""

from fractions import Fraction

import numpy as np

from ..core.arrays import FloatArray, SequenceArray
from ..heuristics.improve.walk import Walk
from ..heuristics.improve.walk_state import WalkState, set_exchange, tier_change
from ..native.compiling import inline
from ..objectives.scoring import SimulatedTerm
from ..running import Run

HARD = 0  # the tier of the hard rules; level i is tier i + 1


def new_walk(run: Run, number: int = 0) -> Walk:
    hard = [SimulatedTerm(run.scorer.hard, Fraction(1))] if run.scorer.hard else []
    *earlier, last = run.scorer.levels
    return Walk(run.instance, last, (run.seed, number), guards=[hard, *earlier])


def relocated(sequence: SequenceArray, source: int, target: int) -> SequenceArray:
    """The unit in `source` is lifted out, and put back so that it stands in `target`."""
    return np.insert(np.delete(sequence, source), target, sequence[source])


@inline
def set_relocation(walk: WalkState, source: int, target: int) -> None:
    """Propose the same on a walk. The two positions must differ."""
    if source < target:
        set_exchange(walk, source, 1, source + 1, target - source)
    else:
        set_exchange(walk, target, source - target, source, 1)


@inline
def beats(walk: WalkState, best: FloatArray, own: FloatArray) -> bool:
    """Whether the proposed move changes the levels by less than `best`, in their order. If so, `best` becomes that.

    Both arrays are (tiers,), in steps. The caller fills in own[HARD], which comes first; the rest of `own` is scratch.
    """
    is_better = own[HARD] < best[HARD]
    if own[HARD] > best[HARD]:
        return False
    for tier in range(HARD + 1, walk.main + 1):
        own[tier] = tier_change(walk, tier, np.inf)
        if not is_better and own[tier] > best[tier]:
            return False
        is_better = is_better or own[tier] < best[tier]
    if is_better:
        for tier in range(walk.main + 1):
            best[tier] = own[tier]
    return is_better
