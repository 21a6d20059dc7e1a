"""The exact graph of some members side by side. Every sequence that they allow is a walk in it, at just their cost."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...automata.graphs import Graph, graph_on, reach, room_for
from ...automata.machines import machines_of
from ...automata.members import Member
from ...automata.tables import distinct_rows
from ...core.arrays import IntArray
from .goals import Goal
from .hubs import Hub, hub_of


class Product(NamedTuple):
    """Its graph's models are the classes of those that the members cannot tell apart."""

    graph: Graph
    states: IntArray  # (nodes, members)
    classes: IntArray  # (the goal's models,)
    examples: IntArray  # (classes,): one of the goal's models
    demands: IntArray  # (classes,)
    firm: IntArray  # (classes,)
    hub: Hub | None

    @property
    def work(self) -> int:
        """The edges that one sweep over the day looks at."""
        return int((self.graph.starts[:, -1] - self.graph.starts[:, 0])[self.graph.phases].sum())


def product_of(
    goal: Goal, members: Sequence[Member], most_work: float, memory: float, with_hub: bool
) -> Product | None:
    """None if a sweep would look at more edges, or if it would not fit so many bytes while its dual is solved."""
    examples, classes = distinct_rows(np.column_stack([member.inputs for member in members]))
    members = [member.on(examples) for member in members]
    hub = hub_of(members) if with_hub else None
    machines = machines_of(hub.members if hub else members, len(examples) + bool(hub), goal.units, goal.rows)

    # Half of the memory is for what grows with the nodes, and half for what grows with the edges.
    node_bytes = 8 * (goal.units + goal.rows + 6 + len(members)) + 4 * len(machines.offsets)
    edge_bytes = 34 + 8 * goal.rows
    combinations = math.prod(member.states for member in members)
    nodes = room_for(int(max(1, min(memory / 2 / node_bytes, most_work / goal.units, combinations))), machines.starts)
    most_edges = int(min(max(len(examples) * len(machines.offsets), memory / 2 / edge_bytes), 2**31))
    count, edges, root = reach(machines, len(examples), nodes, most_edges, float(most_work))
    if count == 0:
        return None
    graph, states = graph_on(machines, len(examples), nodes, count, root, edges), nodes.states[:count].copy()
    if hub:
        graph.is_hub[:] = states[:, hub.leader] == hub.state
    demands, firm = (np.bincount(classes, counts).astype(np.int64) for counts in (goal.demands, goal.firm))
    return Product(graph, states, classes, examples, demands, firm, hub)
