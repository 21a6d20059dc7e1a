"""How a model is to be built, and whether it is small enough."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import singledispatch

from ..core import checks
from ..core.bank import require_one_length
from ..core.errors import UnsupportedError
from ..core.instance import Instance
from ..objectives.base import Objective
from ..objectives.changeovers import Changeovers, SetupCost
from ..objectives.levelling import Variation, resources_of
from ..objectives.own import OwnObjective, OwnRule
from ..objectives.problem import Problem
from ..objectives.rules import BrokenRules, plant_rules
from ..objectives.stoppage import LineStoppage
from ..objectives.urgency import Urgency
from ..objectives.windows import Spacing, ratios_of
from ..objectives.workers import WorkerPolicy
from . import rules
from .automata import tables_of
from .counts import window_terms

FORMULATIONS = ("strengthened", "plain", "completed-work")
_TERMS_AN_ARC = 4
MOST_TERMS = 4_000_000  # beyond this, building alone takes minutes and gigabytes


@dataclass(frozen=True)
class Settings:
    """`floors` are known lower bounds for each station or option. `check` is called often, and may raise to stop."""

    formulation: str = "strengthened"
    floors: Mapping[Objective, Mapping[int, Fraction]] = field(default_factory=dict)
    check: Callable[[], None] = lambda: None

    def __post_init__(self) -> None:
        if self.formulation not in FORMULATIONS:
            raise checks.unknown("formulation", self.formulation, FORMULATIONS)

    @property
    def plain(self) -> bool:
        return self.formulation != "strengthened"


def model_size(problem: Problem) -> int:
    """Roughly the number of terms in the model, without building it."""
    instance = problem.instance
    objectives: list[Objective | OwnRule] = [*problem.objectives, problem.hard_rules, *problem.own_rules]
    a_position = 3 * len(instance.models) + sum(_terms_a_position(each, instance) for each in objectives)
    return a_position * (instance.n_units + len(instance.previous))


def require_buildable(problem: Problem) -> None:
    require_one_length(problem.instance)
    if problem.obstacle:
        raise UnsupportedError(f"{problem.obstacle}; use search or auto")
    if (size := model_size(problem)) > MOST_TERMS:
        raise UnsupportedError(
            f"the exact model would have about {size:,} terms, and the limit is {MOST_TERMS:,}; use search or auto"
        )


@singledispatch
def _terms_a_position(objective: Objective | OwnRule, instance: Instance) -> int:
    return len(instance.models) * max(1, len(instance.stations))


@_terms_a_position.register
def _(objective: WorkerPolicy | LineStoppage, instance: Instance) -> int:
    return len(instance.stations) * (2 * len(instance.models) + 10)


@_terms_a_position.register
def _(objective: Urgency, instance: Instance) -> int:
    return 2 * len(instance.models)


@_terms_a_position.register
def _(objective: Spacing, instance: Instance) -> int:
    return sum(window_terms(instance, ratio.window) for ratio in ratios_of(objective, instance))


@_terms_a_position.register
def _(objective: BrokenRules, instance: Instance) -> int:
    return sum(rules.terms_a_position(rule, instance) for rule in plant_rules(instance, objective))


@_terms_a_position.register
def _(objective: Variation, instance: Instance) -> int:
    return len(resources_of(objective, instance)) * (10 if objective.by_model else len(instance.models) + 10)


@_terms_a_position.register
def _(objective: Changeovers, instance: Instance) -> int:
    return len(instance.models) * (3 * len(instance.models) if isinstance(objective, SetupCost) else 6)


@_terms_a_position.register
def _(objective: OwnObjective | OwnRule, instance: Instance) -> int:
    return sum(_TERMS_AN_ARC * table.costs[0].size + len(instance.models) for (table, _), _ in tables_of(objective))
