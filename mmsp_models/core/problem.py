"""An instance together with what is minimised on it."""

from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from . import checks
from .combined import (
    Lexicographic,
    WeightedSum,
    as_objective,
    compared_attributes,
    natural_objective,
    single_objectives,
)
from .errors import InputError
from .instance import Instance
from .objective_data import require_data
from .objectives import BrokenHardRules, BrokenRules, Objective, is_cyclic
from .rules import PlantRule, plant_rules
from .splitting import with_attributes
from .ticks import exact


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

    @classmethod
    def of(cls, instance: Instance, objective: Objective | str | None) -> "Problem":
        if not isinstance(instance, Instance):
            raise InputError(f"expected an Instance (see mmsp_models.read), not {checks.shown(instance)}")
        chosen = natural_objective(with_attributes(instance)) if objective is None else as_objective(objective)
        levels = [_terms(level) for level in (chosen.levels if isinstance(chosen, Lexicographic) else [chosen])]
        instance = with_attributes(instance, compared_attributes(chosen))
        for level in levels:
            for term in level:
                require_data(term.objective, instance)
        if any(rule.weight for rule in plant_rules(instance, BrokenRules())):
            levels[0] += (Term(BrokenRules(), Fraction(1)),)
        return cls(instance, chosen, tuple(levels))

    @property
    def objectives(self) -> list[Objective]:
        return list(dict.fromkeys(term.objective for level in self.levels for term in level))

    @property
    def hard_rules(self) -> BrokenHardRules:
        """What must come to 0. If any term says that the order repeats, forbidden set-ups count around the cycle."""
        return BrokenHardRules(cyclic=any(map(is_cyclic, single_objectives(self.objective))))

    def rules(self, *, hard: bool) -> list[PlantRule]:
        """The hard plant rules, or the weighted ones."""
        return plant_rules(self.instance, self.hard_rules if hard else BrokenRules())

    @property
    def hard_rule_names(self) -> list[str]:
        return list(dict.fromkeys(rule.label for rule in self.rules(hard=True)))

    @property
    def first_term(self) -> Term:
        return self.levels[0][0]

    @property
    def single(self) -> Term | None:
        """The only term, if there is only one."""
        return self.first_term if len(self.levels) == len(self.levels[0]) == 1 else None


def _terms(objective: Objective) -> Level:
    pairs = objective.terms if isinstance(objective, WeightedSum) else ((objective, 1),)
    return tuple(Term(term, exact(weight)) for term, weight in pairs if weight)
