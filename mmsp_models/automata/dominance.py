"""Dominance with a penalty, derived from a table of steps.

The *penalty* `H[a, b]` is no less than what the rest of the day can cost more from state a than from state b, whatever
the units and the position. Where it is at most 0, a is *never dearer* than b.
"""

import weakref

import numpy as np

from ..core.arrays import BoolArray, FloatArray, IntArray
from .tables import FORBIDDEN, Table

INFINITE = 2**58  # a forbids a future that b allows, or nothing is known; no day costs a table more than 2**56
_MOST_WORK = 20_000_000  # pairs of states x inputs x rounds; it affects strength, not validity

_known: "weakref.WeakKeyDictionary[Table, IntArray | None]" = weakref.WeakKeyDictionary()


def penalties_of(table: Table) -> IntArray | None:
    """(states, states), or None if the table is too large."""
    if table not in _known:
        _known[table] = _derived(table)
    return _known[table]


def _derived(table: Table) -> IntArray | None:
    """Value iteration on pairs of states, from the end of the day back, keeping the largest value of any position."""
    work_a_round = table.states * table.costs[0].size
    if work_a_round > _MOST_WORK:
        return None
    ends = table.finals != FORBIDDEN
    penalties = _with_bans(table.finals[:, None] - table.finals, ends)
    settled: set[int] = set()  # the phases whose round would change nothing
    work = 0
    for phase in table.phases[::-1].tolist():
        if phase in settled:
            continue
        if (work := work + work_a_round) > _MOST_WORK:
            return None
        raised = penalties
        for following, costs in zip(table.following[phase].T, table.costs[phase].T):
            rest = penalties[following][:, following]
            extra = np.where(np.abs(rest) == INFINITE, rest, costs[:, None] - costs + rest)
            raised = np.maximum(raised, _with_bans(extra, following != FORBIDDEN))
        settled = {*settled, phase} if np.array_equal(raised, penalties) else set()
        penalties = raised
    return penalties


def _with_bans(extra: IntArray, allowed: BoolArray) -> IntArray:
    """What b may not do, a need not match."""
    return np.where(allowed, np.where(allowed[:, None], extra, INFINITE), -INFINITE)


def input_chain(table: Table) -> tuple[IntArray, FloatArray]:
    """The inputs from the easiest up, and how much each can cost more than the one before it.

    That is infinite unless the one before is never dearer in its place.
    """
    count = table.costs.shape[2]
    penalties = None if table.forbids or count * table.costs.size > _MOST_WORK else penalties_of(table)
    if penalties is None:
        return np.arange(count), np.full(count - 1, np.inf)
    costs, following = table.costs.reshape(-1, count), table.following.reshape(-1, count)
    extra = np.array(
        [(costs[:, [u]] - costs + penalties[following[:, [u]], following]).max(axis=0) for u in range(count)]
    )
    order = np.argsort((extra > 0).sum(axis=1), kind="stable")
    easier, harder = order[:-1], order[1:]
    return order, np.where(extra[easier, harder] <= 0, extra[harder, easier], np.inf)
