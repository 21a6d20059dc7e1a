"""The changeover objectives as data for the models."""

from fractions import Fraction

from ..core.bank import count_range, firm_demands
from ..core.instance import Instance, model_indices
from ..core.ticks import exact
from ..objectives.changeovers import Changeovers, is_cyclic, kinds_of, pair_costs_of


class Neighbours:
    """`before` maps each position that follows another, from 1, to that other one."""

    def __init__(self, objective: Changeovers, instance: Instance) -> None:
        self._objective, self._instance = objective, instance
        self._firm = firm_demands(instance)
        self._kinds, self._costs = kinds_of(objective, instance), pair_costs_of(objective, instance)
        self.cyclic, self.by_pair = is_cyclic(objective), self._costs is not None
        self.before = {t: t - 1 for t in range(2, instance.n_units + 1)}
        if self.cyclic:
            self.before[1] = instance.n_units

    def groups(self) -> list[tuple[int, ...]]:
        """The models of each kind."""
        groups: dict[object, list[int]] = {}
        for model, kind in enumerate(self._kinds):
            groups.setdefault(kind, []).append(model)
        return [tuple(group) for group in groups.values()]

    def cost(self, source: str, target: str) -> Fraction:
        if self._costs is not None:
            return exact(self._costs.get(source, {}).get(target, 0))
        index = model_indices(self._instance)
        return Fraction(self._kinds[index[source]] != self._kinds[index[target]])

    def opening_costs(self) -> list[Fraction]:
        """What each model costs in the first position, beyond any change from the last."""
        if self.cyclic or not self._instance.previous:
            return [Fraction(self._objective.opening_cost)] * len(self._instance.models)
        return [self.cost(self._instance.previous[-1], name) for name in self._instance.model_names]

    def needs_a_start(self, group: tuple[int, ...]) -> bool:
        """Whether a run of this kind must begin somewhere. In a cycle none does if it is the only kind."""
        units = count_range(self._instance, self._firm, group)
        return 0 not in units and not (self.cyclic and self._instance.n_units in units)
