"""The change of a move for any automata. They are followed only until they rejoin the states that they had before."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...automata.checking import CheckedAutomaton
from ...automata.form import State
from ...automata.machines import Machines, machines_of
from ...automata.members import Member
from ...automata.tables import Table
from ...core.arrays import IntArray, SequenceArray
from ...core.errors import narrowed
from ...native.compiling import inline
from ...native.pointers import Pointer, aligned
from ..kernels import Kernel, Units
from ..moves import Move, first_change, piece_at, piece_count


class _Tables(NamedTuple):
    """A state is kept as its first cell, so a step is in the cell `state + shifts[phase] + inputs[model]`."""

    phases: IntArray  # (units,)
    shifts: IntArray  # (phases, tables)
    inputs: IntArray  # (models, tables)
    following: IntArray  # (cells,)
    costs: IntArray  # (cells,), in ticks
    finals: IntArray  # (cells,), in ticks, at each state's first
    states: IntArray  # (units + 1, tables): before each position, and after the last
    paid: IntArray  # (units,), in ticks, over all tables
    current: IntArray  # (tables,), scratch
    tables: int
    units: int
    is_positional: int


def table_kernels(members: Sequence[Member], models: int, units: int) -> list[Kernel]:
    """Tables with phases get a kernel of their own, as they cannot rejoin in a piece that has shifted."""
    groups: dict[bool, list[Member]] = {}
    for member in members:
        groups.setdefault(len(narrowed(member.machine, Table).costs) > 1, []).append(member)
    return [_kernel(machines_of(group, models, units)) for group in groups.values()]


def _kernel(machines: Machines) -> Kernel:
    tables, units, firsts = len(machines.widths), len(machines.phases), machines.offsets.min(axis=0)
    owners = np.repeat(np.arange(tables), np.diff(firsts, append=len(machines.costs)))  # (cells,)
    finals = np.zeros_like(machines.costs)
    for j, own in enumerate(np.split(machines.finals, machines.final_offsets[1:])):
        finals[firsts[j] + np.arange(len(own)) * machines.widths[j]] = own * machines.weights[0, j]
    fields = _Tables(
        phases=machines.phases,
        shifts=(machines.offsets - firsts).astype(np.uint32),
        inputs=machines.inputs.astype(np.uint32),
        following=(firsts[owners] + machines.following * machines.widths[owners]).astype(np.uint32),
        costs=machines.costs * machines.weights[0, owners],
        finals=finals,
        states=np.tile(firsts + machines.starts * machines.widths, (units + 1, 1)).astype(np.uint32),
        paid=np.zeros(units, np.int64),
        current=aligned(np.zeros(tables), np.uint32),
        tables=tables,
        units=units,
        is_positional=int(len(machines.offsets) > 1),
    )
    return Kernel.of(_change, fields, needs_trial=False, keeps_state=True)


@inline
def _set_current(line: _Tables, position: int) -> None:
    for j in range(line.tables):
        line.current[j] = line.states[position * line.tables + j]


def _change(data: Pointer[_Tables], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    line = data[0]
    tables, change = line.tables, 0
    _set_current(line, first_change(move))
    for index in range(piece_count(move)):
        new, old, length, direction, origin = piece_at(move, index)
        # A commit overwrites the states, so it can trust only those of a piece that stays where it is.
        may_rejoin = direction > 0 and (new == old or not (commit or line.is_positional))
        for x in range(length):
            source = old + x * direction
            inputs, shifts = sequence[origin + x * direction] * tables, line.phases[new + x] * tables
            cost = differences = 0
            for j in range(tables):
                state = line.current[j]
                differences |= state ^ line.states[source * tables + j]
                if commit:
                    line.states[(new + x) * tables + j] = state
                cell = state + line.shifts[shifts + j] + line.inputs[inputs + j]
                line.current[j], cost = line.following[cell], cost + line.costs[cell]
            change += cost - line.paid[source]
            if commit:
                line.paid[new + x] = cost
            if may_rejoin and not differences:
                _set_current(line, old + length)
                break
    for j in range(tables):
        change += line.finals[line.current[j]] - line.finals[line.states[line.units * tables + j]]
        if commit:
            line.states[line.units * tables + j] = line.current[j]
    return float(change)


class Resimulation:
    """The same in Python, for automata that have no table. `counted` says what one of their costs counts for."""

    def __init__(self, automata: Sequence[tuple[CheckedAutomaton, int]], counted: Callable[[int], int]) -> None:
        self._automata, self._counted = automata, counted
        self._sequence: SequenceArray | None = None
        # By automaton and position: the state before it, and what it costs. The end of the day is one more position.
        self._states: list[dict[int, State]] = [{0: automaton.start} for automaton, _ in automata]
        self._paid: list[dict[int, int]] = [defaultdict(int) for _ in automata]

    def __call__(self, trial: SequenceArray, commit: bool) -> int:
        changed = np.flatnonzero(trial != self._sequence).tolist()
        models, change = trial.tolist(), 0
        for (automaton, weight), states, paid in zip(self._automata, self._states, self._paid):
            new_states, new_paid = self._differences(automaton, models, changed, states)
            change += weight * sum(cost - paid[t] for t, cost in new_paid.items())
            if commit:
                states.update(new_states)
                paid.update(new_paid)
        if commit:
            self._sequence = trial
        return change

    def _differences(
        self, automaton: CheckedAutomaton, models: list[int], changed: list[int], old: dict[int, State]
    ) -> tuple[dict[int, State], dict[int, int]]:
        states, paid, t = {}, {}, 0
        for first in changed:
            if first < t:
                continue
            state = old[first]
            for t in range(first + 1, len(models) + 1):
                state, cost = automaton.step(state, models[t - 1], t - 1)
                states[t], paid[t - 1] = state, self._counted(cost)
                if t in old and state == old[t]:
                    break
            else:
                paid[t] = self._counted(automaton.final(state))
        return states, paid
