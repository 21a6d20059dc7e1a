"""Free interruption. Each unit keeps its column of the matching, so a move changes only the edges across its cuts."""

from typing import NamedTuple

import numpy as np

from ...automata.interruptions import FreeLine
from ...automata.matching import (
    LEAST,
    TIME,
    TOTAL,
    WORDS,
    Matching,
    append,
    clear,
    delay,
    end_day,
    join,
    keep,
    part,
    settle_changed,
    start_of,
    undo,
)
from ...core.arrays import IntArray
from ...native.compiling import inline
from ...native.pointers import Pointer, Struct, as_pointer
from ..kernels import Kernel, Units
from ..moves import Move, piece_at, piece_count, source_of, span

_MATCHING_POINTER = Struct(
    Matching._make(0 if kind is int else np.zeros(0, np.int64) for kind in Matching.__annotations__.values())
).pointer_type


class _Day(NamedTuple):
    matching: int  # its address
    columns: IntArray  # by position, with those that end the day
    moved: IntArray  # the same during a commit
    units: int


def free_kernel(line: FreeLine, units: int) -> Kernel:
    graph = line.matching(units)
    struct, columns = Struct(graph), np.arange(units + graph.most_crews)
    kernel = Kernel.of(
        _change, _Day(struct.address, columns, columns.copy(), units), needs_trial=False, keeps_state=True
    )
    return kernel.keeping(struct)


def _change(data: Pointer[_Day], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    day = data[0]
    graph: Matching = as_pointer(day.matching, _MATCHING_POINTER)[0]
    if commit and piece_at(move, 0).length == day.units:
        _load(day, graph, trial)
        return 0.0
    before = graph.counters[TOTAL]
    for is_joining in (False, True):
        for index in range(piece_count(move)):
            piece = piece_at(move, index)
            is_rest = index == piece_count(move) - 1  # it goes on into the columns that end the day
            near_cut = graph.most_crews if is_rest else min(piece.length, graph.most_crews)
            for x in range(piece.length if piece.direction < 0 else near_cut):
                for k in range(graph.stations):
                    if piece.direction < 0 or x < graph.crews[k]:
                        start = start_of(graph, day.columns[source_of(piece, x)], k)
                        if is_joining:
                            _follow(day, graph, move, start, piece.new + x, k)
                        else:
                            part(graph, start)
    settle_changed(graph)
    change = graph.counters[TOTAL] - before
    if commit:
        keep(graph)
        first, stop = span(move)
        for t in range(first, stop):
            day.moved[t] = _column_after(day, move, t)
        for t in range(first, stop):
            day.columns[t] = day.moved[t]
    else:
        undo(graph)
    return float(change)


@inline
def _load(day: _Day, graph: Matching, sequence: Units) -> None:
    clear(graph)
    for t in range(day.units):
        day.columns[t] = t
        append(graph, t, np.int64(sequence[t]), 0)
    end_day(graph, day.units)
    keep(graph)


@inline
def _follow(day: _Day, graph: Matching, move: Move, start: int, t: int, k: int) -> None:
    """Put a start behind the unit that its crew had last, now that it stands in position t."""
    if t < graph.crews[k]:
        graph.nodes[start + LEAST] = graph.firsts[t * graph.stations + k]
    else:
        graph.nodes[start + LEAST] = 0
        join(graph, start_of(graph, _column_after(day, move, t - graph.crews[k]), k) + WORDS, start, TIME)
    delay(graph, start)


@inline
def _column_after(day: _Day, move: Move, t: int) -> int:
    for index in range(piece_count(move) - 1):
        piece = piece_at(move, index)
        if piece.new <= t < piece.new + piece.length:
            return day.columns[source_of(piece, t - piece.new)]
    return day.columns[t]
