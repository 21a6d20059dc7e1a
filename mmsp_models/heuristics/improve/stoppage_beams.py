"""Ever wider beams for line stoppage, where the models repeat.

Moving one unit upsets all the stops that it shares on its way down the line, so annealing settles slowly on a long
balanced one. A beam times each stop as it goes. Where a few heavy units decide the value it is the other way round, so
the beams go on only while they lead.
"""

import contextlib
from fractions import Fraction

import numpy as np

from ...core.errors import narrowed
from ...objectives.stoppage.ahead import suits
from ...objectives.stoppage.simulator import StoppageSimulator
from ...running import Clock, Run
from ...running.clock import OutOfTime
from ..construct.paced_search import paced_search
from ..construct.stoppage_steps import StoppageSteps

# Every number here affects how well the search does, and none its validity.
_FEWEST_UNITS = 40
_LEARNING_SWEEPS, _LEARNING_WIDTH = 5, 60
_GROWTH, _IDLE_SWEEPS = 4, 2
_STIFFNESS, _FIRST_STIFFNESS = 0.5, 1.5  # in standard deviations of a station's times
_MEMORY_SHARE, _BYTES_A_LINK, _BYTES_A_CHILD, _BYTES_A_CELL = 0.25, 6, 24, 24
_TIME_MARGIN = 0.75


def suit(run: Run) -> bool:
    term = run.problem.single and run.merge().scorer.first_term
    if not term or not isinstance(term.simulator, StoppageSimulator) or run.scorer.hard:
        return False
    line = term.simulator.line
    return run.instance.n_units >= max(_FEWEST_UNITS, 2 * len(line.times)) and suits(line)


def search_by_beams(run: Run) -> None:
    """One on each thread, each with a stiffness of its own. They must beat the best sequence so far to go on."""
    to_beat = narrowed(run.best_known.value(), Fraction)
    factors = np.random.default_rng(run.seed).uniform(0.7, 1.4, run.threads)
    with contextlib.suppress(OutOfTime):  # only its share of the time is up
        run.for_each(lambda factor: _widen(run, factor, to_beat), factors)


def _widen(run: Run, factor: float, to_beat: Fraction) -> None:
    simulator = narrowed(run.merge().scorer.first_term.simulator, StoppageSimulator)
    steps, spread = StoppageSteps(simulator), factor * max(1, float(simulator.line.times.std(axis=0).mean()))
    multipliers = np.zeros(len(steps.demands))
    for stiffness in np.geomspace(_FIRST_STIFFNESS, _STIFFNESS, _LEARNING_SWEEPS):
        multipliers = paced_search(steps, _LEARNING_WIDTH, multipliers, stiffness * spread, run.clock).multipliers
    bytes_a_label = (
        _BYTES_A_LINK * run.instance.n_units + _BYTES_A_CHILD * len(multipliers) + _BYTES_A_CELL * steps.start.size
    )
    widest = run.memory * _MEMORY_SHARE / run.threads / bytes_a_label
    width, idle = float(_LEARNING_WIDTH * _GROWTH), 0
    while idle < _IDLE_SWEEPS and width >= _LEARNING_WIDTH:
        watch = Clock()
        models, multipliers = paced_search(steps, int(width), multipliers, _STIFFNESS * spread, run.clock)
        (value,) = run.offer(run.merge().expand(models.astype(np.int32)), "search").levels
        idle = idle + 1 if value >= to_beat or width == widest else 0
        width = min(width * min(_GROWTH, _TIME_MARGIN * run.clock.remaining() / watch.elapsed()), widest)
