"""Unit violations in padded windows, at a cost that does not grow with the windows' length.

Under a limit of p, a window with c flagged units holds c - p *bunches*: p + 1 flagged units with no other between them.
So the violations are the sum, over all bunches, of the windows that hold each. A bunch inside a piece survives a move,
even a reversal, and one across a cut is known from the p nearest flagged units on either side.

A rule takes p lanes. A lane holds one such unit's *nearness*: the window's size less its distance from the cut, or 0.
"""

from typing import NamedTuple

import numpy as np

from ...core.arrays import IntArray
from ...native.compiling import inline
from ...native.lanes import (
    LANES,
    Vector,
    add,
    both,
    dot,
    excess,
    from_lane_above,
    from_lane_below,
    in_lanes,
    load,
    most,
    not_above,
    permuted,
    same,
    spread,
    store,
    subtract,
)
from ...native.pointers import Pointer
from ..kernels import Kernel, Units, with_empty_row
from ..moves import (
    MOST_PIECES,
    Move,
    Piece,
    first_change,
    is_moved,
    old_cut,
    origin_of,
    piece_at,
    piece_count,
    source_of,
)
from .kernel import Windows, window_kernels

# Validity needs it: a cut is crossed by p bunches, each in fewer windows than the size, and their sum must fit a lane.
_LARGEST_LIMIT_BY_SIZE = np.iinfo(np.int16).max // MOST_PIECES
_LONGEST_STEPPED = 64  # it affects speed, not validity


class _Gaps(NamedTuple):
    """Arrays are (LANES,) unless stated, and masks are all ones or 0."""

    flags: IntArray  # (models + 1, LANES), a mask
    sizes: IntArray
    first_lanes: IntArray  # a mask of each rule's first lane
    last_lanes: IntArray  # and of its last
    mirror: IntArray  # the lane in the same place from the rule's other end
    weights: IntArray  # in ticks, of a wider type
    behind: IntArray  # (units + 1, LANES), the state: before each cut, with the nearest unit in a rule's first lane
    ahead: IntArray  # (units + 1, LANES), the state: after each cut, with the nearest unit in its last lane
    shortest_jump: int  # only a piece so long hides all that came before it from every limit above 1
    previous: int
    units: int


def padded_kernels(rules: Windows, units: int, previous: int) -> list[Kernel]:
    """For upper limits that count units in padded windows. Those that suit no lanes are counted window by window."""
    is_short = (rules.high == 1) | (rules.size <= _LONGEST_STEPPED)
    suits = (rules.high >= 1) & (rules.high <= LANES) & (rules.high * rules.size <= _LARGEST_LIMIT_BY_SIZE) & is_short
    groups: list[list[int]] = []
    for j in np.flatnonzero(suits).tolist():
        if not groups or rules.high[[*groups[-1], j]].sum() > LANES:
            groups.append([])
        groups[-1].append(j)
    kernels = [_kernel(rules.only(np.array(group)), units, previous) for group in groups]
    return kernels + window_kernels(rules.only(np.flatnonzero(~suits)), units)


def _kernel(rules: Windows, units: int, previous: int) -> Kernel:
    rule_of = np.repeat(np.arange(len(rules.high)), rules.high)
    lanes, stops = np.arange(len(rule_of)), np.cumsum(rules.high)[rule_of]
    firsts = stops - rules.high[rule_of]
    largest_change = int(rules.weight.sum()) * LANES * np.iinfo(np.int16).max
    fields = _Gaps(
        flags=in_lanes(-with_empty_row(rules.flags[:, rule_of]), np.int16),
        sizes=in_lanes(rules.size[rule_of], np.int16),
        first_lanes=in_lanes(np.where(lanes == firsts, -1, 0), np.int16),
        last_lanes=in_lanes(np.where(lanes == stops - 1, -1, 0), np.int16),
        mirror=in_lanes(np.append(firsts + stops - 1 - lanes, np.arange(len(lanes), LANES)), np.int16),
        weights=in_lanes(rules.weight[rule_of], np.int32 if largest_change < 2**31 else np.int64),
        behind=in_lanes(np.zeros((units + 1, LANES)), np.int16),
        ahead=in_lanes(np.zeros((units + 1, LANES)), np.int16),
        shortest_jump=int(rules.size[rules.high > 1].max(initial=2)),
        previous=previous,
        units=units,
    )
    return Kernel.of(_change, fields, needs_trial=False, keeps_state=True)


@inline
def _passed(rules: _Gaps, nearness: Vector, neighbours: Vector, nearest_lanes: Vector, model: int) -> Vector:
    """After one more unit. A flagged one takes the nearest lane, and pushes the others on by one."""
    pushed = most(excess(neighbours, nearest_lanes), both(nearest_lanes, load(rules.sizes, 0)))
    return excess(most(nearness, both(pushed, load(rules.flags, model * LANES))), spread(1, nearness))


@inline
def _forward(rules: _Gaps, behind: Vector, model: int) -> Vector:
    return _passed(rules, behind, from_lane_below(behind), load(rules.first_lanes, 0), model)


@inline
def _backward(rules: _Gaps, ahead: Vector, model: int) -> Vector:
    return _passed(rules, ahead, from_lane_above(ahead), load(rules.last_lanes, 0), model)


@inline
def _closed_by(rules: _Gaps, behind: Vector, model: int) -> Vector:
    """The windows that hold the bunch which this unit ends."""
    return both(behind, both(load(rules.last_lanes, 0), load(rules.flags, model * LANES)))


@inline
def _across(rules: _Gaps, behind: Vector, ahead: Vector) -> Vector:
    """The windows that hold each bunch across a cut."""
    sizes = load(rules.sizes, 0)
    return excess(add(behind, ahead), excess(sizes, spread(1, sizes)))


@inline
def _jump(rules: _Gaps, behind: Vector, piece: Piece) -> tuple[Vector, Vector]:
    """The change in the bunches that end in a long piece, and what lies behind the cut after it."""
    cut, length = old_cut(piece), spread(min(piece.length, _LARGEST_LIMIT_BY_SIZE), behind)
    least_inside = excess(load(rules.sizes, 0), length)
    head, tail = load(rules.ahead, cut * LANES), load(rules.behind, (cut + piece.length) * LANES)
    head, tail = both(head, not_above(least_inside, head)), both(tail, not_above(least_inside, tail))
    lost = _across(rules, load(rules.behind, cut * LANES), head)
    if piece.direction < 0:
        head, tail = permuted(tail, load(rules.mirror, 0)), permuted(head, load(rules.mirror, 0))
    return subtract(_across(rules, behind, head), lost), most(tail, excess(behind, length))


@inline
def _take_on(rules: _Gaps, trial: Units, move: Move) -> None:
    """From each moved piece outwards, until the state is the stored one."""
    if first_change(move) == 0:  # loading comes this way too
        behind = spread(0, load(rules.sizes, 0))
        for t in range(-rules.previous, 0):
            behind = _forward(rules, behind, trial[t])
        store(rules.behind, 0, behind)
    moved = piece_count(move) - 1
    for index in range(moved):
        piece = piece_at(move, index)
        if is_moved(piece):
            behind = load(rules.behind, piece.new * LANES)
            for t in range(piece.new, rules.units):
                behind = _forward(rules, behind, trial[t])
                if t >= piece.new + piece.length and same(behind, load(rules.behind, (t + 1) * LANES)):
                    break
                store(rules.behind, (t + 1) * LANES, behind)
        piece = piece_at(move, moved - 1 - index)
        if is_moved(piece):
            ahead = load(rules.ahead, (piece.new + piece.length) * LANES)
            for t in range(piece.new + piece.length - 1, -1, -1):
                ahead = _backward(rules, ahead, trial[t])
                if t < piece.new and same(ahead, load(rules.ahead, t * LANES)):
                    break
                store(rules.ahead, t * LANES, ahead)


def _change(data: Pointer[_Gaps], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    """Each bunch is counted in the piece where it ends."""
    rules = data[0]
    if commit:
        _take_on(rules, trial, move)
        return 0.0
    behind = load(rules.behind, first_change(move) * LANES)
    change = spread(0, behind)
    for index in range(piece_count(move) - 1):
        piece = piece_at(move, index)
        if piece.length >= rules.shortest_jump:
            gained, behind = _jump(rules, behind, piece)
            change = add(change, gained)
            continue
        for x in range(piece.length):
            source, model = source_of(piece, x), sequence[origin_of(piece, x)]
            lost = _closed_by(rules, load(rules.behind, source * LANES), sequence[source])
            change = add(change, subtract(_closed_by(rules, behind, model), lost))
            behind = _forward(rules, behind, model)
    rest = piece_at(move, piece_count(move) - 1).new * LANES
    ahead = load(rules.ahead, rest)
    change = add(change, subtract(_across(rules, behind, ahead), _across(rules, load(rules.behind, rest), ahead)))
    return float(dot(change, rules.weights, 0))
