"""Weighted sums, lexicographic order, and the text form of objectives."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar
from urllib.parse import unquote

from . import checks
from .errors import InputError, located
from .instance import Instance
from .names import listed_name
from .objectives import OBJECTIVES, Objective, UsageVariation, compared_attribute


@dataclass(frozen=True, init=False)
class WeightedSum(Objective):
    """A sum of objectives, each with a weight: `WeightedSum({"setups": 2, "usage-variation": 1})`."""

    name: ClassVar[str] = "weighted-sum"
    terms: tuple[tuple[Objective, float], ...]

    def __init__(self, weights: Mapping[Any, float]) -> None:
        terms = tuple(
            (as_objective(objective), checks.number(weight, f"the weight of {objective}"))
            for objective, weight in checks.mapping(weights, "the weights").items()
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


_TERM = re.compile(
    r"(?:(?P<weight>\d+\.?\d*(?:e-?\d+)?|\.\d+)\s*\*\s*)?"
    r"(?P<name>[\w-]+)\s*"
    r"(?:\((?P<settings>[^()]*)\))?"
)


def as_objective(objective: Objective | str) -> Objective:
    """Accept an objective, or text such as `2*setups + utility-work(regenerate=true) then color-changes`."""
    if isinstance(objective, Objective):
        return objective
    if not isinstance(objective, str):
        raise InputError(f"an objective must be a name or an objective object, not {checks.shown(objective)}")
    levels = [_parse_sum(level) for level in " ".join(objective.split()).split(" then ")]
    return levels[0] if len(levels) == 1 else Lexicographic(levels)


def single_objectives(objective: Objective) -> list[Objective]:
    if isinstance(objective, Lexicographic):
        return [single for level in objective.levels for single in single_objectives(level)]
    if isinstance(objective, WeightedSum):
        return [term for term, weight in objective.terms if weight]
    return [objective]


def compared_attributes(objective: Objective) -> list[str]:
    return [name for single in single_objectives(objective) if (name := compared_attribute(single))]


def natural_objective(instance: Instance) -> Objective:
    """The instance's own objective, or else the first that its data suggests."""
    if instance.objective:
        with located("objective"):
            return as_objective(instance.objective)
    suggested = {
        "utility-work": instance.stations,
        "violated-windows": any(option.window for option in instance.options),
        "setup-cost": instance.setup_costs,
        "part-variation": any(model.parts for model in instance.models),
        "color-changes": all(model.color for model in instance.models),
        "usage-variation": True,
    }
    name = next(name for name, present in suggested.items() if present)
    is_split = instance.orders and any(listed_name(model) != model for model in instance.model_names)
    if name == "usage-variation" and is_split:
        return UsageVariation(attribute="model")  # the planner's own, however rules have split them
    return OBJECTIVES[name]()


def _parse_sum(text: str) -> Objective:
    weights: dict[Objective, float] = {}
    for term in text.split("+"):
        objective, weight = _parse_term(term.strip())
        weights[objective] = weights.get(objective, 0) + weight
    is_one_plain_term = list(weights.values()) == [1]
    return objective if is_one_plain_term else WeightedSum(weights)


def _parse_term(text: str) -> tuple[Objective, float]:
    match = _TERM.fullmatch(text)
    if match is None or match["name"] not in OBJECTIVES:
        raise checks.unknown("objective", match["name"] if match else text, OBJECTIVES)
    settings = {}
    for setting in filter(str.strip, (match["settings"] or "").split(",")):
        key, _, value = (piece.strip() for piece in setting.partition("="))
        settings[key] = {"true": True, "false": False}.get(value.lower(), unquote(value))
    with located(match["name"]):
        return checks.record(OBJECTIVES[match["name"]], settings, "setting"), float(match["weight"] or 1)
