"""What is to be bounded, as automata: one rank or level of the objective, under the hard rules and the earlier ranks.

Costs come in *rows*. Row 0 is the goal itself. Each further row is an earlier rank, with a cap that the best sequence
known keeps, and so does every better one.
"""

import contextlib
import dataclasses
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from ..core.arrays import IntArray, SequenceArray
from ..core.errors import UnsupportedError, located, narrowed
from ..core.ticks import common_step
from ..running import Run
from ..running.board import Claim
from ..simulators import Simulator
from ..simulators.automata import Automaton, Summand, Worker
from ..simulators.scoring import SimulatedTerm
from .capacity import floors
from .tables import Table, grid_of, tabulate, worker_table

HARD = -1  # in place of a row
# Validity needs it: no row of a walk costs more, also once it is scaled to make the prices finer.
LARGEST_TOTAL = 2**56

# These affect speed and strength, not validity.
_FITTED_CELLS, _MOST_CELLS, _EXACT_CELLS = 100_000, 400_000, 2_000_000  # of one table
_SHORT_DAY = 16  # units, which reach few of an automaton's states
_MEMORY_SHARE, _LEAST_BYTES = 0.05, 10_000_000  # for all the tables
_MOST_STARTS = 512
_FINEST_SCALE = 2**16


@dataclass(frozen=True, eq=False)
class Member:
    machine: Table | Worker
    row: int
    weight: int  # steps of its row, for each that the machine charges
    floor: int  # in steps: it costs at least this in every sequence that keeps the hard rules
    column: int = 0
    label: str = ""
    meters: tuple[str, ...] = ()  # its names in a certificate; none if it is capped, or of a later level

    @property
    def inputs(self) -> IntArray:
        return self.machine.drifts if isinstance(self.machine, Worker) else self.machine.inputs

    @property
    def states(self) -> int:
        return self.machine.room + 1 if isinstance(self.machine, Worker) else len(self.machine.finals)

    def ceiling(self, units: int) -> int:
        """In steps: no walk costs it more."""
        if isinstance(self.machine, Worker):
            most_a_unit = 1 if self.machine.skips else max(0, int(self.machine.drifts.max()))
            return self.weight * (units * most_a_unit + self.machine.lateness_cap)
        return self.weight * (units * int(self.machine.costs.max()) + max(0, int(self.machine.finals.max())))


@dataclass(frozen=True)
class Goal:
    """A sequence that keeps the hard rules costs at least `constant` plus its members of row 0, in steps."""

    run: Run  # with a clock of its own, which stops once the goal is proved
    models: IntArray  # those of the merged problem that are in demand; members know no others
    demands: IntArray  # (models,)
    members: tuple[Member, ...]
    step: Fraction
    constant: int
    caps: tuple[int, ...]  # in steps, on the members of row 1 and on
    best_value: Callable[[], Fraction | None]
    claim: Callable[[Claim], Fraction]  # returns the best bound so far, from any method

    @classmethod
    def of_rank(cls, run: Run, rank: int) -> "Goal":
        """For a bound. An automaton that is too large forgets, or is left out: no cost is negative."""
        ranks, board = run.merge().scorer.ranks, run.board
        capped = [(ranks[earlier].terms, cap) for earlier, cap in board.caps(rank).items()]
        members = _Lister(run, ranks[rank].level, exact=False)
        return members.goal(
            ranks[rank].terms, capped, lambda: board.rank_value(rank), lambda claim: board.claim_rank(rank, claim)
        )

    @classmethod
    def of_level(cls, run: Run, level: int) -> "Goal":
        """For a proof, once the earlier levels are proved. Every cost and rule is there exactly, or it is refused."""
        levels, board = run.merge().scorer.levels, run.board

        def claim(made: Claim) -> Fraction:
            board.raise_bound(made.bound, made.source, level, made.rules)
            return board.bounds[level]

        capped = list(zip(levels[:level], board.bounds))
        return _Lister(run, level, exact=True).goal(levels[level], capped, lambda: board.value(level), claim)

    @property
    def units(self) -> int:
        return self.run.instance.n_units

    @property
    def rows(self) -> int:
        return 1 + len(self.caps)

    @cached_property
    def workers(self) -> list[Member]:
        return [member for member in self.members if isinstance(member.machine, Worker)]

    @cached_property
    def tabled(self) -> list[Member]:
        return [member for member in self.members if isinstance(member.machine, Table)]

    def in_row(self, row: int) -> list[Member]:
        return [member for member in self.members if member.row == row]

    @cached_property
    def ceilings(self) -> list[int]:
        """For each row, more than any walk costs."""
        return [1 + sum(member.ceiling(self.units) for member in self.in_row(row)) for row in range(self.rows)]

    @cached_property
    def scale(self) -> int:
        """Prices are whole multiples of 1 / scale steps. It is a power of two."""
        return min(_FINEST_SCALE, LARGEST_TOTAL >> max(self.ceilings).bit_length())

    def cutoff(self) -> int | None:
        """What the members of row 0 may cost in the best sequence known to any thread."""
        value = self.best_value()
        return None if value is None else int(value / self.step) - self.constant

    def known_bound(self) -> int:
        """The best bound so far from any method, in the terms of `cutoff`."""
        return max(0, int(self.claim(Claim(Fraction())) / self.step) - self.constant)

    def sequence_of(self, models: IntArray) -> SequenceArray:
        """From the goal's models to those of the run."""
        return self.run.merge().expand(self.models[models].astype(np.int32))

    def caps_on(self, members: Iterable[Member]) -> IntArray:
        """What some members may cost in each capped row, as the others cost at least their floors."""
        caps, chosen = list(self.caps), set(members)
        for member in self.members:
            if member.row > 0 and member not in chosen:
                caps[member.row - 1] -= member.floor
        return np.array([min(cap, ceiling) for cap, ceiling in zip(caps, self.ceilings[1:])], np.int64)

    def report(self, steps: int, source: str, used: Iterable[Member] = ()) -> None:
        """Raise the bound, given one on the members of row 0."""
        rules = tuple(dict.fromkeys(member.label for member in used if member.row != 0))
        if self.claim(Claim((steps + self.constant) * self.step, source, rules)) == self.best_value():
            self.run.clock.cancel()

    def with_tables_for(self, workers: Collection[Member]) -> "Goal":
        """Each of these becomes a table, which rounds its starts down if there are many."""

        def as_table(member: Member) -> Member:
            worker = narrowed(member.machine, Worker)
            return dataclasses.replace(member, machine=worker_table(worker, grid_of(worker, _MOST_STARTS), self.units))

        return dataclasses.replace(
            self, members=tuple(as_table(each) if each in workers else each for each in self.members)
        )

    def without(self, members: Collection[Member]) -> "Goal":
        """These members of row 0 add their floors, and nothing more."""
        kept, floors = (each for each in self.members if each not in members), (each.floor for each in members)
        return dataclasses.replace(self, members=tuple(kept), constant=self.constant + sum(floors))

    def with_floors(self, bounds: dict[Member, int]) -> "Goal":
        """Where the floors use up a row's cap, a member with a floor of 0 may cost nothing: it is as good as hard."""
        members = [dataclasses.replace(each, floor=max(each.floor, bounds.get(each, 0))) for each in self.members]
        used_up = {
            row for row, cap in enumerate(self.caps, 1) if cap == sum(each.floor for each in members if each.row == row)
        }
        for index, member in enumerate(members):
            if member.row in used_up and member.floor == 0 and isinstance(member.machine, Table):
                members[index] = dataclasses.replace(member, machine=member.machine.hardened(), row=HARD)
        return dataclasses.replace(self, members=tuple(members))


class _Lister:
    """Gathers the members of one goal."""

    def __init__(self, run: Run, level: int, exact: bool) -> None:
        self._run, self._level, self._exact = run, level, exact
        self._scorer = run.merge().scorer
        self._demands = np.array(self._scorer.problem.instance.demands)
        self._models = np.flatnonzero(self._demands)
        self._members: list[Member] = []
        self._free_bytes = max(_LEAST_BYTES, run.memory * _MEMORY_SHARE)

    def goal(
        self,
        terms: Sequence[SimulatedTerm],
        capped: Sequence[tuple[Sequence[SimulatedTerm], Fraction]],
        best_value: Callable[[], Fraction | None],
        claim: Callable[[Claim], Fraction],
    ) -> Goal:
        step, constant = self._add_row(0, terms)
        caps = []
        for row, (earlier, cap) in enumerate(capped, 1):
            own_step, own_constant = self._add_row(row, earlier)
            caps.append(int(cap / own_step) - own_constant)
        if self._scorer.hard:
            for summand, machine in self._machines(self._scorer.hard):
                table = narrowed(machine, Table).hardened()
                self._members.append(Member(table, HARD, 1, 0, summand.column, summand.label, summand.meters))
        demands, members = self._demands[self._models], tuple(self._members)
        goal = Goal(self._run.within(), self._models, demands, members, step, constant, tuple(caps), best_value, claim)
        if goal.scale == 0:
            raise UnsupportedError("the costs have too many digits to be priced exactly")
        return goal

    def _add_row(self, row: int, terms: Sequence[SimulatedTerm]) -> tuple[Fraction, int]:
        """Returns the row's step, and what it costs at least beside its members."""
        step, constant, units = common_step(term.tick for term in terms), 0, self._run.instance.n_units
        for term in terms:
            steps_a_tick = int(term.tick / step)
            by_column = dict(enumerate(floors(term.simulator)))
            for summand, machine in self._machines(term.simulator):
                weight, floor = summand.weight * steps_a_tick, by_column.pop(summand.column, 0) * steps_a_tick
                meters = self._meters_of(term.simulator, summand) if row == self._level == 0 else ()
                member = Member(machine, row, weight, floor, summand.column, summand.label, meters)
                # The ceilings keep weights within 64 bits, but for those of members that never charge.
                self._members.append(member if member.ceiling(units) else dataclasses.replace(member, weight=1))
            constant += (term.simulator.constant + sum(by_column.values())) * steps_a_tick
        return step, constant

    def _meters_of(self, simulator: Simulator, summand: Summand) -> tuple[str, ...]:
        objective = next(objective for objective, own in self._scorer.simulators.items() if own is simulator)
        return summand.meters or (f"{objective}: {summand.label}",)

    def _machines(self, simulator: Simulator) -> Iterator[tuple[Summand, Table | Worker]]:
        with self._may_be_too_large():
            for summand in simulator.summands():
                if self._free_bytes < 0:
                    raise UnsupportedError("the tables of the rules and options do not fit the memory limit")
                if summand.weight:
                    with self._may_be_too_large(), located(summand.label):
                        yield summand, self._machine(summand.automaton)

    def _may_be_too_large(self) -> contextlib.AbstractContextManager[None]:
        return contextlib.nullcontext() if self._exact else contextlib.suppress(UnsupportedError)

    def _machine(self, automaton: Automaton | Worker) -> Table | Worker:
        if isinstance(automaton, Worker):
            return dataclasses.replace(automaton, drifts=automaton.drifts[self._models])
        units, cells = self._run.instance.n_units, _EXACT_CELLS if self._exact else _MOST_CELLS
        if not self._exact:
            automaton = automaton.fitted(_FITTED_CELLS)
        elif units > _SHORT_DAY and automaton.fitted(cells) is not automaton:
            raise UnsupportedError("it has too many states")  # which saves listing them to find that out
        table = tabulate(automaton, self._models, units, cells, self._run.clock)
        self._free_bytes -= table.bytes
        return table
