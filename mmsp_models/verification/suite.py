"""Small instances that tell methods apart, with the awkward cases first."""

import contextlib
import dataclasses
import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from ..api.solving import solve
from ..core.entities import Model, Option, Station
from ..core.errors import InputError
from ..core.instance import Instance
from ..core.names import folded
from ..core.result import Result
from ..objectives.base import Objective
from ..objectives.combined import Lexicographic, WeightedSum, compared_attributes, has_own_terms, single_objectives
from ..objectives.problem import Problem
from ..objectives.urgency import Urgency
from ..objectives.windows import Spacing
from .drawing_banks import with_dues
from .drawing_features import with_random_features
from .drawing_rules import Between, with_attribute, with_random_rules

Simplification = Callable[[Instance], Instance]

# Each case's name, and its arguments of draw().
_AWKWARD: dict[str, dict[str, Any]] = {
    "one unit": {"demands": [1]},
    "one model": {"demands": [4]},
    "zero demand": {"demands": [0, 3, 0, 2, 2]},
    "all distinct": {"demands": [1] * 6},
    "decimals": {"step": 0.01},
    "tenths that meet the border": {"step": 0.1, "cycle": 3, "rooms": (0, 3)},
    "walk times": {"walks": (1, 4)},
    "stations as long as the cycle": {"rooms": (0, 0)},
    "stations shorter than the cycle": {"rooms": (-4, 2)},
    "times above the length": {"spread": (0.4, 2.2)},
    "zero times": {"spread": (-0.6, 1.7)},
    "tied borders": {"cycle": 4, "rooms": (2, 2), "stations": 4},
    "windows longer than the day": {"demands": [2, 2, 1], "windows": (5, 9)},
    "forbidden option": {"most": 0},
}
_DRAWS = 6
_SECONDS_EACH = 60
_COLORS = ("red", "blue", "white")
_PARTS = ("seat", "wheel", "lamp")


def optimum_of(instance: Instance, objective: Objective, time_limit: float) -> Result:
    """Ctrl-C ends the whole verification here, and not just this one run."""
    result = solve(instance, objective, time_limit=time_limit)
    if result.interrupted:
        raise KeyboardInterrupt
    return result


def default_suite(
    objective: Objective, count: int, seed: int, with_rules: bool = False, features: tuple[str, ...] = ()
) -> tuple[Result, ...]:
    """A user's objective may have changed since the last call, so its suite is not kept."""
    return (_suite.__wrapped__ if has_own_terms(objective) else _suite)(objective, count, seed, with_rules, features)


@functools.lru_cache(maxsize=32)
def _suite(
    objective: Objective, count: int, seed: int, with_rules: bool, features: tuple[str, ...]
) -> tuple[Result, ...]:
    """Solved instances. All but every tenth are drawn again while their optimum is 0."""
    random = np.random.default_rng(seed)

    def between(low: int, high: int) -> int:
        return int(random.integers(low, high + 1))

    awkward = list(_AWKWARD.items())
    suite = []
    for number in range(count):
        name, settings = awkward[number] if number < len(awkward) else (f"random {number}", {})
        may_be_zero = number % 10 == 9
        for _ in range(_DRAWS):
            instance = draw(between, objective, name, **settings)
            if features:
                instance = with_random_features(between, instance, features)
            result = (
                _ruled(between, instance, objective) if with_rules else optimum_of(instance, objective, _SECONDS_EACH)
            )
            if result.value or (may_be_zero and result.sequence):
                break
        if result.sequence:  # a user's objective may forbid them all
            suite.append(result)
    return tuple(suite)


def _ruled(between: Between, instance: Instance, objective: Objective) -> Result:
    """Rules are drawn until they can be kept, as weighted ones always can."""
    may_have_no_plan = has_own_terms(objective) or instance.shifts  # their limits may be against an even spread
    if may_have_no_plan and not (result := optimum_of(instance, objective, _SECONDS_EACH)).sequence:
        return result
    while True:
        result = optimum_of(with_random_rules(between, instance), objective, _SECONDS_EACH)
        if result.sequence:
            return result


def draw(
    between: Between,
    objective: Objective | None,
    name: str = "",
    *,
    demands: list[int] | None = None,
    stations: int | None = None,
    cycle: int = 20,
    step: float = 1,
    rooms: tuple[int, int] = (2, 9),
    walks: tuple[int, int] = (0, 0),
    spread: tuple[float, float] = (0.55, 1.45),
    windows: tuple[int, int] = (2, 5),
    most: int | None = None,
) -> Instance:
    """A small instance. Each pair is a range to draw from, and the order of the draws fixes the seeded suite.

    Parameters
    ----------
    between
        The source of whole numbers.
    objective
        The instance has only the data that this needs; or all but due dates, for None.
    cycle, step
        The cycle time is `cycle` steps, and every time, cost and weight is a whole number of steps.
    rooms, walks
        By how many steps a station is longer than the cycle, and how many its walk takes.
    spread
        The work times, in cycles.
    windows, most
        The options' windows, and the first option's maximum.
    """
    if demands is None:
        demands = _demands(between)

    def amount(low: float, high: float) -> float:
        return _in_units(max(0, between(round(low), round(high))), step)

    if stations is None:
        stations = between(2, 4)
    line = []
    for k in range(stations):
        walk = between(*walks)
        longest = 2 * (cycle - walk)  # that the skip policy takes
        length = max(1, min(cycle + between(*rooms), longest))
        line.append(Station(f"S{k + 1}", _in_units(length, step), _in_units(walk, step)))

    ungrouped = [None] * between(2, 4)
    options = []
    for j, group in enumerate([*_groups(objective), *ungrouped]):
        window = between(*windows)
        limit = most if j == 0 and most is not None else between(1, max(1, window // 2))
        options.append(Option(f"O{j + 1}", limit, window, weight=amount(1, 3), group=group))

    names = [_model_name(m) for m in range(len(demands))]
    models = [
        Model(
            model,
            demand,
            times=[amount(cycle * spread[0], cycle * spread[1]) for _ in line],
            options=[option.name for option in options if between(0, 1)],
            color=_COLORS[between(0, len(_COLORS) - 1)],
            parts={part: between(0, 3) for part in _PARTS},
        )
        for model, demand in zip(names, demands)
    ]
    costs = {source: {target: amount(1, 9) for target in names if target != source} for source in names}
    cycle_time = _in_units(cycle, step)
    whole = Instance(models, name=name, cycle_time=cycle_time, stations=line, options=options, setup_costs=costs)
    if objective is None:
        return whole
    for attribute in dict.fromkeys(compared_attributes(objective)):
        if folded(attribute) not in ("model", "color", "colour"):
            whole = with_attribute(between, whole, attribute)
    if any(isinstance(single, Urgency) for single in single_objectives(objective)):
        whole = with_dues(between, whole)
    return whole if has_own_terms(objective) else _trimmed(whole, objective)  # what those need is not known


def without_each_field() -> list[Simplification]:
    """Ways to take one kind of data out of an instance."""

    def clearing(in_models: dict[str, Any], in_instance: dict[str, Any]) -> Simplification:
        def cleared(instance: Instance) -> Instance:
            models = [dataclasses.replace(model, **in_models) for model in instance.models]
            return dataclasses.replace(instance, models=models, **in_instance)

        return cleared

    return [
        clearing(in_models={"times": ()}, in_instance={"stations": (), "cycle_time": None}),
        clearing(in_models={"options": ()}, in_instance={"options": ()}),
        clearing(in_models={"color": None}, in_instance={}),
        clearing(in_models={"parts": {}}, in_instance={}),
        clearing(in_models={"attributes": {}}, in_instance={}),
        clearing(in_models={}, in_instance={"setup_costs": {}}),
    ]


def _demands(between: Between) -> list[int]:
    """Three to five models, and seven to nine units."""
    demands = [1] * between(3, 5)
    for _ in range(between(7, 9) - len(demands)):
        demands[between(0, len(demands) - 1)] += 1
    return demands


def _in_units(steps: int, step: float) -> float:
    return round(steps * step, 6)


def _model_name(index: int) -> str:
    """A to Z, then A1 to Z1, and so on."""
    lap, place = divmod(index, 26)
    letter = chr(ord("A") + place)
    return f"{letter}{lap}" if lap else letter


def _trimmed(instance: Instance, objective: Objective) -> Instance:
    for clear in without_each_field():
        with contextlib.suppress(InputError):  # the objective needs this data
            instance = Problem.of(clear(instance), objective).instance
    return instance


def _groups(objective: Objective | None) -> list[str]:
    """The groups of options that an objective names."""
    if isinstance(objective, Lexicographic):
        return [group for level in objective.levels for group in _groups(level)]
    if isinstance(objective, WeightedSum):
        return [group for term, _ in objective.terms for group in _groups(term)]
    if isinstance(objective, Spacing) and objective.group:
        return [objective.group]
    return []
