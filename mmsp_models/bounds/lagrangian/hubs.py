"""A cheaper form of a graph that counts changes.

A change takes two edges: one that pays for it and leads to a *hub*, which has forgotten the last unit, and one for the
unit itself. All the nodes that differ only in their last kind share those second edges. A sequence's walk leaves a hub
once for each of its runs, so the least number of runs of each kind can have a multiplier too.
"""

import dataclasses
from typing import NamedTuple

import numpy as np

from ...automata.members import HARD, Member
from ...automata.tables import FORBIDDEN, Table
from ...automata.tabulation import Listing
from ...core.arrays import IntArray
from ...core.errors import narrowed
from ...objectives.changeovers.automaton import Neighbours
from ...objectives.rules.automata.runs import Runs

_FEWEST_KINDS = 3  # it affects speed, not validity


class Hub(NamedTuple):
    members: list[Member]  # with one more model, which stands for the way to a hub
    leader: int  # the one that counts the changes
    state: int  # the leader's, in a hub
    kinds: IntArray  # (models,)
    least_exits: IntArray  # (kinds,): so often a sequence's walk leaves a hub for each


def hub_of(members: list[Member]) -> Hub | None:
    """None if no member counts changes, or if one has no table."""
    if any(member.is_arithmetic for member in members):
        return None
    for number, leader in enumerate(members):
        changes, listing = leader.source or (None, None)
        is_plain = isinstance(changes, Neighbours) and changes.matrix is None and not changes.cyclic
        if is_plain and listing and len(listing.columns) >= _FEWEST_KINDS and leader.row != HARD:
            return _hub(members, number, narrowed(changes, Neighbours), listing)
    return None


def _hub(members: list[Member], number: int, changes: Neighbours, listing: Listing) -> Hub:
    leader, hub = members[number], listing.states.index(changes.fresh)
    extended = [_with_way_to_hub(member, _states_in_hub(member, leader), 0) for member in members]
    is_change = np.array([[ends.last != kind for kind in listing.columns] for ends in listing.states])
    is_change[hub] = False
    table = dataclasses.replace(listing.table, following=np.where(is_change, FORBIDDEN, listing.table.following))
    targets = np.where(np.arange(table.states) == hub, FORBIDDEN, hub)
    costs = np.array(list(map(changes.change_cost, listing.states)))
    extended[number] = _with_way_to_hub(dataclasses.replace(leader, machine=table), targets, costs)
    # A first run that goes on from the previous unit passes no hub.
    least_exits = [changes.least_runs[kind] - (kind == changes.before) for kind in listing.columns]
    return Hub(extended, number, hub, leader.inputs, np.array(least_exits, np.int64))


def _states_in_hub(member: Member, leader: Member) -> IntArray:
    """No future costs more from `fresh`, so going there is always valid. It loses little where a run ends anyway."""
    runs, listing = member.source or (None, None)
    inputs = member.inputs.tolist()
    ends_its_runs = len(set(zip(inputs, leader.inputs.tolist()))) == len(set(inputs))
    if isinstance(runs, Runs) and runs.fresh and listing and ends_its_runs:
        return np.full(member.states, listing.states.index(runs.fresh))
    return np.arange(member.states)


def _with_way_to_hub(member: Member, targets: IntArray, costs: IntArray | int) -> Member:
    table = narrowed(member.machine, Table)

    def with_column(cells: IntArray, column: IntArray | int) -> IntArray:
        return np.dstack([cells, np.broadcast_to(column, cells.shape[:2])])

    wider = dataclasses.replace(
        table, following=with_column(table.following, targets), costs=with_column(table.costs, costs)
    )
    return dataclasses.replace(member, machine=wider, inputs=np.append(member.inputs, table.costs.shape[2]))
