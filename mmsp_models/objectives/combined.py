"""Weighted sums, lexicographic order, and the text form of objectives."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar
from urllib.parse import unquote

from ..core import checks
from ..core.bank import is_bank
from ..core.errors import InputError, located
from ..core.instance import Instance
from ..core.names import listed_name
from ..core.urgency import has_dues, model_urgencies, order_urgency
from .base import OBJECTIVES, Objective, compared_attribute, is_own
from .levelling import UsageVariation
from .urgency import LeftOut, Tardiness


@dataclass(frozen=True, init=False)
class WeightedSum(Objective):
    """A sum of objectives, each with a weight: `WeightedSum({"setups": 2, "usage-variation": 1})`.

    A list of (objective, weight) pairs serves too.
    """

    name: ClassVar[str] = "weighted-sum"
    terms: tuple[tuple[Objective, float], ...]

    def __init__(self, weights: Mapping[Any, float] | list[tuple[Any, float]]) -> None:
        is_pairs = isinstance(weights, list) and all(isinstance(pair, tuple) and len(pair) == 2 for pair in weights)
        pairs = list(weights) if is_pairs else checks.mapping(weights, "the weights").items()
        terms = tuple(
            (as_objective(objective), checks.number(weight, f"the weight of {objective}"))
            for objective, weight in pairs
        )
        if not any(weight for _, weight in terms):
            raise InputError("a weighted sum needs a term with a weight above 0")
        if any(isinstance(objective, WeightedSum | Lexicographic) for objective, _ in terms):
            raise InputError("the terms of a weighted sum must be single objectives")
        checks.settle(self, terms=terms)

    def __str__(self) -> str:
        return " + ".join(str(term) if weight == 1 else f"{weight}*{term}" for term, weight in self.terms)


@dataclass(frozen=True, init=False)
class Lexicographic(Objective):
    """Objectives in order of importance: a later one only breaks the ties of those before it."""

    name: ClassVar[str] = "lexicographic"
    levels: tuple[Objective, ...]

    def __init__(self, levels: Sequence[Objective | str]) -> None:
        parsed = tuple(as_objective(level) for level in checks.items(levels, "the levels"))
        if not parsed or any(isinstance(level, Lexicographic) for level in parsed):
            raise InputError("a lexicographic order needs one or more levels, each an objective or a weighted sum")
        checks.settle(self, levels=parsed)

    def __str__(self) -> str:
        return " then ".join(map(str, self.levels))


Loader = Callable[[str, dict[str, object]], Objective]  # of a place such as `file.py:Class`, and the settings

_TERM = re.compile(
    r"(?:(?P<weight>\d+\.?\d*(?:e-?\d+)?|\.\d+)\s*\*\s*)?"
    r"(?P<name>[\w-]+|.+:[\w.]+)\s*"
    r"(?:\((?P<settings>[^()]*)\))?"
)


class ObjectiveText(str):
    """The text form of an objective that no text can name. While it stays in this process, it stands for the object."""

    objective: Objective

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (self[:],)


def text_of(objective: Objective) -> str:
    """What `as_objective` takes for the same objective."""
    if not has_own_terms(objective):
        return str(objective)
    text = ObjectiveText(objective)
    text.objective = objective
    return text


def has_own_terms(objective: Objective) -> bool:
    return any(map(is_own, single_objectives(objective)))


def as_objective(objective: Objective | str, load: Loader | None = None) -> Objective:
    """Accept an objective, or text such as `2*setups + utility-work(regenerate=true) then color-changes`.

    A term such as `file.py:Class` runs code, so it is taken only with a function to `load` it.
    """
    if isinstance(objective, Objective):
        return objective
    if isinstance(objective, ObjectiveText):
        return objective.objective
    if isinstance(objective, type) and issubclass(objective, Objective):
        raise InputError(f"an objective must be an object, not a class: write {objective.__name__}()")
    if not isinstance(objective, str):
        raise InputError(f"an objective must be a name or an objective object, not {checks.shown(objective)}")
    levels = [_parse_sum(level, load) for level in " ".join(objective.split()).split(" then ")]
    return levels[0] if len(levels) == 1 else Lexicographic(levels)


def single_objectives(objective: Objective) -> list[Objective]:
    if isinstance(objective, Lexicographic):
        return [single for level in objective.levels for single in single_objectives(level)]
    if isinstance(objective, WeightedSum):
        return [term for term, weight in objective.terms if weight]
    return [objective]


def compared_attributes(objective: Objective) -> list[str]:
    """The attributes by which it tells units apart."""
    names = []
    for single in single_objectives(objective):
        names += [compared_attribute(single), *checks.items(single.attributes, f"the attributes of {single}")]
    return [checks.text(name, "an attribute") for name in names if name is not None]


def natural_objective(instance: Instance) -> Objective:
    """The instance's own objective, or else the first that its data suggests."""
    if instance.objective:
        with located("objective"):
            return as_objective(instance.objective)
    levels = [*_urgent_levels(instance), *filter(None, [_objective_of_line(instance)])] or [LeftOut()]
    return levels[0] if len(levels) == 1 else Lexicographic(levels)


def _urgent_levels(instance: Instance) -> list[Objective]:
    """Which orders a bank keeps waiting matters more than how smoothly the others run."""
    if not is_bank(instance):
        return []
    urgencies = list(map(order_urgency(instance), instance.orders)) or model_urgencies(instance)
    if not has_dues(instance):
        return [LeftOut(weighted=True)] if len({each.priority for each in urgencies} - {0}) > 1 else []
    # Without shifts the plan's own day is not known for sure, so among later dates, too, the earlier goes first.
    later = {each.due for each in urgencies if each.due is None or each.due > instance.n_units}
    return [Tardiness(), LeftOut(by_due=True)] if len(later) > 1 and not instance.shifts else [Tardiness()]


def _objective_of_line(instance: Instance) -> Objective | None:
    suggested = {
        "utility-work": instance.stations,
        "violated-windows": any(option.window for option in instance.options),
        "setup-cost": instance.setup_costs,
        "part-variation": any(model.parts for model in instance.models),
        "color-changes": all(model.color for model in instance.models),
        "usage-variation": True,
    }
    if is_bank(instance):  # it has no steady rates
        del suggested["part-variation"], suggested["usage-variation"]
    name = next((name for name, present in suggested.items() if present), None)
    is_split = instance.orders and any(listed_name(model) != model for model in instance.model_names)
    if name == "usage-variation" and is_split:
        return UsageVariation(attribute="model")  # the planner's own, however rules have split them
    return OBJECTIVES[name]() if name else None


def _parse_sum(text: str, load: Loader | None) -> Objective:
    terms: list[tuple[Objective, float]] = []  # no dict, as a user's objective need not be hashable
    for term in text.split("+"):
        objective, weight = _parse_term(term.strip(), load)
        at = next((at for at, (known, _) in enumerate(terms) if known == objective), len(terms))
        terms[at : at + 1] = [(objective, weight + sum(earlier for _, earlier in terms[at : at + 1]))]
    return objective if terms == [(objective, 1)] else WeightedSum(terms)


def _parse_term(text: str, load: Loader | None) -> tuple[Objective, float]:
    match = _TERM.fullmatch(text)
    if match is None or not (match["name"] in OBJECTIVES or ":" in match["name"]):
        raise checks.unknown("objective", match["name"] if match else text, OBJECTIVES)
    name, weight = match["name"], float(match["weight"] or 1)
    settings: dict[str, object] = {}
    for setting in filter(str.strip, (match["settings"] or "").split(",")):
        key, _, value = (piece.strip() for piece in setting.partition("="))
        settings[key] = {"true": True, "false": False}.get(value.lower(), unquote(value))
    if name in OBJECTIVES:
        with located(name):
            return checks.record(OBJECTIVES[name], settings, "setting"), weight
    if load is None:
        raise InputError(f"the objective {checks.shown(name)} would run code, which only --objective may do")
    return load(name, settings), weight
