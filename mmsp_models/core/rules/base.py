"""What every kind of rule offers, and what follows for all of an instance's rules."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import ClassVar, Self

from ..errors import UnsupportedError
from ..instance import Instance

KINDS: list[type["PlantRule"]] = []


@dataclass(frozen=True, kw_only=True)
class PlantRule(ABC):
    """One rule, on model indices and on positions from 0. It is hard unless it has a weight."""

    words: ClassVar[str]  # for "it cannot honour ..."; a class that sets it is a kind
    needs_all_units: ClassVar[bool] = False  # it changes with the mix, so it says nothing of a day that lacks some
    label: str
    meter: str = ""  # its name in a certificate
    weight: Fraction | None = None

    def __init_subclass__(cls, in_instance: bool = True) -> None:
        if in_instance and "words" in vars(cls):
            KINDS.append(cls)

    @property
    def hard(self) -> bool:
        return self.weight is None

    @classmethod
    @abstractmethod
    def found_in(cls, instance: Instance) -> Iterator[Self]: ...

    @classmethod
    @abstractmethod
    def removed(cls, instance: Instance, kept: Collection[str]) -> Instance:
        """The instance without its rules of this kind, but for those whose label is kept."""

    def in_cycle(self) -> Self:
        """The rule for an order that repeats."""
        return self

    def subject_text(self, model: int) -> str:
        """A word for the units that the rule counts, of which this model is one; or none, if its label says it."""
        return ""


def keeping_only(instance: Instance, labels: Collection[str]) -> Instance:
    """The instance with no rules but those of these labels."""
    for kind in KINDS:
        instance = kind.removed(instance, labels)
    return instance


def not_known(rule: PlantRule, to_whom: str) -> UnsupportedError:
    return UnsupportedError(f"{to_whom} cannot honour {rule.words} ({rule.label})")
