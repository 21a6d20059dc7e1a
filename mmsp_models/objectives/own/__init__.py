"""An objective that has only the public form, applied to one instance.

Its automata are made once, from the instance that the user gave. Smaller copies of that instance, such as one with
merged models, find its models again by their names.
"""

import dataclasses
import functools
import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from ...automata.checking import MILLIONTH, CheckedAutomaton, CostReader, blamed
from ...automata.form import Automaton
from ...automata.tables import FORBIDDEN, Tabulated, minimised
from ...automata.tabulation import tabulate_checked
from ...core.arrays import IntArray, SequenceArray
from ...core.errors import InputError, UnsupportedError
from ...core.instance import Instance
from ...core.rules.base import PlantRule
from ...core.sequences import indices_of, names_of, random_sequence
from ...core.ticks import SAFE_TOTAL, common_step
from ..base import Objective, own_methods

# These affect speed and strength, not validity.
_MOST_CELLS = 1_000_000  # of one table
_CELLS_AFTER_A_FAILURE = 20_000  # automata come in families, and each that is too large takes seconds to find out
_REMEMBERED_UNITS = 50_000
_SAMPLES = 16  # sequences on which `cost` and the automata are compared before any method begins


class Part(NamedTuple):
    """One automaton. Once it is tabulated, its costs and what it forbids each have a table, unless there is none."""

    automaton: CheckedAutomaton
    label: str
    obstacle: str = "it has not been tabulated"
    grain: Fraction = MILLIONTH  # what 1 in the table of costs stands for, before the weight
    costs: Tabulated | None = None
    bans: Tabulated | None = None  # 1 for each step or end that is forbidden

    @property
    def tick(self) -> Fraction:
        return self.grain * self.automaton.weight


@dataclass(frozen=True, eq=False)
class OwnObjective(Objective):
    """It has no `parts` if it has only a cost."""

    given: Objective
    text: str
    instance: Instance
    parts: tuple[Part, ...] | None
    reader: CostReader = field(default_factory=CostReader)
    # Compiled code cannot pass an error on, so one that arises in a move waits here for the next simulation.
    failures: list[BaseException] = field(default_factory=list)

    @classmethod
    def of(cls, given: Objective, text: str, instance: Instance) -> "OwnObjective":
        if not own_methods(given):
            raise InputError(f"{text} defines neither cost() nor automata()")
        if "automata" not in own_methods(given):
            return cls(given, text, instance, parts=None)
        try:
            automata = _listed(given.automata(instance))
        except Exception as error:
            raise blamed(f"{text}.automata", error) from error
        parts, reader = [], CostReader()
        for number, automaton in enumerate(automata, 1):
            title = f"{text}, automaton {number}" + (f" ({automaton.name})" if automaton.name else "")
            label = automaton.name or (text if len(automata) == 1 else title)
            parts.append(Part(CheckedAutomaton(automaton, instance, title, reader), label))
        return cls(given, text, instance, tuple(parts), reader)

    def __str__(self) -> str:
        return self.text

    @property
    def obstacle(self) -> str:
        """Why the bounds and exact methods cannot see all of it, or "" if they can."""
        if self.parts is None:
            return f"{self.text} has no automata"
        return next(
            (f"{part.automaton.title} has no table, as {part.obstacle}" for part in self.parts if part.obstacle), ""
        )

    @property
    def rounding(self) -> Fraction:
        """The most by which its value can differ from the same sum in floating point."""
        weights = (
            [1] if self.parts is None else [part.automaton.weight * (self.instance.n_units + 1) for part in self.parts]
        )
        return (1 + sum(weights)) * MILLIONTH / 2

    def rules(self) -> list["OwnRule"]:
        """All that may yet forbid a sequence."""
        if self.parts is None:
            return [OwnRule(label=self.text, objective=self, part=None)]
        may_forbid = (part for part in self.parts if part.obstacle or part.bans)
        return [OwnRule(label=part.label, objective=self, part=part) for part in may_forbid]

    def tabulated(self, is_late: Callable[[], bool]) -> "OwnObjective":
        if self.parts is None:
            return self

        def check() -> None:
            if is_late():
                raise UnsupportedError("there was no time to list its states")

        parts, cells = [], _MOST_CELLS
        for part in self.parts:
            try:
                parts.append(_with_tables(part, self.instance, cells, check))
            except UnsupportedError as obstacle:
                parts.append(part._replace(obstacle=str(obstacle)))
                cells = min(cells, _CELLS_AFTER_A_FAILURE)
        tick = common_step(part.tick for part in parts)
        if sum(part.costs.table.ceiling() * part.tick / tick for part in parts if part.costs) > SAFE_TOTAL:
            parts = [part._replace(obstacle="its costs have too many digits") for part in self.parts]
        found = dataclasses.replace(self, parts=tuple(parts))
        random = np.random.default_rng(0)
        for _ in range(_SAMPLES if "cost" in own_methods(self.given) else 0):
            if not is_late():
                found.confirm(random_sequence(self.instance, random).tolist())
        return found

    def plain_cost(self, sequence: Sequence[int]) -> int:
        """By its `cost`, in millionths; or FORBIDDEN."""
        try:
            units = [self.instance.models[model] for model in sequence]
            return self.reader.in_millionths(self.given.cost(self.instance, units))
        except Exception as error:
            raise blamed(f"{self.text}.cost, on {self._shown(sequence)}", error) from error

    @cached_property
    def recent_cost(self) -> Callable[[tuple[int, ...]], int]:
        """Its value and whether it is forbidden are asked for one after the other."""
        return functools.lru_cache(max(4, _REMEMBERED_UNITS // self.instance.n_units))(self.plain_cost)

    def models_of(self, instance: Instance, sequence: SequenceArray) -> list[int]:
        """From the models of a smaller copy to those of its own instance."""
        return indices_of(self.instance, names_of(instance, sequence)).tolist()

    def confirm(self, sequence: Sequence[int]) -> None:
        """Run the user's own functions on a sequence. They must agree with their tables, and with each other."""
        if self.parts is None:
            if self.plain_cost(sequence) != self.plain_cost(sequence):
                raise InputError(f"{self.text}.cost answers differently twice, on {self._shown(sequence)}")
            return
        costs = [_confirmed_costs(part, sequence) for part in self.parts]
        if "cost" in own_methods(self.given):
            total = sum(sum(own) * part.automaton.weight for part, own in zip(self.parts, costs)) * MILLIONTH
            by_automata = math.inf if any(FORBIDDEN in own for own in costs) else total
            by_cost = math.inf if (plain := self.plain_cost(sequence)) == FORBIDDEN else plain * MILLIONTH
            if not math.isclose(by_cost, by_automata, rel_tol=1e-12, abs_tol=self.rounding):
                both = f"{float(by_cost):.12g}, but its automata give {float(by_automata):.12g}"
                raise InputError(f"{self.text}.cost gives {both}, on {self._shown(sequence)}")

    def _shown(self, sequence: Sequence[int]) -> str:
        names = " ".join(self.instance.model_names[model] for model in sequence[:40])
        return f"the sequence {names}{' ...' * (len(sequence) > 40)}"


@dataclass(frozen=True, kw_only=True, eq=False)
class OwnRule(PlantRule, in_instance=False):
    """No step of one automaton may cost infinity; or, without a `part`, the objective's `cost` may not."""

    words = "an objective's infinite costs"
    objective: OwnObjective
    part: Part | None

    __eq__, __hash__ = object.__eq__, object.__hash__

    @property
    def bans(self) -> Tabulated | None:
        """None if it is not known what it forbids, or whether it forbids anything."""
        return self.part.bans if self.part else None

    @classmethod
    def found_in(cls, instance: Instance) -> Iterator[Self]:
        return iter(())

    @classmethod
    def removed(cls, instance: Instance, kept: Collection[str]) -> Instance:
        return instance


def _listed(returned: object) -> list[Automaton]:
    automata: list[Any] = list(returned) if isinstance(returned, Iterable) else [returned]
    for automaton in automata:
        if not isinstance(automaton, Automaton):
            raise InputError(f"it must return a list of Automaton objects, not {automaton!r:.60}")
    return automata


def _with_tables(part: Part, instance: Instance, cells: int, check: Callable[[], None]) -> Part:
    table, inputs, *_ = tabulate_checked(part.automaton, instance.demands, instance.n_units, cells, check)

    def table_of(costs: IntArray, finals: IntArray) -> Tabulated | None:
        own = Tabulated(dataclasses.replace(table, costs=costs, finals=finals), inputs)
        return minimised(own, check) if costs.any() or finals.any() else None

    costs, finals = np.maximum(0, table.costs), np.maximum(0, table.finals)
    grain = int(np.gcd.reduce(np.append(costs, finals))) * bool(part.automaton.weight)
    return part._replace(
        obstacle="",
        grain=grain * MILLIONTH,
        costs=table_of(costs // grain, finals // grain) if grain else None,
        bans=table_of((table.costs == FORBIDDEN) * 1, (table.finals == FORBIDDEN) * 1),
    )


def _confirmed_costs(part: Part, sequence: Sequence[int]) -> list[int]:
    """In millionths. A step that has changed its mind since it was tabulated is an error."""
    automaton = part.automaton
    if part.obstacle:
        return automaton.costs_along(sequence, twice=True)
    costs, grain = automaton.costs_along(sequence), int(part.grain / MILLIONTH)
    nothing = [0] * len(costs)
    charged, banned = (each.costs_along(sequence) if each else nothing for each in (part.costs, part.bans))
    for t, cost in enumerate(costs):
        listed = FORBIDDEN if banned[t] else charged[t] * grain if automaton.weight else max(0, cost)
        if cost != listed:
            automaton.report_change(sequence, t, listed, cost)
    return costs
