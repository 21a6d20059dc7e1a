"""Reduced-cost fixing: what is left of an exact graph for the sequences that meet a target."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ...automata.graphs import Graph
from ...bounds.lagrangian.reduced_costs import edges_by_position, reduced_costs, subgraph
from ...bounds.lagrangian.shortest_paths import Paths
from ...core.arrays import IntArray
from ...running import Clock


class Fixing(NamedTuple):
    """A sequence that meets the target and the caps takes only edges with a reduced cost of at most `within`."""

    paths: Paths  # in 1 / scale steps, as is `within`; the graph has no hubs
    within: int
    target: int  # in steps
    multipliers: IntArray  # (models,), of the demands

    @property
    def graph(self) -> Graph:
        return self.paths.graph

    def survivors(self, clock: Clock) -> Graph:
        return subgraph(self.graph, reduced_costs(self.paths, self.within, clock) <= self.within)

    def edges_by_position(self, clock: Clock) -> Iterator[IntArray]:
        return edges_by_position(self.paths, self.within, clock)

    def ends(self, edges: IntArray) -> tuple[IntArray, IntArray]:
        """Their sources and their targets."""
        graph, nodes = self.graph, len(self.graph.may_end)
        sources = (np.searchsorted(graph.starts.ravel(), edges, side="right") - 1) % (nodes + 1)
        return sources, graph.targets[edges].astype(np.int64) - nodes
