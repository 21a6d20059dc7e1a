"""The automaton of a frozen start. It has one state, and its phases do the work."""

from collections.abc import Sequence

from ....automata.form import BuiltInAutomaton, by_model
from ....core.instance import Instance

_ANY_OTHER = -1


class Prefix(BuiltInAutomaton):
    start = None

    def __init__(self, instance: Instance, frozen: Sequence[int]) -> None:
        among_them = set(frozen)
        self.reads = by_model(instance, [m if m in among_them else _ANY_OTHER for m in range(len(instance.models))])
        self._frozen = frozen

    def phase(self, position: int) -> int | None:
        return self._frozen[position] if position < len(self._frozen) else None

    def step(self, state: None, unit: int, wanted: int | None) -> tuple[None, int]:
        return None, int(wanted is not None and unit != wanted)
