"""What the general solvers are told before they begin, and how their answers are checked."""

from collections.abc import Iterator
from fractions import Fraction

from ..bounds.best import floors_alone
from ..core.arrays import SequenceArray
from ..core.errors import SolverError
from ..formulations.settings import Settings, require_buildable
from ..heuristics.improve.search import improve_briefly
from ..running import Run


def prepare(run: Run, formulation: str, search_first: bool = True) -> Settings:
    """The plain forms get no help, so that they stay a check on everything else."""
    settings = Settings(formulation, check=run.clock.check)
    require_buildable(run.problem if settings.plain else run.merge().problem)
    if settings.plain:
        return settings
    if search_first:
        improve_briefly(run)
    run.clock.check()
    # Each station's or option's own bound holds in every sequence, so as a cut it loses none.
    floors = {run.problem.first_term.objective: floors_alone(run)}
    return Settings(formulation, floors=floors, check=run.clock.check)


def open_levels(run: Run) -> Iterator[tuple[int, list[Fraction]]]:
    """Each level still to prove, with the proved values of those before it. It ends when a level stays open."""
    previous = -1
    while (level := run.best_known.open_level()) is not None:
        if level <= previous or run.clock.expired():
            return
        yield level, run.best_known.bounds[:level]
        previous = level


def offer_claimed(
    run: Run, sequence: SequenceArray, source: str, level: int, claimed: Fraction, margin: Fraction = Fraction()
) -> None:
    """A solver may overstate an unfinished solution, as its variables can be slack, but it must not understate it."""
    score = run.offer(sequence, source)
    if score.breaches or score.levels[level] > claimed + margin:
        found = "that it breaks a hard rule" if score.breaches else float(score.levels[level])
        raise SolverError(f"{source} gave a sequence the value {float(claimed)}, but the simulator finds {found}")
