"""An automaton that someone else wrote, with every answer checked and every cost a whole number of millionths."""

import math
import numbers
import traceback
import warnings
from collections.abc import Hashable, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from ..core import limits
from ..core.errors import InputError, PrecisionWarning
from ..core.instance import Instance, model_indices
from ..core.ticks import exact, plain_number
from .form import Automaton, State
from .tables import FORBIDDEN

MILLIONTH = Fraction(1, 10**limits.DECIMALS)
_MILLION = 10**limits.DECIMALS
_PAIRS = tuple, list
_NOISE = 1e-3, 1e-13  # of a float: in millionths, and as a share of it


class CostReader:
    """Turns a user's cost into millionths, or into FORBIDDEN. It warns the first time that it has to round."""

    def __init__(self) -> None:
        self._has_warned = False

    def in_millionths(self, cost: Any) -> int:
        if type(cost) is int and cost >= 0:
            return cost * _MILLION
        if not isinstance(cost, float | np.bool_ | numbers.Real | Decimal) or cost != cost:
            raise InputError(f"its cost must be a number, not {cost!r:.60}")
        if cost == math.inf:
            return FORBIDDEN
        is_exact = isinstance(cost, numbers.Rational | Decimal)
        scaled = (int(cost) if isinstance(cost, numbers.Integral) else cost if is_exact else float(cost)) * _MILLION
        if not -_NOISE[0] < scaled < math.inf:
            raise InputError(
                f"its cost must not be negative, but is {cost}" if cost < 0 else f"{cost} is too large a cost"
            )
        whole = round(scaled)
        if not self._has_warned and abs(scaled - whole) > _NOISE[0] + _NOISE[1] * whole:
            message = f"costs with more than {limits.DECIMALS} decimal places are rounded to {limits.DECIMALS}"
            warnings.warn(message, PrecisionWarning, stacklevel=1)
            self._has_warned = True
        return whole


def blamed(place: str, error: Exception) -> InputError:
    """The error to raise for one that a user's code has caused."""
    if type(error) is InputError:
        return InputError(f"{place}: {error}")
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return InputError(f"{place}: it raised {type(error).__name__}: {error} (in {frame.name}, line {frame.lineno})")


class CheckedAutomaton:
    """Units are model indices here. A forbidden step leaves the state as it was, whatever state it names."""

    def __init__(self, given: Automaton, instance: Instance, title: str, costs: CostReader) -> None:
        self._given, self._instance, self.title, self._costs = given, instance, title, costs
        self._is_positional = given.positional or given.phase is not None
        self.weight = given.weight if isinstance(given.weight, Fraction) else exact(given.weight)
        try:
            self.start = _hashable(given.start)
            # A model that is neither ordered nor on the line is never shown to it.
            self._inputs = {
                m: _hashable(given.reads(model), "input") if given.reads else model
                for m, model in enumerate(instance.models)
                if model.demand or model.name in instance.previous
            }
            positions = range(-len(instance.previous) * given.reads_previous, instance.n_units)
            self._phases = {t: _hashable(given.phase(t), "phase") for t in positions} if given.phase else {}
        except Exception as error:
            raise blamed(title, error) from error
        for position in range(positions.start, 0):
            self.start = self._answer(self.start, model_indices(instance)[instance.previous[position]], position)[0]

    def input_key(self, model: int) -> Hashable:
        """Equal for models that it cannot tell apart."""
        return self._inputs[model] if self._given.reads else model

    def phase_key(self, position: int) -> Hashable:
        return self._phases.get(position, position) if self._is_positional else None

    def step(self, state: State, model: int, position: int, twice: bool = False) -> tuple[State, int]:
        after, cost = self._answer(state, model, position, twice)
        return state if cost == FORBIDDEN else after, cost

    def final(self, state: State, twice: bool = False) -> int:
        if self._given.final is None:
            return 0
        try:
            cost = self._costs.in_millionths(self._given.final(state))
            if twice and (again := self._costs.in_millionths(self._given.final(state))) != cost:
                raise _inconsistent(_cost_text(cost), _cost_text(again))
            return cost
        except Exception as error:
            raise blamed(self._place(state), error) from error

    def costs_along(self, sequence: Sequence[int], twice: bool = False) -> list[int]:
        """Of each step, and then of the end."""
        state, costs = self.start, []
        for position, model in enumerate(sequence):
            state, cost = self.step(state, model, position, twice)
            costs.append(cost)
        return [*costs, self.final(state, twice)]

    def report_change(self, sequence: Sequence[int], position: int, earlier: int, now: int) -> None:
        """Raise the error for a step or end of a sequence that no longer costs what it did."""
        state = self.start
        for t in range(position):
            state = self.step(state, sequence[t], t)[0]
        place = self._place(state, *((sequence[position], position) if position < len(sequence) else ()))
        raise blamed(place, _inconsistent(_cost_text(earlier), _cost_text(now)))

    def _answer(self, state: State, model: int, position: int, twice: bool = False) -> tuple[State, int]:
        step, unit = self._given.step, self._inputs[model]
        arguments = (state, unit, self._phases.get(position, position)) if self._is_positional else (state, unit)
        try:
            answer = self._checked(first := step(*arguments))
            if twice and (second := step(*arguments)) != first:
                again = self._checked(second)
                if again != answer and not again[1] == answer[1] == FORBIDDEN:
                    raise _inconsistent(*(f"the state {new!r:.60} at {_cost_text(c)}" for new, c in (answer, again)))
            return answer
        except Exception as error:
            raise blamed(self._place(state, model, position), error) from error

    def _checked(self, answer: Any) -> tuple[State, int]:
        if not isinstance(answer, _PAIRS) or len(answer) != 2:
            raise InputError(f"its step must return a state and a cost, not {answer!r:.60}")
        return _hashable(answer[0]), self._costs.in_millionths(answer[1])

    def _place(self, state: State, model: int | None = None, position: int = 0) -> str:
        place = f"{self.title}, in state {state!r:.60}"
        if model is None:
            return f"{place}, at the end of the day"
        place = f"{place}, on unit {self._instance.model_names[model]!r}"
        return f"{place} with the position {position}" if self._is_positional else place


def _inconsistent(first: str, second: str) -> InputError:
    return InputError(f"it answers differently twice: {first}, and then {second}")


def _cost_text(cost: int) -> str:
    return f"a cost of {'inf' if cost == FORBIDDEN else plain_number(cost * MILLIONTH)}"


def _hashable(value: Any, what: str = "state") -> Any:
    try:
        hash(value)
    except TypeError:
        raise InputError(f"the {what} {value!r:.60} is not hashable; use a tuple or a frozenset") from None
    return value
