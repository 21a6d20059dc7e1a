"""An instance together with what is minimised on it."""

import dataclasses
import itertools
from collections.abc import Callable, Collection
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ..core import checks
from ..core.bank import with_length
from ..core.errors import InputError
from ..core.instance import Instance
from ..core.rules.base import PlantRule, keeping_only
from ..core.splitting import with_attributes
from ..core.ticks import exact
from .base import OBJECTIVES, Objective, is_own, require_data
from .changeovers import is_cyclic
from .combined import (
    Lexicographic,
    WeightedSum,
    as_objective,
    compared_attributes,
    natural_objective,
    single_objectives,
    text_of,
)
from .own import OwnObjective, OwnRule
from .rules import BrokenHardRules, BrokenRules, plant_rules
from .urgency import with_urgency_for


class Term(NamedTuple):
    objective: Objective
    weight: Fraction


Level = tuple[Term, ...]


@dataclass(frozen=True)
class Problem:
    """Every objective in one shape: levels in order of importance, each a weighted sum.

    Its instance may have more models than the one given, where the objective tells orders apart by a column.
    """

    instance: Instance
    objective: Objective
    levels: tuple[Level, ...]
    own_rules: tuple[OwnRule, ...] = ()

    @classmethod
    def of(cls, instance: Instance, objective: Objective | str | None) -> "Problem":
        if not isinstance(instance, Instance):
            raise InputError(f"expected an Instance (see mmsp_models.read), not {checks.shown(instance)}")
        chosen = natural_objective(with_attributes(instance)) if objective is None else as_objective(objective)
        instance = with_attributes(instance, compared_attributes(chosen))
        instance = with_urgency_for(instance, single_objectives(chosen))
        apply = _Applied(instance)
        levels = [_terms(level, apply) for level in (chosen.levels if isinstance(chosen, Lexicographic) else [chosen])]
        for level in levels:
            for term in level:
                require_data(term.objective, instance)
        if any(rule.weight for rule in plant_rules(instance, BrokenRules())):
            levels[0] += (Term(BrokenRules(), Fraction(1)),)
        return _with_own(cls(instance, chosen, tuple(levels)), lambda own: own)

    def tabulated(self, is_late: Callable[[], bool] = lambda: False) -> "Problem":
        """With tables for the automata of its own objectives, as far as they fit. Simulating alone needs none."""
        return _with_own(self, lambda own: own.tabulated(is_late))

    def on(self, instance: Instance) -> "Problem":
        """The same terms on a day of other demands, which its own objectives get to see."""
        moved = dataclasses.replace(self, instance=instance)
        return _with_own(moved, lambda own: OwnObjective.of(own.given, own.text, instance))

    def of_length(self, length: int) -> "Problem":
        """With just so many slots, where the instance leaves their number open."""
        instance = with_length(self.instance, length)
        return self if instance is self.instance else self.on(instance)

    def rules_alone(self, labels: Collection[str]) -> "Problem":
        """No objective, and no rules but those of these labels."""
        own_rules = tuple(rule for rule in self.own_rules if rule.label in labels)
        return Problem(keeping_only(self.instance, labels), self.objective, (), own_rules)

    @property
    def text(self) -> str:
        return text_of(self.objective)

    @property
    def own_objectives(self) -> list[OwnObjective]:
        return [objective for objective in self.objectives if isinstance(objective, OwnObjective)]

    @property
    def obstacle(self) -> str:
        """Why the bounds and exact methods cannot see all of it, or "" if they can."""
        hidden = [*self.own_objectives, *(rule.objective for rule in self.own_rules if not rule.bans)]
        return "; ".join(dict.fromkeys(filter(None, (objective.obstacle for objective in hidden))))

    @property
    def rounding(self) -> float:
        """The most by which the first level can differ from the same sum of a user's costs in floating point."""
        own = (
            term.weight * term.objective.rounding for term in self.levels[0] if isinstance(term.objective, OwnObjective)
        )
        return float(sum(own))

    @property
    def objectives(self) -> list[Objective]:
        return list(dict.fromkeys(term.objective for level in self.levels for term in level))

    @property
    def hard_rules(self) -> BrokenHardRules:
        """What must come to 0. If any term says that the order repeats, forbidden set-ups count around the cycle."""
        singles = single_objectives(self.objective)
        return BrokenHardRules(cyclic=any(is_cyclic(each) and not is_own(each) for each in singles))

    def rules(self, *, hard: bool) -> list[PlantRule]:
        """The hard plant rules, or the weighted ones."""
        return plant_rules(self.instance, self.hard_rules if hard else BrokenRules())

    @property
    def hard_rule_names(self) -> list[str]:
        return list(dict.fromkeys(rule.label for rule in [*self.rules(hard=True), *self.own_rules]))

    @property
    def first_term(self) -> Term:
        return self.levels[0][0]

    @property
    def single(self) -> Term | None:
        """The only term, if there is only one."""
        return self.first_term if len(self.levels) == len(self.levels[0]) == 1 else None


def _with_own(problem: Problem, change: Callable[[OwnObjective], OwnObjective]) -> Problem:
    changed: dict[Objective, OwnObjective] = {own: change(own) for own in problem.own_objectives}
    levels = tuple(tuple(Term(changed.get(each, each), weight) for each, weight in level) for level in problem.levels)
    own_rules = tuple(rule for own in changed.values() for rule in own.rules())
    return dataclasses.replace(problem, levels=levels, own_rules=own_rules)


class _Applied:
    """Each of a user's objects is applied to the instance once, and gets a text that no other term has."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._known: dict[int, OwnObjective] = {}

    def __call__(self, objective: Objective) -> Objective:
        if not is_own(objective):
            return objective
        if id(objective) not in self._known:
            taken = {*OBJECTIVES, BrokenRules.name, *map(str, self._known.values())}
            texts = itertools.chain([str(objective)], (f"{objective} #{number}" for number in itertools.count(2)))
            text = next(text for text in texts if text not in taken or OBJECTIVES.get(text) is type(objective))
            self._known[id(objective)] = OwnObjective.of(objective, text, self._instance)
        return self._known[id(objective)]


def _terms(objective: Objective, apply: _Applied) -> Level:
    pairs = objective.terms if isinstance(objective, WeightedSum) else ((objective, 1),)
    return tuple(Term(apply(term), exact(weight)) for term, weight in pairs if weight)
