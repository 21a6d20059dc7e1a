"""List an automaton's states by breadth-first search, and its steps from each."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import IntArray
from ..core.entities import Model
from ..core.errors import InputError, UnsupportedError
from ..core.ticks import SAFE_TOTAL
from .checking import CheckedAutomaton
from .form import BuiltInAutomaton, State
from .tables import Table, distinct

_FEW_STATES = 256  # so many are listed even beyond the day's reach, as a closed table compares its states better

Step = Callable[[State, Any, Any], tuple[State, int]]


class Listing(NamedTuple):
    """A table, and what its numbers stand for."""

    table: Table
    inputs: IntArray  # (models,): each one's column
    states: list[State]
    columns: list[Any]


def tabulate(
    automaton: BuiltInAutomaton, models: Sequence[Model], units: int, cells: int, check: Callable[[], None]
) -> Listing:
    """For these models only."""
    seen = list(map(automaton.reads or (lambda unit: unit), models))
    phase = automaton.phase or (int if automaton.positional else None)
    phases = list(map(phase, range(units))) if phase else [None] * units
    step = automaton.step if phase else lambda state, unit, _: automaton.step(state, unit)
    (firsts, inputs), (first_positions, numbers) = distinct(seen), distinct(phases)
    roots = [automaton.start] if automaton.fresh in (None, automaton.start) else [automaton.start, automaton.fresh]
    columns, layers = [seen[first] for first in firsts], [phases[first] for first in first_positions]
    table, states = _listed(roots, step, automaton.final or (lambda _: 0), columns, layers, numbers, cells, check)
    return Listing(table, inputs, states, columns)


def tabulate_checked(
    automaton: CheckedAutomaton, demands: Sequence[int], units: int, cells: int, check: Callable[[], None]
) -> Listing:
    """Its costs may be FORBIDDEN. A step may fail where no sequence can take it, such as past a model's demand."""
    ordered = np.flatnonzero(demands)
    failures: dict[tuple[State, int | None, int | None], InputError] = {}
    firsts, numbers = distinct(map(automaton.input_key, ordered.tolist()))
    positions, phases = distinct(map(automaton.phase_key, range(units)))

    def step(state: State, model: int, position: int) -> tuple[State, int]:
        try:
            return automaton.step(state, model, position, twice=True)
        except InputError as failure:
            failures[state, model, position] = failure
            return state, 0

    def final(state: State) -> int:
        try:
            return automaton.final(state, twice=True)
        except InputError as failure:
            failures[state, None, None] = failure
            return 0

    columns = ordered[firsts].tolist()
    table, states = _listed([automaton.start], step, final, columns, positions.tolist(), phases, cells, check)
    if failures:
        for t, state, column in _possible_steps(table, np.bincount(numbers, np.array(demands)[ordered]), check):
            move = (None, None) if t == len(phases) else (columns[column], int(positions[phases[t]]))
            if failure := failures.get((states[state], *move)):
                raise failure
    inputs = np.zeros(len(demands), np.int64)
    inputs[ordered] = numbers
    return Listing(table, inputs, states, columns)


def _listed(
    roots: list[State],
    step: Step,
    final: Callable[[State], int],
    columns: list[Any],
    layers: list[Any],
    phases: IntArray,
    cells: int,
    check: Callable[[], None],
) -> tuple[Table, list[State]]:
    """All the states within a day's steps of the roots, with the phases in any order."""
    moves = [(unit, phase) for phase in layers for unit in columns]
    states, depths = list(roots), [0] * len(roots)
    numbers = {state: number for number, state in enumerate(states)}
    following, costs = [], []
    for state, depth in zip(states, depths):  # both grow as the loop goes on
        check()
        if len(states) * len(moves) > cells:
            raise UnsupportedError(f"it has too many states (over {cells // len(moves):,})")
        # No unit follows the day's last, so a state that is first reached then may lead anywhere.
        goes_on = depth < len(phases) or (len(states) + len(moves)) <= min(_FEW_STATES, cells // len(moves) // 2)
        for after, cost in [step(state, *move) if goes_on else (state, 0) for move in moves]:
            if after not in numbers:
                numbers[after] = len(states)
                states.append(after)
                depths.append(depth + 1)
            following.append(numbers[after])
            costs.append(cost)
    finals = list(map(final, states))
    if max(*costs, *finals) > SAFE_TOTAL:
        raise UnsupportedError("its costs have too many digits")

    def by_phase(cells: list[int]) -> IntArray:
        return np.array(cells, np.int64).reshape(len(states), len(layers), -1).transpose(1, 0, 2).copy()

    return Table(phases, by_phase(following), by_phase(costs), np.array(finals, np.int64)), states


def _possible_steps(table: Table, demands: IntArray, check: Callable[[], None]) -> Iterator[tuple[int, int, int]]:
    """(position, state, column) of every step that some sequence takes, and maybe of more. The day's end comes last.

    A step is left out if every way to its state has used up the column's demand.
    """
    fewest_used = np.full((table.states, len(demands)), np.inf)
    fewest_used[table.start] = 0
    for t, phase in enumerate(table.phases):
        check()
        states, columns = np.nonzero(fewest_used < demands)
        yield from zip(itertools.repeat(t), states.tolist(), columns.tolist())
        used, fewest_used = fewest_used[states], np.full_like(fewest_used, np.inf)
        used[np.arange(len(states)), columns] += 1
        np.minimum.at(fewest_used, table.following[phase, states, columns], used)
    yield from ((len(table.phases), state, 0) for state in np.flatnonzero(fewest_used[:, 0] < np.inf).tolist())
