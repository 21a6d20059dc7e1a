"""Free interruption as a weighted bipartite matching, kept optimal by the Hungarian method while its graph changes.

A *task* is one unit at one station. It has two nodes, whose values are how late it starts and how long before the
station's end it finishes. Each condition asks two values, one of each side, to add up to some *need*:

    OWN    its own two: the station's length less the work. What they have beyond that is utility work
    TIME   a finish, and the start of that crew's next unit: the room
    LINE   a finish, and the start of that unit at the next station: the overlap

The least weighted sum of the values is a vertex cover, and the flows on the edges are its dual. A task's values add
up to its station's length at most, as no work is negative; a flow below 0 on its own edge is the dual of that.
The values are optimal once every node has sent its weight, or has its least value, and only tight edges have flow.

All arrays are flat, so that a kernel can take them as pointers. A node is the offset of its record.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import IntArray, Word
from ..native.compiling import inline, lean

OWN, TIME, LINE = range(3)  # a node's edges
# The words of a record. The last three each have one for every edge.
VALUE, LEAST, SPARE, WEIGHT, LENGTH, _VERSION, _SELF = range(7)
PARTNER, NEED, FLOW, WORDS = 7, 10, 13, 16
NOBODY = -1
_SEARCH, _DISTANCE, _EDGE, _LABEL_WORDS = range(4)  # a node's label in a search
TOTAL, _KEPT_TOTAL, _SAVED, _NOW, _SEARCHES, _COUNTERS = range(6)
_FAR = 2**62


class Matching(NamedTuple):
    """A *column* has the tasks of one unit. Each is a start's record, and then a finish's."""

    needs: IntArray  # (models + 1, stations), in ticks. The last row is for the columns that end the day
    rooms: IntArray  # (stations,), like the next four
    overlaps: IntArray
    lengths: IntArray
    crews: IntArray
    weights: IntArray
    firsts: IntArray  # (most_crews, stations): where each crew meets its first unit
    stations: int
    most_crews: int
    no_model: int
    regenerates: int
    nodes: IntArray
    saved: IntArray  # the records that have changed since the last `keep`, as they were
    labels: IntArray
    reached: IntArray
    heap: IntArray  # pairs of a distance and a node
    counters: IntArray


def with_room(line: Matching, units: int) -> Matching:
    """The same line, with space of its own for so many units and the end of the day."""
    nodes = 2 * line.stations * (units + line.most_crews)
    counters = np.zeros(_COUNTERS, np.int64)
    counters[_NOW] = 1
    return line._replace(
        nodes=np.empty(nodes * WORDS, np.int64),
        saved=np.empty(nodes * WORDS, np.int64),
        labels=np.zeros(nodes * _LABEL_WORDS, np.int64),
        reached=np.empty(nodes, np.int64),
        heap=np.empty(2 * (3 * nodes + 1), np.int64),
        counters=counters,
    )


@inline
def start_of(graph: Matching, column: int, k: int) -> int:
    return 2 * WORDS * (column * graph.stations + k)


@inline
def clear(graph: Matching) -> None:
    graph.counters[TOTAL] = 0
    keep(graph)


@inline
def keep(graph: Matching) -> None:
    """`undo` comes back to here."""
    graph.counters[_KEPT_TOTAL], graph.counters[_SAVED] = graph.counters[TOTAL], 0
    graph.counters[_NOW] += 1


@lean
def undo(graph: Matching) -> None:
    for at in range(0, graph.counters[_SAVED], WORDS):
        node = graph.saved[at + _SELF]
        for word in range(WORDS):
            graph.nodes[node + word] = graph.saved[at + word]
    graph.counters[TOTAL] = graph.counters[_KEPT_TOTAL]
    keep(graph)


@inline
def _save(graph: Matching, node: int) -> None:
    if graph.nodes[node + _VERSION] != graph.counters[_NOW]:
        at = graph.counters[_SAVED]
        for word in range(WORDS):
            graph.saved[at + word] = graph.nodes[node + word]
        graph.nodes[node + _VERSION], graph.counters[_SAVED] = graph.counters[_NOW], at + WORDS


@inline
def _raise(graph: Matching, node: int, by: int) -> None:
    _save(graph, node)
    graph.nodes[node + VALUE] += by
    graph.counters[TOTAL] += by * graph.nodes[node + WEIGHT]


@inline
def _send(graph: Matching, node: int, edge: int, amount: int) -> None:
    for end in (node, graph.nodes[node + PARTNER + edge]):
        _save(graph, end)
        graph.nodes[end + FLOW + edge] += amount
        graph.nodes[end + SPARE] -= amount


@inline
def join(graph: Matching, finish: int, start: int, edge: int) -> None:
    _save(graph, finish)
    _save(graph, start)
    graph.nodes[finish + PARTNER + edge], graph.nodes[start + PARTNER + edge] = start, finish


@inline
def part(graph: Matching, start: int) -> None:
    """From the crew's unit before it."""
    finish = graph.nodes[start + PARTNER + TIME]
    _save(graph, start)
    if finish != NOBODY:
        _send(graph, start, TIME, -graph.nodes[start + FLOW + TIME])
        graph.nodes[finish + PARTNER + TIME] = graph.nodes[start + PARTNER + TIME] = NOBODY


@inline
def _lateness(graph: Matching, start: int) -> int:
    """How much later it must be for the tasks before it."""
    earliest = graph.nodes[start + LEAST]
    for edge in (TIME, LINE):
        finish = graph.nodes[start + PARTNER + edge]
        if finish != NOBODY:
            earliest = max(earliest, graph.nodes[start + NEED + edge] - graph.nodes[finish + VALUE])
    return earliest - graph.nodes[start + VALUE]


@lean
def append(graph: Matching, t: int, model: Word, idle_crews: int) -> None:
    """Column t, after all those before it. Stations with at most `idle_crews` crews have no weight in it."""
    nodes = graph.nodes
    for k in range(graph.stations):
        start, need = start_of(graph, t, k), graph.needs[model * graph.stations + k]
        finish, weight = start + WORDS, graph.weights[k] * (graph.crews[k] > idle_crews)
        for node in (start, finish):
            for word in range(WORDS):
                nodes[node + word] = 0
            nodes[node + _SELF], nodes[node + _VERSION] = node, graph.counters[_NOW]
            nodes[node + PARTNER + OWN], nodes[node + NEED + OWN] = node ^ WORDS, need
            nodes[node + PARTNER + TIME], nodes[node + NEED + TIME] = NOBODY, graph.rooms[k]
            nodes[node + PARTNER + LINE], nodes[node + LENGTH] = NOBODY, graph.lengths[k]
        nodes[start + WEIGHT] = nodes[start + SPARE] = weight
        if t < graph.crews[k]:
            nodes[start + LEAST] = graph.firsts[t * graph.stations + k]
        else:
            join(graph, start_of(graph, t - graph.crews[k], k) + WORDS, start, TIME)
        if model != graph.no_model:
            nodes[finish + WEIGHT] = nodes[finish + SPARE] = weight
            graph.counters[TOTAL] -= weight * need
            if graph.overlaps[k]:
                join(graph, start - WORDS, start, LINE)
                nodes[start + NEED + LINE] = nodes[start - WORDS + NEED + LINE] = graph.overlaps[k]
        _raise(graph, start, _lateness(graph, start))
        if model != graph.no_model and need >= nodes[start + VALUE]:  # the work fits, which is the common case
            _raise(graph, finish, need - nodes[start + VALUE])
            _send(graph, start, OWN, weight)
        else:
            _settle(graph, start)


@lean
def end_day(graph: Matching, units: int) -> None:
    """Each crew's next start is the start of one more task, which has no work. It costs only with regeneration."""
    for offset in range(graph.most_crews):
        append(graph, units + offset, graph.no_model, offset if graph.regenerates else graph.most_crews)


@lean
def delay(graph: Matching, first: int) -> None:
    """Make a start as late as its new neighbour needs. If that passes its finish, those behind it follow."""
    nodes, waiting = graph.nodes, 1
    graph.reached[0] = first
    while waiting:
        waiting -= 1
        start = graph.reached[waiting]
        finish, late = start + WORDS, _lateness(graph, start)
        if late > 0:
            _raise(graph, start, late)
            passed = nodes[start + VALUE] + nodes[finish + VALUE] - nodes[start + LENGTH]
            if passed > 0 or nodes[start + FLOW + OWN] < 0:
                _withdraw(graph, finish)
            _withdraw(graph, start)
            if passed > 0:
                _raise(graph, finish, -passed)
                for edge in (TIME, LINE):
                    if nodes[finish + PARTNER + edge] != NOBODY:
                        graph.reached[waiting] = nodes[finish + PARTNER + edge]
                        waiting += 1


@inline
def _withdraw(graph: Matching, node: int) -> None:
    for edge in range(3):
        if graph.nodes[node + FLOW + edge]:
            _send(graph, node, edge, -graph.nodes[node + FLOW + edge])


@lean
def settle_changed(graph: Matching) -> None:
    for at in range(0, graph.counters[_SAVED], WORDS):
        _settle(graph, graph.saved[at + _SELF])


@inline
def _settle(graph: Matching, root: int) -> None:
    while graph.nodes[root + SPARE] > 0 and graph.nodes[root + VALUE] > graph.nodes[root + LEAST]:
        _augment(graph, root, _shortest_path(graph, root))


@inline
def _label(node: int) -> int:
    return node // WORDS * _LABEL_WORDS


@inline
def _is_outer(node: int, root: int) -> bool:
    """Whether it is on the root's side."""
    return (node ^ root) & WORDS == 0


@lean
def _shortest_path(graph: Matching, root: int) -> int:
    """Dijkstra's search, to an inner node with weight to spare, or an outer one that comes down to its least value.

    The values move so that the path to it is tight. Returns that node.
    """
    nodes, labels = graph.nodes, graph.labels
    search = graph.counters[_SEARCHES] = graph.counters[_SEARCHES] + 1
    labels[_label(root) + _SEARCH], labels[_label(root) + _DISTANCE] = search, 0
    size, count, best, end = _push(graph.heap, 0, 0, root), 0, _FAR, root
    while size and graph.heap[0] < best:
        distance, node = graph.heap[0], graph.heap[1]
        size = _pop(graph.heap, size)
        if distance > labels[_label(node) + _DISTANCE]:
            continue
        graph.reached[count], count = node, count + 1
        is_outer = _is_outer(node, root)
        if is_outer and distance + nodes[node + VALUE] - nodes[node + LEAST] < best:
            best, end = distance + nodes[node + VALUE] - nodes[node + LEAST], node
        elif not is_outer and nodes[node + SPARE] > 0:
            best, end = distance, node
        for edge in range(3):
            further, other = distance + _reduced_cost(nodes, node, edge, is_outer), nodes[node + PARTNER + edge]
            if further < best:
                at = _label(other)
                if labels[at + _SEARCH] != search or further < labels[at + _DISTANCE]:
                    labels[at + _SEARCH], labels[at + _DISTANCE], labels[at + _EDGE] = search, further, edge
                    size = _push(graph.heap, size, further, other)
    for index in range(count):
        node = graph.reached[index]
        change = best - labels[_label(node) + _DISTANCE]
        if change:
            _raise(graph, node, -change if _is_outer(node, root) else change)
    return end


@inline
def _reduced_cost(nodes: IntArray, node: int, edge: int, is_outer: bool) -> int:
    """Of more flow from an outer node, or of less from an inner one."""
    other, flow = nodes[node + PARTNER + edge], nodes[node + FLOW + edge]
    if other == NOBODY:
        return _FAR
    both = nodes[node + VALUE] + nodes[other + VALUE]
    if is_outer:
        return 0 if flow < 0 else both - nodes[node + NEED + edge]
    if flow > 0:
        return 0
    return nodes[node + LENGTH] - both if edge == OWN else _FAR


@lean
def _augment(graph: Matching, root: int, end: int) -> None:
    """As far as the ends allow, and until some flow on the way is back at 0."""
    nodes = graph.nodes
    amount, node = nodes[root + SPARE] if _is_outer(end, root) else min(nodes[root + SPARE], nodes[end + SPARE]), end
    while node != root:
        edge = graph.labels[_label(node) + _EDGE]
        against = nodes[node + FLOW + edge] if _is_outer(node, root) else -nodes[node + FLOW + edge]
        if against > 0:
            amount = min(amount, against)
        node = nodes[node + PARTNER + edge]
    node = end
    while node != root:
        edge = graph.labels[_label(node) + _EDGE]
        _send(graph, node, edge, -amount if _is_outer(node, root) else amount)
        node = nodes[node + PARTNER + edge]


@inline
def _push(heap: IntArray, size: int, distance: int, node: int) -> int:
    """numba's heapq needs lists, which a kernel cannot hold."""
    at = size
    while at and heap[2 * ((at - 1) // 2)] > distance:
        parent = (at - 1) // 2
        heap[2 * at], heap[2 * at + 1], at = heap[2 * parent], heap[2 * parent + 1], parent
    heap[2 * at], heap[2 * at + 1] = distance, node
    return size + 1


@inline
def _pop(heap: IntArray, size: int) -> int:
    size, at = size - 1, 0
    while 2 * at + 1 < size:
        left, right = 2 * at + 1, 2 * at + 2
        child = right if right < size and heap[2 * right] < heap[2 * left] else left
        if heap[2 * child] >= heap[2 * size]:
            break
        heap[2 * at], heap[2 * at + 1], at = heap[2 * child], heap[2 * child + 1], child
    heap[2 * at], heap[2 * at + 1] = heap[2 * size], heap[2 * size + 1]
    return size
