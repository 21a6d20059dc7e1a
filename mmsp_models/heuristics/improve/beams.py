"""Ever wider beams, for stations or line stoppage alone, where the models repeat.

Annealing settles slowly on a long balanced line, where one move upsets many stations. A beam weighs them all as it
goes. Where a few heavy units decide the value it is the other way round, so the beams go on only while they keep up.
"""

import contextlib
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ...core.arrays import SequenceArray
from ...core.bank import is_bank
from ...core.errors import narrowed
from ...core.station_features import are_plain
from ...objectives.stoppage.ahead import suits
from ...objectives.stoppage.simulator import StoppageSimulator
from ...objectives.workers.simulator import WorkerSimulator
from ...running import Clock, Run
from ...running.clock import OutOfTime
from ..construct.station_steps import StationBeams
from ..construct.stoppage_steps import StoppageSteps

# Every number here affects how well the search does, and none its validity.
_FEWEST_UNITS = 40
_LEARNING_SWEEPS, _LEARNING_WIDTH = 5, 60
_GROWTH, _IDLE_SWEEPS = 4, 2
_STIFFNESS, _FIRST_STIFFNESS = 0.5, 1.5  # in the spread of a step's costs
_MEMORY_SHARE, _BYTES_A_LINK, _BYTES_A_CHILD, _BYTES_A_CELL = 0.25, 6, 24, 24
_TIME_MARGIN = 0.75
_TRIAL_SHARE = 0.25  # of the time left; a day whose first sweep takes longer is left to the annealing

Polish = Callable[[Run, SequenceArray], SequenceArray]


def suit(run: Run) -> bool:
    if not run.problem.single or run.scorer.hard or is_bank(run.instance):
        return False
    simulator = run.merge().scorer.first_term.simulator
    if run.instance.n_units < max(_FEWEST_UNITS, 2 * len(simulator.instance.models)):
        return False
    if isinstance(simulator, WorkerSimulator):
        return len(simulator.active) > 0 and are_plain(run.instance.stations)
    return isinstance(simulator, StoppageSimulator) and suits(simulator.line)


def search_by_beams(run: Run, polish: Polish) -> None:
    """One on each thread, each a little different. They must match the best sequence so far to go on."""
    to_match = narrowed(run.best_known.value(), Fraction)
    factors = np.random.default_rng(run.seed).uniform(0.7, 1.4, run.threads)
    each = run.within(threads=1, memory=run.memory // run.threads)
    with contextlib.suppress(OutOfTime):  # only its share of the time is up
        run.for_each(lambda factor: _widen(each, factor, to_match, polish), factors)


def _widen(run: Run, factor: float, to_match: Fraction, polish: Polish) -> None:
    simulator, trial = run.merge().scorer.first_term.simulator, run.share(_TRIAL_SHARE).clock
    beams: StationBeams | StoppageSteps
    if isinstance(simulator, WorkerSimulator):
        beams = StationBeams(simulator, factor, trial)
    else:
        beams = StoppageSteps(narrowed(simulator, StoppageSimulator))
    multipliers, spread = np.zeros(len(beams.demands)), factor * beams.spread
    for sweep, stiffness in enumerate(np.geomspace(_FIRST_STIFFNESS, _STIFFNESS, _LEARNING_SWEEPS)):
        clock = run.clock if sweep else trial
        models, multipliers = beams.search(_LEARNING_WIDTH, multipliers, stiffness * spread, clock)
        run.offer(run.merge().expand(models), "search")
    bytes_a_label = (
        _BYTES_A_LINK * run.instance.n_units + _BYTES_A_CHILD * len(multipliers) + _BYTES_A_CELL * beams.start.size
    )
    widest = run.memory * _MEMORY_SHARE / bytes_a_label
    width, idle = float(_LEARNING_WIDTH * _GROWTH), 0
    while idle < _IDLE_SWEEPS and width >= _LEARNING_WIDTH:
        watch = Clock()
        models, multipliers = beams.search(int(width), multipliers, _STIFFNESS * spread, run.clock)
        sequence = run.merge().expand(models)
        run.offer(sequence, "search")
        (value,) = run.offer(polish(run.within(watch.elapsed()), sequence), "search").levels
        idle = idle + 1 if value > to_match or width == widest else 0
        width = min(width * min(_GROWTH, _TIME_MARGIN * run.clock.remaining() / watch.elapsed()), widest)
