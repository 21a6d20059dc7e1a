"""What the simulator of one kind of rule offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar, Generic, NamedTuple, TypeVar

import numpy as np

from ...automata.form import BuiltInAutomaton
from ...automata.tables import Tabulated
from ...core.arrays import IntArray, SequenceArray
from ...core.instance import Instance
from ...core.rules import PlantRule, not_known
from ...core.sequences import indices_of
from ..kernels import Kernel, from_scratch, python_kernel

Kind = TypeVar("Kind", bound=PlantRule)
CHECKERS: dict[type[PlantRule], Callable[..., "Checker[PlantRule]"]] = {}


class Fault(NamedTuple):
    """How one rule is broken: by `amounts[i]` in positions `firsts[i]` to `lasts[i]`, from 0 and by rising end."""

    rule: PlantRule
    amounts: IntArray
    firsts: IntArray
    lasts: IntArray


class Checker(ABC, Generic[Kind]):
    """Checks all of an instance's rules of one kind together, so that its kernels can share their work."""

    reported_first: ClassVar[bool] = False

    def __init_subclass__(cls, kind: type[PlantRule]) -> None:
        CHECKERS[kind] = cls  # type: ignore[assignment]

    def __init__(self, rules: Sequence[Kind], weights: IntArray, instance: Instance) -> None:
        self.rules, self.instance = rules, instance
        self.weights = weights  # (rules,), in ticks
        self.units, self.previous = instance.n_units, indices_of(instance, instance.previous)

    @abstractmethod
    def costs(self, sequences: SequenceArray) -> IntArray:
        """The weighted amount of each sequence, in ticks."""

    @abstractmethod
    def faults(self, sequence: SequenceArray) -> Iterator[Fault]:
        """At most one for each rule. Amounts of 0 may be among them."""

    def features(self) -> IntArray:
        """(models, any): models with equal rows are interchangeable under these rules."""
        return np.arange(len(self.instance.models))[:, None]

    def kernels(self) -> list[Kernel]:
        """Incremental evaluators, whose changes add up to that of `costs`."""
        return [python_kernel(from_scratch(lambda sequence: int(self.costs(sequence[None])[0])), self.units)]

    def automata(self) -> Iterator[tuple[BuiltInAutomaton | Tabulated, list[int]]]:
        """The same amounts as automata, each with the indices of the rules that it serves. Those have one weight."""
        raise not_known(self.rules[0], "an automaton")

    def largest_amount(self) -> int:
        """No rule's amount passes this."""
        return self.units * (self.units + len(self.previous))


def flags_of(instance: Instance, selections: Sequence[Sequence[int]]) -> IntArray:
    """(models, selections): 1 where the model is among those selected."""
    flags = np.zeros((len(instance.models), len(selections)), np.int8)
    for column, models in enumerate(selections):
        flags[list(models), column] = 1
    return flags
