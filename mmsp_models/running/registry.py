"""The methods by name: what each serves, and the parameters that it takes."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from ..core import checks
from ..core.bank import require_fixed_mix
from ..core.errors import InputError, UnsupportedError
from ..core.station_features import require_plain
from ..objectives.base import OBJECTIVES, Objective
from ..objectives.problem import Problem
from ..objectives.rules import BrokenRules
from ..objectives.urgency import LeftOut
from ..objectives.workers import WorkerPolicy

Function = TypeVar("Function", bound=Callable[..., None])
METHODS: dict[str, "Method"] = {}


@dataclass(frozen=True)
class Method:
    """`serves` lists classes of single objectives. If it is empty, every objective and weighted sum is served.

    A `general` method takes any sum or lexicographic order of those that it serves, all plant rules, and order banks.
    """

    name: str
    function: Callable[..., None]
    source: str
    serves: tuple[type[Objective], ...]
    exact: bool
    general: bool

    @property
    def objectives(self) -> list[str]:
        """Only a general method serves a bank, without which nothing is left out."""
        served = [(name, kind) for name, kind in OBJECTIVES.items() if issubclass(kind, self.serves or Objective)]
        return [name for name, kind in served if self.general or kind is not LeftOut]

    @property
    def parameters(self) -> dict[str, Any]:
        listed = inspect.signature(self.function).parameters.values()
        return {each.name: each.default for each in listed if each.kind is each.KEYWORD_ONLY}

    def check(self, problem: Problem) -> None:
        """Refuse a problem that this method would not solve as it is stated."""
        if self.general:
            for objective in problem.objectives:
                if not isinstance(objective, (BrokenRules, *(self.serves or [Objective]))):
                    raise UnsupportedError(f"it does not serve {objective}, only {', '.join(self.objectives)}")
            return
        require_fixed_mix(problem.instance, "it")
        rules = [*problem.rules(hard=True), *(rule for rule in problem.own_rules if rule.bans)]
        unhonoured = list(dict.fromkeys(rule.words for rule in rules))
        if self.serves and BrokenRules() in problem.objectives:
            unhonoured.append("weighted rules")
        if unhonoured:
            raise UnsupportedError(f"it cannot honour {' or '.join(unhonoured)}; use auto, search, dp, cp-sat or highs")
        if len(problem.levels) > 1:
            raise UnsupportedError("it does not take a lexicographic order; use auto, search, dp, cp-sat or highs")
        if self.serves and not (problem.single and isinstance(problem.single.objective, self.serves)):
            raise UnsupportedError(f"it does not serve {problem.objective}, only {', '.join(self.objectives)}")
        if self.serves and isinstance(problem.first_term.objective, WorkerPolicy):  # the papers' own arithmetic
            require_plain(problem.instance.stations, "it")

    def checked_parameters(self, given: object) -> dict[str, Any]:
        """Each value must be of its default's type."""
        defaults = self.parameters
        checked: dict[str, Any] = {}
        for name, value in checks.mapping(given, "parameters").items():
            if name not in defaults:
                raise checks.unknown("parameter", name, defaults)
            if isinstance(defaults[name], str):
                checked[name] = checks.text(value, name)
            elif isinstance(defaults[name], int):
                checked[name] = checks.whole(value, name)
            else:
                checked[name] = checks.amount(value, name)
        return checked


def method(
    name: str, source: str = "", *serves: type[Objective], exact: bool = False, general: bool = False
) -> Callable[[Function], Function]:
    """Register `function(run, *, parameter=default, ...)`, which reports through `run.offer` and `run.raise_bound`."""

    def register(function: Function) -> Function:
        METHODS[name] = Method(name, function, source, serves, exact, general)
        return function

    return register


def require(holds: bool, message: str) -> None:
    """Check a method's parameters."""
    if not holds:
        raise InputError(message)
