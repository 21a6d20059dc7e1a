"""The automaton of one tally's deviation from its steady rate."""

from collections.abc import Sequence

from ...automata.form import BuiltInAutomaton, by_model
from ...core.instance import Instance


class Deviation(BuiltInAutomaton):
    """The state is the load so far. Deviations are scaled by the number of units, which makes them whole."""

    start, positional = 0, True

    def __init__(self, instance: Instance, loads: Sequence[int]) -> None:
        lightest = min(loads)
        extra_loads = [load - lightest for load in loads]  # a load that all models share causes no deviation
        self.reads, self._units = by_model(instance, extra_loads), instance.n_units
        self._total = sum(load * demand for load, demand in zip(extra_loads, instance.demands))

    def step(self, so_far: int, load: int, position: int) -> tuple[int, int]:
        so_far = min(so_far + load, self._total)  # no sequence passes the total
        return so_far, (self._units * so_far - (position + 1) * self._total) ** 2
