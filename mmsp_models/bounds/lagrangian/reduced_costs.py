"""An edge's *reduced cost* is how much longer than a shortest walk any whole walk is that takes it.

The edges of small reduced cost make a small graph that has all the short walks.
"""

import itertools
from collections.abc import Iterator

import numpy as np

from ...automata.graphs import Graph
from ...core.arrays import BoolArray, IntArray
from ...native.compiling import lean
from ...running import Clock
from .shortest_paths import NO_WALK, Paths


def reduced_costs(paths: Paths, within: int, clock: Clock, positions: int | None = None) -> IntArray:
    """(edges,): the least in any position, or in the first so many. It is exact up to `within`, and NO_WALK beyond."""
    reduced = np.full(len(paths.lengths), NO_WALK)
    for _ in itertools.islice(_forward(paths, within, reduced, clock), positions):
        pass
    return reduced


def edges_by_position(paths: Paths, within: int, clock: Clock) -> Iterator[IntArray]:
    """For each position, the edges whose reduced cost there is at most so much."""
    reduced = np.full(len(paths.lengths), NO_WALK)
    for _ in _forward(paths, within, reduced, clock):
        edges = np.flatnonzero(reduced <= within)
        reduced[edges] = NO_WALK
        yield edges


def _forward(paths: Paths, within: int, reduced: IntArray, clock: Clock) -> Iterator[None]:
    """Lower the reduced costs, and pause after each position."""
    graph, nodes = paths.graph, len(paths.graph.may_end)
    reached = np.full(2 * nodes, NO_WALK)
    reached[nodes + graph.root] = -paths.shortest
    for t, phase in enumerate(graph.phases):
        clock.check()
        _step_forward(graph, phase, paths.lengths, paths.distances[t : t + 2].reshape(-1), within, reached, reduced)
        yield


@lean
def _step_forward(
    graph: Graph, phase: int, lengths: IntArray, two_rows: IntArray, within: int, reached: IntArray, reduced: IntArray
) -> None:
    """The second half of `reached` has the distance to each node, less the length of a shortest whole walk."""
    nodes, starts = len(graph.may_end), graph.starts[phase]
    for node in range(nodes):
        reached[node], reached[nodes + node] = reached[nodes + node], NO_WALK
    for node in range(nodes - 1, -1, -1):  # a hub has a lower number than the nodes that lead to it
        if reached[node] != NO_WALK:
            for edge in range(starts[node], starts[node + 1]):
                cost, target = reached[node] + lengths[edge], graph.targets[edge]
                if cost + two_rows[target] <= within:
                    reached[target] = min(reached[target], cost)
                    reduced[edge] = min(reduced[edge], cost + two_rows[target])


def subgraph(graph: Graph, kept: BoolArray) -> Graph:
    """The graph of some edges, with the root and the nodes that they touch."""
    nodes, edges = len(graph.may_end), np.flatnonzero(kept)
    starts = np.searchsorted(edges, graph.starts)
    to_next_position, targets = np.divmod(graph.targets[edges].astype(np.int64), nodes)
    is_used = np.diff(starts).sum(axis=0) > 0
    is_used[targets] = is_used[graph.root] = True
    used, numbers = np.flatnonzero(is_used), np.cumsum(is_used) - 1
    return Graph(
        root=int(numbers[graph.root]),
        phases=graph.phases,
        starts=np.ascontiguousarray(starts[:, np.append(used, nodes)], np.uint32),
        targets=(numbers[targets] + len(used) * to_next_position).astype(np.uint32),
        models=graph.models[edges],
        costs=np.ascontiguousarray(graph.costs[:, edges]),
        finals=np.ascontiguousarray(graph.finals[:, used]),
        may_end=graph.may_end[used],
        is_hub=graph.is_hub[used],
    )
