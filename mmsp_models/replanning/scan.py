"""Try every plan with 0, 1, 2, ... moves, for as long as that is quick.

A plan with k moves comes from the published sequence by dropping the cancelled units, inserting the new ones and
relocating k units, in any order. All steps but the last are listed here, and the last is tried in compiled code.
"""

import functools
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..core.arrays import FloatArray, IntArray, SequenceArray
from ..core.errors import SolverError
from ..core.rules import Placement
from ..heuristics.improve.walk import Walk
from ..heuristics.improve.walk_state import drop, open_walk, tier_change
from ..native.compiling import lean
from ..running import Run
from ..running.clock import OutOfTime
from .relocations import HARD, beats, new_walk, relocated, set_relocation
from .standing import Standing

SOURCE = "scan"
_EXACT_IN_A_FLOAT = 2**50  # steps; a proof needs this
# These affect speed, not validity.
_MOST_STEMS = 3000
_TRIALS_A_CALL = 20_000
_PACE_SECONDS = 0.15  # after this long, a scan that will not end in time is given up


class _Batch(NamedTuple):
    """The plans that come from `stem` by relocating a unit in one of `sources`."""

    stem: SequenceArray
    sources: IntArray


def scan(run: Run, standing: Standing, until_feasible: bool = False) -> None:
    baseline = standing.baseline
    if not np.array_equal(baseline.old[: len(baseline.frozen)], baseline.frozen):
        return  # otherwise no unit needs to enter or leave the frozen start, which the walks cannot judge
    stems = _Stems(run, standing)
    walks = [new_walk(run) for _ in range(run.threads)]
    for moves in range(baseline.common + 1):
        batches = stems.batches(moves)
        if batches is None or not _try_all(run, standing, walks, batches):
            return
        if not standing.has_plan_within(moves):
            standing.needs_moves(moves + 1)
        elif moves >= min(standing.cap, baseline.common - 1):
            standing.proved_by = SOURCE
        if standing.optimal or (until_feasible and standing.feasible):
            return


class _Stems:
    def __init__(self, run: Run, standing: Standing) -> None:
        self._clock, self._baseline = run.clock, standing.baseline
        self._units, self._first = run.instance.n_units, len(run.instance.frozen)
        self._earliest = np.zeros(len(run.instance.models), np.int64)
        self._latest = np.full(len(run.instance.models), self._units - 1)
        for rule in Placement.found_in(run.instance):
            self._earliest[rule.model], self._latest[rule.model] = rule.earliest, rule.latest

    def batches(self, moves: int) -> list[_Batch] | None:
        """They hold every plan with just so many moves that keeps the hard rules. None if they are too many."""
        entering = range(self._units - len(self._baseline.new), self._units)  # new units wait at the end
        stems = self._distinct(self._without_cancelled())
        for source in entering if moves else entering[:-1]:
            stems = stems and self._distinct(self._inserted(stems, source))
        for left in range(moves, 1, -1):
            stems = stems and self._distinct(self._after_one_of(stems, left))
        if stems is None:
            return None
        last_new = np.array(entering[-1:], np.int64)
        return [_Batch(stem, self._sources(stem, left=1) if moves else last_new) for stem in stems]

    def _distinct(self, sequences: Iterable[SequenceArray]) -> list[SequenceArray] | None:
        found = {}
        for sequence in sequences:
            self._clock.check()
            found[sequence.tobytes()] = sequence
            if len(found) > _MOST_STEMS:
                return None
        return list(found.values())

    def _without_cancelled(self) -> Iterator[SequenceArray]:
        old, surplus = self._baseline.old, self._baseline.surplus

        def choices(models: list[int]) -> Iterator[tuple[int, ...]]:
            if not models:
                yield ()
                return
            places = self._first + np.flatnonzero(old[self._first :] == models[0])
            for own in itertools.combinations(places.tolist(), surplus[models[0]]):
                yield from (own + others for others in choices(models[1:]))

        # Where a model is cancelled altogether there is nothing to choose, and no limit to how many such there are.
        gone = np.flatnonzero(self._baseline.demands[old] == 0).tolist()
        reduced = np.flatnonzero(surplus * self._baseline.demands).tolist()
        for dropped in choices(reduced):
            yield np.append(np.delete(old, [*gone, *dropped]), self._baseline.new).astype(np.int32)

    def _inserted(self, stems: list[SequenceArray], source: int) -> Iterator[SequenceArray]:
        return (relocated(stem, source, target) for stem in stems for target in range(self._first, source + 1))

    def _after_one_of(self, stems: list[SequenceArray], left: int) -> Iterator[SequenceArray]:
        """After the first of `left` relocations. Its unit then stays, so it must land near its allowed positions."""
        for stem in stems:
            for source in self._sources(stem, left).tolist():
                first = max(self._first, self._earliest[stem[source]] - (left - 1))
                last = min(self._units - 1, self._latest[stem[source]] + (left - 1))
                yield from (relocated(stem, source, target) for target in range(first, last + 1))

    def _sources(self, stem: SequenceArray, left: int) -> IntArray:
        """One relocation shifts the other units by 1 at most. So a unit further than `left` astray must itself move."""
        positions = np.arange(self._first, self._units)
        models = stem[positions]
        astray = positions[np.maximum(self._earliest[models] - positions, positions - self._latest[models]) > left]
        if len(astray) > left:
            return astray[:0]
        return astray[:1] if len(astray) else positions


def _try_all(run: Run, standing: Standing, walks: list[Walk], batches: list[_Batch]) -> bool:
    """Returns whether every plan was tried, and compared exactly."""
    size = math.ceil(_TRIALS_A_CALL / run.instance.n_units)
    calls = [
        _Batch(stem, sources[at : at + size]) for stem, sources in batches for at in range(0, len(sources) or 1, size)
    ]
    tasks = [
        functools.partial(_try_each, run.within(), standing, walk, calls[number :: len(walks)])
        for number, walk in enumerate(walks)
    ]
    return all(run.in_parallel(tasks))


def _try_each(run: Run, standing: Standing, walk: Walk, batches: list[_Batch]) -> bool:
    for done, (stem, sources) in enumerate(batches):
        spent = run.clock.elapsed()
        if spent > _PACE_SECONDS and spent * (len(batches) - done) > max(1, done) * run.clock.remaining():
            raise OutOfTime
        run.clock.check()
        before = standing.offer(stem, SOURCE).score
        if not len(sources):
            continue
        walk.load(stem)
        change, scratch = np.full((2, 1 + len(before.levels)), np.inf)
        source, target = _best_relocation(walk.address, sources, before.breaches, change, scratch)
        if source == target:
            continue
        after = standing.offer(relocated(stem, source, target), SOURCE).score
        steps = [(new / step, old / step) for new, old, step in zip(after.levels, before.levels, run.scorer.steps)]
        if max(map(max, steps)) > _EXACT_IN_A_FLOAT:
            return False
        if after.breaches or [new - old for new, old in steps] != change[HARD + 1 :].tolist():
            raise SolverError("the scan and the simulator disagree on what a move changes")
    return True


@lean
def _best_relocation(
    address: int, sources: IntArray, breaches: int, change: FloatArray, scratch: FloatArray
) -> tuple[int, int]:
    """The source and target of the best one that leaves no hard rule broken; (0, 0) if none does. See `beats`."""
    walk = open_walk(address)
    best_source = best_target = 0
    scratch[HARD] = 0
    for source in sources:
        for target in range(walk.free[0], walk.units):
            if target != source:
                set_relocation(walk, source, target)
                if tier_change(walk, HARD, np.inf) == -breaches and beats(walk, change, scratch):
                    best_source, best_target = source, target
                drop(walk)
    return best_source, best_target
