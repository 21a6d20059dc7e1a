"""The product of some automata as a graph. A node is a state of each, and an edge is a unit that none of them forbids.

The nodes are rows of states, found through a hash table. The rows after the last node are scratch space.
"""

from typing import NamedTuple

import numpy as np

from ..core.arrays import BoolArray, IntArray
from ..native.compiling import inline, jit
from .machines import Machines, advance, final_costs

# These affect speed, not validity.
_HASH_FACTOR = 1_000_003
_HASH_MASK = 2**40 - 1


class Graph(NamedTuple):
    """In position t, a node's edges are `starts[phases[t], node]` up to those of the next node.

    An edge to a *hub* places no unit (see bounds/lagrangian/hubs.py). Its model is one more than the last.
    """

    root: int
    phases: IntArray  # (units,)
    starts: IntArray  # (phases, nodes + 1), uint32
    targets: IntArray  # (edges,), uint32: `nodes` plus the next node; or else a hub, which has a lower number
    models: IntArray  # (edges,), uint16
    costs: IntArray  # (rows, edges), in steps
    finals: IntArray  # (rows, nodes), in steps
    may_end: BoolArray  # (nodes,)
    is_hub: BoolArray  # (nodes,)


class Nodes(NamedTuple):
    states: IntArray  # (the most nodes + 2, entries)
    slots: IntArray  # each holds a node's number, or -1


def room_for(most_nodes: int, start: IntArray) -> Nodes:
    """The first row holds the start, which is not yet entered."""
    states = np.empty((most_nodes + 2, len(start)), np.int64)
    states[0] = start
    return Nodes(states, np.full(1 << (2 * most_nodes + 2).bit_length(), -1, np.int32))


@inline
def slot_of(nodes: Nodes, row: int) -> int:
    """Where the hash table has the node with the states of this row, or else has room for it."""
    states, slots, slot = nodes.states, nodes.slots, 0
    for k in range(states.shape[1]):
        slot = (slot + int(states[row, k])) * _HASH_FACTOR & _HASH_MASK
    slot = (slot ^ slot >> 17) & (len(slots) - 1)
    while slots[slot] >= 0:
        equal = True
        for k in range(states.shape[1]):
            equal &= states[slots[slot], k] == states[row, k]
        if equal:
            break
        slot = (slot + 1) & (len(slots) - 1)
    return slot


@jit
def reach(machines: Machines, models: int, nodes: Nodes, most_edges: int, most_work: float) -> tuple[int, int, int]:
    """Enter every node that can be reached, breadth first. Returns the nodes (0 if too many), the edges and the root.

    Work is the edges that one sweep over the day looks at.
    """
    positions, no_costs = np.zeros(len(machines.offsets), np.int64), np.zeros(0, np.int64)
    for phase in machines.phases:
        positions[phase] += 1
    count = _enter(machines, models, nodes, 0, no_costs)
    root, node, edges, work = count - 1, 0, 0, 0
    while node < count:
        for phase in range(len(positions)):
            for model in range(len(machines.inputs)):
                if count + 1 >= len(nodes.states):
                    return 0, 0, 0
                if advance(machines, nodes.states, node, phase, model, nodes.states, count, no_costs):
                    count = _enter(machines, models, nodes, count, no_costs)
                    edges, work = edges + 1, work + positions[phase]
        if edges > most_edges or work > most_work:
            return 0, 0, 0
        node += 1
    return count, edges, root


@inline
def _enter(machines: Machines, models: int, nodes: Nodes, count: int, no_costs: IntArray) -> int:
    """Make a node of the row `count` if it is new, after its hub if that is new too. Returns the number of nodes."""
    states, slots = nodes
    if slots[slot_of(nodes, count)] >= 0:
        return count
    has_hub = len(machines.inputs) > models and advance(machines, states, count, 0, models, states, count + 1, no_costs)
    if has_hub and slots[slot_of(nodes, count + 1)] < 0:
        for k in range(states.shape[1]):
            states[count, k], states[count + 1, k] = states[count + 1, k], states[count, k]
        slots[slot_of(nodes, count)] = count
        count += 1
    slots[slot_of(nodes, count)] = count
    return count + 1


def graph_on(machines: Machines, models: int, nodes: Nodes, count: int, root: int = 0, edges: int = 0) -> Graph:
    """All the edges between so many nodes. If their number is not given, that takes a second pass."""
    finals, may_end = final_costs(machines, nodes.states[:count])
    while True:
        graph = Graph(
            root=root,
            phases=machines.phases,
            starts=np.zeros((len(machines.offsets), count + 1), np.uint32),
            targets=np.zeros(edges, np.uint32),
            models=np.zeros(edges, np.uint16),
            costs=np.zeros((len(machines.weights), edges), np.int64),
            finals=finals.T.copy(),
            may_end=may_end,
            is_hub=np.zeros(count, bool),
        )
        if (edges := _link(machines, models, nodes, graph)) == len(graph.targets):
            return graph


@jit
def _link(machines: Machines, models: int, nodes: Nodes, graph: Graph) -> int:
    """Fill in the edges for which there is room. Returns how many there are."""
    count, edge, costs = len(graph.may_end), 0, np.zeros(len(graph.costs), np.int64)
    for phase in range(len(graph.starts)):
        for node in range(count):
            graph.starts[phase, node] = edge
            for model in range(len(machines.inputs)):
                if advance(machines, nodes.states, node, phase, model, nodes.states, count, costs):
                    target = nodes.slots[slot_of(nodes, count)]
                    if target >= 0 and edge < len(graph.targets):
                        graph.targets[edge], graph.models[edge] = target if model == models else count + target, model
                        for row in range(len(costs)):
                            graph.costs[row, edge] = costs[row]
                    edge += target >= 0
        graph.starts[phase, count] = edge
    return edge
