"""What an automaton may forget, derived from its table of steps.

A state may always be replaced by one that is never dearer. A relaxation that remembers only the last few units gives
each string of them a *ceiling*, and falls back to that whenever it is never dearer than the state that a step leads to.
"""

import weakref
from dataclasses import dataclass

import numpy as np

from ..core.arrays import BoolArray, IntArray
from .dominance import penalties_of
from .tables import Table, distinct_rows

_MOST_WORK = 30_000_000  # sets x the table's cells; it affects strength, not validity

_known: "weakref.WeakKeyDictionary[Table, ForgetfulTable]" = weakref.WeakKeyDictionary()


@dataclass(frozen=True, eq=False, kw_only=True)
class ForgetfulTable(Table):
    """It charges no sequence more than the table that it stands for, and no state is cheaper than its start."""

    ceilings: IntArray  # (states, inputs): the ceiling that follows another
    penalties: IntArray | None  # None if any ceiling may replace any state
    keeps_order: bool  # a state that is never dearer than another stays so after every step


def forgetful(table: Table) -> ForgetfulTable:
    """The table must forbid nothing."""
    if table not in _known:
        penalties = penalties_of(table)
        if penalties is not None and (is_cheapest := (penalties <= 0).all(axis=1)).any():
            _known[table] = _from_cheapest_state(table, penalties, int(is_cheapest.argmax()))
        else:
            _known[table] = _on_sets(table)
    return _known[table]


def _from_cheapest_state(table: Table, penalties: IntArray, cheapest: int) -> ForgetfulTable:
    """The next ceiling is the dearest state that follows from any up to the present one, in the commonest phase."""
    never_dearer = penalties <= 0
    ranks, usual = never_dearer.sum(axis=0), table.following[np.bincount(table.phases).argmax()]
    ceilings = [after[np.where(never_dearer, ranks[after, None], 0).argmax(axis=0)] for after in usual.T]
    steps = table.following.transpose(0, 2, 1).reshape(-1, table.states)
    return ForgetfulTable(
        table.phases,
        table.following,
        table.costs,
        table.finals,
        start=cheapest,
        ceilings=np.column_stack(ceilings),
        penalties=penalties,
        keeps_order=all(never_dearer[after][:, after][never_dearer].all() for after in steps[distinct_rows(steps)[0]]),
    )


def _on_sets(table: Table) -> ForgetfulTable:
    """The subset construction. A state is all that the table may be in, and a step costs the least over those."""
    from scipy.sparse import csr_array

    phases, states, inputs = table.costs.shape
    sources = np.tile(np.arange(states), phases)
    arrows = [
        csr_array((np.ones(len(sources)), (sources, targets.ravel())), (states, states))
        for targets in np.moveaxis(table.following, 2, 0)
    ]
    sets, following = [np.ones(states, bool)], list[list[int]]()
    numbers = {sets[0].tobytes(): 0}

    def number_of(members: BoolArray) -> int:
        """Without room for a set, that of all states stands for it."""
        if members.tobytes() not in numbers and len(sets) * table.costs.size < _MOST_WORK:
            numbers[members.tobytes()] = len(sets)
            sets.append(members)
        return numbers.get(members.tobytes(), 0)

    while len(following) < len(sets):
        newest = np.array(sets[len(following) :])
        following += [list(map(number_of, images)) for images in zip(*(newest @ arrow > 0 for arrow in arrows))]
    members = np.array(sets)

    def least(costs: IntArray) -> IntArray:
        order = np.argsort(costs)
        return costs[order[members[:, order].argmax(axis=1)]]

    return ForgetfulTable(
        table.phases,
        np.broadcast_to(following, (phases, len(sets), inputs)),
        np.apply_along_axis(least, 1, table.costs),
        least(table.finals),
        ceilings=np.array(following),
        penalties=None,
        keeps_order=True,
    )
