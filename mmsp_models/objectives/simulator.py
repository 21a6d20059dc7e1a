"""What every simulator offers."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..automata.form import Automaton, BuiltInAutomaton
from ..automata.tables import Tabulated
from ..core.arrays import ExactArray, FloatArray, IntArray, SequenceArray
from ..core.errors import UnsupportedError, narrowed
from ..core.instance import Instance
from ..core.result import Trace
from .kernels import Kernel, from_scratch, python_kernel


class Summand(NamedTuple):
    """A simulator's cost is its `constant` plus, for each summand, `weight` ticks for each that the automaton charges.

    Of hard rules, only this is promised: the summands charge nothing just if the rules are kept. Linked stations
    charge in full only side by side (see automata/workers.py).
    """

    automaton: BuiltInAutomaton | Tabulated
    weight: int
    column: int  # of its station, option or first rule in a trace
    label: str
    meters: tuple[str, ...] = ()  # of rules: their names in a certificate
    forgets: bool = False  # as for a `Member`


def public_form(summand: Summand, tick: Fraction) -> Automaton:
    automaton = copy.copy(narrowed(summand.automaton, BuiltInAutomaton))
    automaton.weight, automaton.name = summand.weight * tick, summand.label
    return automaton


class Simulator(ABC):
    """Evaluates one objective on one instance, exactly. Costs are whole multiples of `tick`."""

    tick = Fraction(1)
    constant = 0  # ticks that every sequence costs, and that its summands and their bounds leave out
    is_compiled = True
    instance: Instance

    @abstractmethod
    def costs(self, sequences: SequenceArray) -> ExactArray:
        """The cost in ticks of each row of a contiguous int32 matrix of model indices."""

    @abstractmethod
    def trace(self, sequence: SequenceArray) -> Trace:
        """Where the cost of one sequence arises."""

    def features(self) -> IntArray:
        """One row a model. Models with equal rows are interchangeable for this objective."""
        return np.arange(len(self.instance.models))[:, None]

    def stand_in(self) -> "Simulator | None":
        """If its kernels are slow: a quicker simulator, whose good sequences are good for this one too."""
        return None

    def kernels(self) -> list[Kernel]:
        """Fresh incremental evaluators for one thread; their changes add up to the change in cost."""
        return [python_kernel(from_scratch(self.cost), self.instance.n_units)]

    def summands(self) -> Iterable[Summand]:
        """The same cost as automata, for `dp` and the Lagrangian bounds."""
        raise UnsupportedError("this objective has no automata")

    def automata(self) -> list[Automaton]:
        """The summands and the constant, as a user would write them."""
        automata = [public_form(summand, self.tick) for summand in self.summands()]
        if self.constant:
            automata.append(Automaton(0, lambda state, _: (state, 0), lambda _: 1, weight=self.constant * self.tick))
        return automata

    def confirm(self, sequence: SequenceArray) -> None:  # noqa: B027
        """Raise if a second account of the sequence differs. For ours, the tests and the formulations are that."""

    def cost(self, sequence: SequenceArray) -> int:
        return int(self.costs(np.ascontiguousarray(sequence, dtype=np.int32)[None])[0])

    def value(self, sequence: SequenceArray) -> Fraction:
        return self.cost(sequence) * self.tick

    def in_units(self, ticks: IntArray | FloatArray) -> FloatArray:
        return ticks * float(self.tick.numerator) / self.tick.denominator
