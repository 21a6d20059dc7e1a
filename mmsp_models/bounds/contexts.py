"""All stations or options at once, with a short memory.

A node of the graph is a *context*: the last few units, and the state in which they leave an empty line. A unit leads
to the longest context that the new history ends with. Forgetting makes the line look emptier than it is; where it
makes a part look later instead, the most that this can cost is refunded. So no walk costs more than its sequence.
Contexts are lengthened where the cheapest priced walks profit from forgetting.
"""

from typing import Any

import numpy as np

from ..native.compiling import inline, jit
from ..running import Run
from ..scaling import Array
from .pricing import Graph, Prices
from .tables import PRICE_SCALE, Steps, Tables, report_ticks

_GROWTH = 1.6
_FORWARD_SAMPLES = 40


class Contexts:
    def __init__(self, run: Run, tables: Tables) -> None:
        self._tables = tables
        self.prices = Prices(tables.demands, run.clock)
        self.states = tables.empty[None].copy()
        self._children = np.full((1, len(tables.demands)), -1, np.int32)
        # Where a later state never leads to an earlier one, no context is ever later than the truth.
        self.refunds = not all(automaton.keeps_order for automaton in tables.automata)
        self._link()

    @property
    def _bytes_a_node(self) -> int:
        return 8 * self._tables.units + 48 * len(self._tables.demands) + 4 * len(self._tables.automata)

    def grow(self, run: Run, nodes: float) -> None:
        """Lengthen contexts and price again, until there are about so many nodes or nothing is forgotten."""
        nodes = min(nodes, run.memory / 4 / self._bytes_a_node)
        while len(self.states) * 1.2 < nodes and self._lengthen(run, int(nodes) - len(self.states)):
            rounds = 6 + len(self._tables.demands)
            self.prices.optimise(self.graph, rounds, lambda bound: report_ticks(run, bound, "contexts"))

    def _lengthen(self, run: Run, room: int) -> bool:
        prices, size = self.prices.best, len(self.states)
        values = self.prices.values(self.graph, prices)
        slack = np.full(self.graph.costs.shape, np.iinfo(np.int64).max)
        reached = np.full(size, np.iinfo(np.int64).max // 2)
        reached[0] = 0
        for t in range(min(self._tables.units, _FORWARD_SAMPLES)):
            run.clock.check()
            reached = _step_forward(self.graph, prices, reached, values[t + 1], slack)
        edges = np.flatnonzero(self._forgets & (slack < np.iinfo(np.int64).max // 4))
        wanted = min(room, max(int(size * (_GROWTH - 1)), 4 * len(prices)))
        edges = edges[np.argsort(slack.ravel()[edges], kind="stable")[:wanted]]
        parents, models = np.divmod(edges, len(prices))
        self._children[parents, models] = size + np.arange(len(edges))
        self._children = np.vstack([self._children, np.full((len(edges), len(prices)), -1, np.int32)])
        self.states = np.vstack([self.states, self._tables.steps.following[models[:, None], self.states[parents]]])
        run.clock.check()
        self._link()
        return len(edges) > 0

    def _link(self) -> None:
        following, costs, self._forgets = _link(self._tables.steps, self.states, self._children)
        finals = self._tables.steps.finals[self.states].sum(axis=1)
        self.graph = Graph(following, costs * PRICE_SCALE, finals * PRICE_SCALE)


@inline
def handicap(steps: Steps, part: int, state: int, other: int) -> Any:
    """The most that going on from one state of a part can cost more than going on from another."""
    first, worst = steps.lane_starts[part], 0
    for x in range(steps.lane_starts[part + 1] - first):
        worst += min(steps.caps[first + x], max(0, steps.lateness[state, x] - steps.lateness[other, x]))
    return worst


@jit
def _link(steps: Steps, states: Array, children: Array) -> Any:
    """Aho and Corasick's construction, breadth first, with the cost of each edge."""
    following = np.zeros(children.shape, np.uint32)
    costs = np.zeros(children.shape, np.int64)
    forgets = np.zeros(children.shape, np.bool_)
    shorter, queue, queued = np.zeros(len(states), np.int64), np.zeros(len(states), np.int64), 1
    for node in queue:
        for model in range(children.shape[1]):
            target = np.int64(following[shorter[node], model])
            child = children[node, model]
            if child >= 0:
                shorter[child], queue[queued], target = target, child, np.int64(child)
                queued += 1
            following[node, model] = target
            cost, differs = 0, False
            for part in range(states.shape[1]):
                cost += steps.costs[model, states[node, part]]
                exact = steps.following[model, states[node, part]]
                if exact != states[target, part]:
                    differs = True
                    cost -= handicap(steps, part, states[target, part], exact)
            costs[node, model], forgets[node, model] = cost, differs
    return following, costs, forgets


@jit
def _step_forward(graph: Graph, prices: Array, reached: Array, after: Array, slack: Array) -> Any:
    """One more unit. `slack` keeps, for each edge, the cost of the cheapest walk through it."""
    unreached = np.iinfo(np.int64).max // 2
    following = np.full(len(reached), unreached)
    for node in range(len(reached)):
        if reached[node] < unreached:
            for model in range(len(prices)):
                cost, target = reached[node] + graph.costs[node, model] - prices[model], graph.following[node, model]
                following[target] = min(following[target], cost)
                slack[node, model] = min(slack[node, model], cost + after[target])
    return following
