"""The exact graph of the sequences that could meet a target.

A node holds the true state of every member, so nothing is forgotten or left out. There are far too many such nodes, so
a relaxed diagram is the *guide*: a node is built only if the shortest way to it and the guide's shortest way on from it
stay within the target. Every sequence that meets the target and the caps is thus a walk, at just its cost.
"""

from typing import NamedTuple

import numpy as np

from ...automata.graphs import Graph, Nodes, graph_on, room_for, slot_of
from ...automata.machines import Machines, Penalties, advance, penalties_between, weighted_penalty
from ...bounds.lagrangian.diagram import RelaxedDiagram
from ...bounds.lagrangian.goals import Goal
from ...bounds.lagrangian.products import Product
from ...bounds.lagrangian.shortest_paths import NO_WALK
from ...core.arrays import IntArray
from ...native.compiling import jit

_WORDS_A_NODE, _WORDS_AN_EDGE = 8, 2  # of memory; few of the possible edges are built


class _Guide(NamedTuple):
    """Lengths are in 1 / scale steps."""

    graph: Graph
    lengths: IntArray  # (edges,)
    classes: IntArray  # (models,)
    multipliers: IntArray  # (models,)
    row_weights: IntArray  # (rows,): the scale, then the multipliers of the caps
    penalties: Penalties
    states: IntArray  # (nodes, members), of those that may overtake
    penalty_weights: IntArray  # (members,)


class Unfolding:
    """At the multipliers that the guide has when this is made."""

    def __init__(self, goal: Goal, diagram: RelaxedDiagram) -> None:
        dual, (states, weights) = diagram.dual(), diagram.overtaking()
        self._goal, self._paths, self.multipliers = goal, dual.paths(), dual.multipliers
        row_weights = np.append(goal.scale, self.multipliers.caps)
        self._guide = _Guide(
            graph=diagram.product.graph,
            lengths=self._paths.lengths,
            classes=diagram.product.classes,
            multipliers=self.multipliers.demands,
            row_weights=row_weights,
            penalties=penalties_between(goal.members, wanted=weights.sum(axis=0) > 0),
            states=states,
            penalty_weights=row_weights @ weights,
        )

    def nodes_in(self, memory: float) -> int:
        """So many fit these bytes, with their edges and their distances."""
        goal, edges = self._goal, len(self._goal.machines.offsets) * len(self._goal.demands)
        return max(1, int(memory / 8 / (goal.units + len(goal.members) + _WORDS_A_NODE + _WORDS_AN_EDGE * edges)))

    def within(self, target: int, most_nodes: int) -> Product | None:
        """For sequences whose members of row 0 cost at most so many steps. None if there are too many nodes."""
        goal, guide, models = self._goal, self._guide, np.arange(len(self._goal.demands))
        # No such sequence is longer.
        limit = guide.row_weights @ np.append(target, goal.caps_on(goal.members)) - goal.least_worth(guide.multipliers)
        nodes, guides = room_for(most_nodes, goal.machines.starts), np.zeros((most_nodes, 2), np.int64)
        reached: IntArray = np.zeros(1, np.int64)
        for t, after in enumerate(self._paths.distances[1:]):
            goal.run.clock.check()
            reached = _unfold(goal.machines, guide, t, after, int(limit), reached, nodes, guides)
            if not len(reached):
                return None
        graph = graph_on(goal.machines, len(models), nodes, len(reached))
        return Product(graph, nodes.states[: len(reached)], models, models, goal.demands, goal.firm, None)


@jit
def _unfold(
    machines: Machines,
    guide: _Guide,
    t: int,
    after: IntArray,
    limit: int,
    reached: IntArray,
    nodes: Nodes,
    guides: IntArray,  # (nodes, 2): a node of the guide that some history reaches with it, and the penalty of that
) -> IntArray:
    """The distance to each node, new ones too, with one more unit. Empty if they do not fit."""
    graph, count, states = guide.graph, len(reached), nodes.states
    starts, costs = graph.starts[graph.phases[t]], np.zeros(len(guide.row_weights), np.int64)
    following = np.empty(len(guides), np.int64)
    following[:count] = NO_WALK
    if t == 0:
        nodes.slots[slot_of(nodes, 0)], guides[0, 0] = 0, graph.root
    for node in range(len(reached)):
        if reached[node] == NO_WALK:
            continue
        for edge in range(starts[guides[node, 0]], starts[guides[node, 0] + 1]):
            guided = int(graph.targets[edge]) - len(after)
            if reached[node] + guide.lengths[edge] + after[guided] - guides[node, 1] > limit:
                continue
            for model in range(len(guide.classes)):
                if guide.classes[model] != graph.models[edge]:
                    continue
                if not advance(machines, states, node, machines.phases[t], model, states, count, costs):
                    continue
                slot = slot_of(nodes, count)
                if nodes.slots[slot] < 0:
                    if count == len(following):
                        return following[:0]
                    nodes.slots[slot], guides[count, 0], following[count] = count, guided, NO_WALK
                    guides[count, 1] = weighted_penalty(
                        guide.penalties, guide.penalty_weights, guide.states, guided, states, count
                    )
                    count += 1
                length = reached[node] - guide.multipliers[model]
                for row in range(len(costs)):
                    length += costs[row] * guide.row_weights[row]
                following[nodes.slots[slot]] = min(following[nodes.slots[slot]], length)
    return following[:count]
