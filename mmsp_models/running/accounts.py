"""What one step of a schedule has done: its work, and what it has gained by it.

Work is processor time, so a busy machine slows every step alike and changes no decision.
"""

import collections
from collections.abc import Callable, Hashable
from fractions import Fraction

# These affect speed and strength, not validity.
_GRACE_SECONDS = 0.4  # of work. A new step counts as having closed its gap so long ago
_FORGETTING = 2  # a gain counts less by this power of the work done since
GOOD_PACE = 0.03  # steps that have lately closed so much of their gaps between them get their whole share
_LEAST_PACE = 0.003  # no step is ever given up


class Account:
    """A `steady` step keeps its share whatever it gains, as its gains come at its end."""

    def __init__(self, share: float, steady: bool, is_over: Callable[[], bool]) -> None:
        self.share, self.steady, self.is_over = share, steady, is_over
        self.work = 0.0  # in seconds
        self.has_more_to_try = False  # then it has not stalled, though its bound stands still
        self.gains: dict[str, Fraction] = collections.defaultdict(Fraction)  # on what was best known, for the log
        self._own_bounds: dict[Hashable, Fraction] = {}
        self._credit = self._age()

    def note_bound(self, on: Hashable, bound: Fraction, known: Fraction, value: Fraction | None) -> None:
        """Its own bound counts, so that a step which is catching up with the one that is `known` is not starved."""
        before = self._own_bounds.setdefault(on, min(bound, known)) if bound else bound
        if value is not None and before < bound <= value:
            self._own_bounds[on] = bound
            self._credit += float((bound - before) / (value - before)) * self._age()

    def pace(self) -> float:
        """The part of its gap that it has lately closed."""
        return max(self._credit / self._age(), GOOD_PACE if self.has_more_to_try else _LEAST_PACE)

    def _age(self) -> float:
        return (_GRACE_SECONDS + self.work) ** _FORGETTING
