"""Rules and costs that are automata, as the steps of a beam.

The *guide* is the priced graph of those that make the bound. The others are in small graphs, one for each sort of unit
that they watch. In every graph, a node's *outlook* is a soft minimum over all ways on from it, each weighted by the
chance of drawing its models at random. So a count that must be reached later pulls more and more as its end nears.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...bounds.goals import HARD, Goal, Member
from ...bounds.pricing import Prices
from ...bounds.products import Graph, Product, product_of
from ...core.arrays import FloatArray, IntArray
from ...core.errors import UnsupportedError
from ...native.compiling import jit, lean
from ...running.merging import alike

# These affect how well the beam does, not validity.
_SOFTNESS = 0.1  # of the largest cost of an edge
_SIDE_NODES, _EDGES_A_NODE = 3000, 4
_MEMORY_SHARE = 0.5
_TINY = 1e-200
_EDGES_A_CALL = 20_000_000


class _Chart(NamedTuple):
    """A graph with its outlooks. Costs are in steps."""

    graph: Graph
    classes: IntArray  # (the goal's models,)
    costs: FloatArray  # (edges,), with the prices and tolls
    outlooks: FloatArray  # (units + 1, nodes), float32; infinite where no walk goes on


class RuleSteps:
    """A state is a node of each graph. Costs are in steps."""

    def __init__(self, goal: Goal, guide: Sequence[Member], prices: Prices) -> None:
        self.demands, self.telling = goal.demands, slice(None)
        self._goal = goal
        products = list(_products(goal, guide))
        row_weights = np.append(1, prices.tolls / goal.scale)
        self.unit = max(1.0, *(float(each.graph.costs[0].max(initial=0)) for each in products))
        free = np.zeros(len(goal.demands))
        self._charts = [
            self._chart(product, row_weights, free if number else prices.by_model / goal.scale)
            for number, product in enumerate(products)
        ]
        self.start = np.array([[chart.graph.root for chart in self._charts]], np.int32)

    def outlooks(self, t: int, states: IntArray) -> FloatArray:
        outlooks = np.zeros((len(states), len(self.demands)))
        for number, chart in enumerate(self._charts):
            _add_outlooks(chart, t, states, number, outlooks)
        return outlooks

    def advance(self, t: int, states: IntArray, parents: IntArray, models: IntArray) -> tuple[IntArray, FloatArray]:
        following, costs = states[parents], np.zeros(len(parents))
        for number, chart in enumerate(self._charts):
            _follow(chart, t, following, number, models, costs)
        return following, costs

    def _chart(self, product: Product, row_weights: FloatArray, prices: FloatArray) -> _Chart:
        graph, units, softness = product.graph, self._goal.units, _SOFTNESS * self.unit
        costs = row_weights @ graph.costs - prices[product.examples][graph.models]
        weights = np.exp((costs.min(initial=0) - costs) / softness) * (product.demands / units)[graph.models] + _TINY
        outlooks = np.empty((units + 1, len(graph.may_end)), np.float32)
        finals = row_weights @ graph.finals
        outlooks[-1] = np.where(graph.may_end, finals, np.inf)
        ways = (np.exp((finals.min() - finals) / softness) + _TINY) * graph.may_end
        batch = max(1, _EDGES_A_CALL * units // max(1, product.work))
        for stop in range(units, 0, -batch):
            self._goal.run.clock.check()
            ways = _sweep_back(graph, weights, ways, softness, outlooks, max(0, stop - batch), stop)
        return _Chart(graph, product.classes, costs, outlooks)


def _products(goal: Goal, guide: Sequence[Member]) -> Iterator[Product]:
    """The guide's comes first. A member that fits no graph is left to the search afterwards."""
    memory = goal.run.memory * _MEMORY_SHARE
    by_subject: dict[bytes, list[Member]] = defaultdict(list)
    for member in goal.members:
        by_subject[alike(member.inputs[:, None]).tobytes()].append(member)
    leading = product_of(goal, guide, np.inf, memory, with_hub=False)
    if leading is None:
        raise UnsupportedError("the graph does not fit the memory limit")
    yield leading
    most_work = _SIDE_NODES * _EDGES_A_NODE * goal.units
    for members in by_subject.values():
        # A hard rule may be in any number of graphs, and a count looks ahead the better for knowing the gaps.
        listed = [member for member in members if member.row == HARD or member not in guide]
        if not set(listed) <= set(guide):
            together = product_of(goal, listed, most_work, memory, with_hub=False)
            apart = (product_of(goal, [each], most_work, memory, with_hub=False) for each in listed)
            yield from [together] if together else filter(None, apart)


@jit
def _sweep_back(
    graph: Graph, weights: FloatArray, ways: FloatArray, softness: float, outlooks: FloatArray, first: int, stop: int
) -> FloatArray:
    """Fill in some rows of the outlooks. `ways` is the weight of all ways on from each node, up to a common factor."""
    nodes = len(ways)
    for t in range(stop - 1, first - 1, -1):
        starts, earlier = graph.starts[graph.phases[t]], np.zeros(nodes)
        for node in range(nodes):
            total = 0.0
            for edge in range(starts[node], starts[node + 1]):
                total += weights[edge] * ways[graph.targets[edge] - np.uint32(nodes)]
            earlier[node] = total
        ways = earlier / max(earlier.max(), _TINY)
        for node in range(nodes):
            outlooks[t, node] = -softness * np.log(ways[node]) if ways[node] else np.inf
    return ways


@jit
def _add_outlooks(chart: _Chart, t: int, states: IntArray, number: int, outlooks: FloatArray) -> None:
    graph, after = chart.graph, chart.outlooks[t + 1]
    starts, by_class = graph.starts[graph.phases[t]], np.empty(len(chart.classes))
    places = np.full(len(after), -1)  # each node's row is worked out once, for the first label that stands there
    rows = np.empty((min(len(after), len(states)), len(chart.classes)))
    count = 0
    for label in range(len(states)):
        node = states[label, number]
        if places[node] < 0:
            by_class[:] = np.inf
            for edge in range(starts[node], starts[node + 1]):
                by_class[graph.models[edge]] = chart.costs[edge] + after[np.int64(graph.targets[edge]) - len(after)]
            for model in range(len(chart.classes)):
                rows[count, model] = by_class[chart.classes[model]]
            places[node], count = count, count + 1
        row = places[node]
        for model in range(len(chart.classes)):
            outlooks[label, model] += rows[row, model]


@lean
def _follow(chart: _Chart, t: int, states: IntArray, number: int, models: IntArray, costs: FloatArray) -> None:
    graph = chart.graph
    starts = graph.starts[graph.phases[t]]
    for label in range(len(states)):
        edge = np.int64(starts[states[label, number]])
        while graph.models[edge] != chart.classes[models[label]]:
            edge += 1
        states[label, number] = np.int64(graph.targets[edge]) - len(graph.may_end)
        costs[label] += chart.costs[edge]
