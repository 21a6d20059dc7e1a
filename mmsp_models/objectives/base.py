"""What every objective offers."""

import dataclasses
from collections.abc import Sequence
from dataclasses import dataclass
from functools import singledispatch
from typing import ClassVar
from urllib.parse import quote

from ..automata.form import Automaton
from ..core.bank import require_one_length, with_length
from ..core.entities import Model
from ..core.errors import InputError
from ..core.instance import Instance
from ..core.sequences import encode
from ..core.ticks import plain_number

OBJECTIVES: dict[str, type["BuiltIn"]] = {}


class Objective:
    """What is minimised. For one of your own, define `cost`, `automata` or both in a subclass.

    With `cost` it can be evaluated, enumerated and searched. With `automata` it also gets the compiled search, the
    bounds and the exact methods. With both, each checks the other. `str()` gives its text form.

    Attributes
    ----------
    attributes
        The columns of a table that it reads from `unit.attributes`. Orders that differ in one become different models.
        With "due" or "priority" among them, `unit.due` and `unit.priority` are each order's own.
    """

    attributes: Sequence[str] = ()

    def __init_subclass__(cls, name: str = "") -> None:
        if name:
            cls.name = name  # type: ignore[attr-defined]

    def cost(self, instance: Instance, units: Sequence[Model]) -> float:
        """The value of a sequence: not negative, and `math.inf` if the sequence is forbidden.

        `units` are today's, in their order. The names of the previous ones are in `instance.previous`.
        """
        raise NotImplementedError

    def automata(self, instance: Instance) -> Sequence[Automaton]:
        """State machines whose costs add up to the value."""
        raise NotImplementedError

    def __str__(self) -> str:
        name = getattr(type(self), "name", None)
        settings = [
            f"{key}={value}"
            for key, value in getattr(self, "__dict__", {}).items()
            if isinstance(value, int | float | str) and not key.startswith("_")
        ]
        return _called(name if isinstance(name, str) else type(self).__name__, settings)


@dataclass(frozen=True)
class BuiltIn(Objective):
    """One of ours. Its fields are its settings, and its text form is accepted wherever an objective is."""

    name: ClassVar[str]

    def __init_subclass__(cls, name: str = "") -> None:
        super().__init_subclass__(name)
        if name and cls.__module__.startswith(f"{__package__}."):  # a user's subclass changes nothing for others
            OBJECTIVES[name] = cls

    def cost(self, instance: Instance, units: Sequence[Model]) -> float:
        from .scoring import simulator_for

        require_data(self, instance)
        sequence = encode(instance, [unit.name for unit in units])
        return plain_number(simulator_for(self, with_length(instance, len(sequence))).value(sequence))

    def automata(self, instance: Instance) -> list[Automaton]:
        from .scoring import simulator_for

        require_data(self, instance)
        require_one_length(instance)
        return simulator_for(self, instance).automata()

    def __str__(self) -> str:
        changed = [
            f"{field.name}={_setting_text(field.name, getattr(self, field.name))}"
            for field in sorted(dataclasses.fields(self), key=lambda field: field.name != "attribute")
            if getattr(self, field.name) != field.default
        ]
        has_borrowed_name = own_methods(self) and "name" not in vars(type(self))
        return _called(type(self).__name__ if has_borrowed_name else self.name, changed)


def own_methods(objective: Objective) -> list[str]:
    """Which of `cost` and `automata` its class writes itself. If any, that is all that we go by."""
    inherited = [vars(base)[name] for base in (Objective, BuiltIn) for name in ("cost", "automata")]
    return [name for name in ("cost", "automata") if getattr(type(objective), name) not in inherited]


def is_own(objective: Objective) -> bool:
    return not isinstance(objective, BuiltIn) or bool(own_methods(objective))


def compared_attribute(objective: Objective) -> str | None:
    return getattr(objective, "attribute", None) if isinstance(objective, BuiltIn) else None


def _called(name: str, settings: list[str]) -> str:
    return f"{name}({', '.join(settings)})" if settings else name


def _setting_text(name: str, value: bool | str) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if name == "attribute":  # a column's header, so letters of any script stay readable
        return "".join(letter if letter.isalnum() else quote(letter, safe="") for letter in value)
    return quote(value)


@singledispatch
def require_data(objective: Objective, instance: Instance) -> None:
    """Raise an InputError if the instance lacks what the objective needs."""


def require_present(objective: BuiltIn, present: object, what: str) -> None:
    if not present:
        raise InputError(f"{objective.name} needs {what}, which is missing")


def require_times(objective: BuiltIn, instance: Instance) -> None:
    require_present(objective, instance.stations, "'stations' and each model's 'times'")


def require_line(objective: BuiltIn, instance: Instance) -> None:
    require_times(objective, instance)
    require_present(objective, instance.cycle_time, "'cycle_time'")
    for station in instance.stations:
        require_present(objective, station.length, f"the 'length' of station {station.name!r}")
