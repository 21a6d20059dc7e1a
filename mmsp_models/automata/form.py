"""The public form: a cost automaton, as in the `cost-regular` constraint of Demassey, Pesant and Rousseau."""

from collections.abc import Callable, Hashable, Sequence
from fractions import Fraction
from typing import Any, Self

from ..core import checks
from ..core.entities import Model
from ..core.errors import InputError
from ..core.instance import Instance, model_indices

State = Any  # hashable; each automaton has a type of its own


class Automaton:
    """Reads a sequence unit by unit, and charges for each step and for the state that the day ends in.

    It reads the previous units first, free of charge. No cost may be negative, and `math.inf` forbids a step or an
    end. The functions must depend on their arguments alone. Nothing else is asked of them.

    Parameters
    ----------
    start
        The first state. A state is anything hashable; the fewer there are, the stronger the bounds.
    step
        `step(state, unit)` returns the next state and the cost. The unit is a `Model`.
    final
        `final(state)` is the cost of ending the day there.
    positional
        Whether `step` takes the position as a third argument. Today's count from 0, and the previous ones are below 0.
    reads
        If given, `step` gets `reads(unit)` in place of the unit. That saves calls where many models look alike to it.
    phase
        If given, `step` gets `phase(position)` as its third argument. That saves calls where positions are alike.
    reads_previous
        If false, today's first unit meets `start`.
    weight
        A factor on its costs.
    name
        For traces, errors, and the list of broken rules.
    """

    start: State
    step: Callable[..., tuple[State, Any]]
    final: Callable[[State], Any] | None = None
    positional: bool = False
    reads: Callable[[Model], Hashable] | None = None
    phase: Callable[[int], Hashable] | None = None
    reads_previous: bool = True
    weight: float | Fraction = 1
    name: str = ""

    def __init__(
        self,
        start: Hashable,
        step: Callable[..., tuple[State, Any]],
        final: Callable[[State], Any] | None = None,
        positional: bool = False,
        *,
        reads: Callable[[Model], Hashable] | None = None,
        phase: Callable[[int], Hashable] | None = None,
        reads_previous: bool = True,
        weight: float | Fraction = 1,
        name: str = "",
    ) -> None:
        for what, function in {"step": step, "final": final, "reads": reads, "phase": phase}.items():
            if not callable(function) and (function is not None or what == "step"):
                raise InputError(f"an automaton's {what} must be a function, not {checks.shown(function)}")
        self.start, self.step, self.final, self.reads, self.phase = start, step, final, reads, phase
        self.positional = checks.flag(positional, "positional")
        self.reads_previous = checks.flag(reads_previous, "reads_previous")
        self.weight = weight if isinstance(weight, Fraction) and weight >= 0 else checks.number(weight, "weight")
        self.name = checks.text(name, "an automaton's name", empty=True)


class BuiltInAutomaton(Automaton):
    """One of ours. Its costs are whole and finite, and its start allows for the previous units."""

    reads_previous = False
    fresh: State = None  # if there is one, no future costs more from it than from another state

    def relaxed(self, cells: int) -> Self:
        """Itself, or one that charges no sequence more and has about so many states x inputs x phases."""
        return self


def by_model(instance: Instance, values: Sequence[int]) -> Callable[[Model], int]:
    """The `reads` of an automaton that sees one number of each model."""
    index = model_indices(instance)
    return lambda unit: values[index[unit.name]]
