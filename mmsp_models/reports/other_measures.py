"""What the data says of a sequence beside its objective."""

from ..core.arrays import SequenceArray
from ..core.errors import InputError
from ..core.result import number_text
from ..core.ticks import plain_number
from ..objectives.base import Objective, compared_attribute, require_data
from ..objectives.changeovers import Changes, ColorChanges, SetupCost
from ..objectives.combined import Lexicographic
from ..objectives.levelling import PartVariation
from ..objectives.problem import Problem
from ..objectives.scoring import simulator_for
from ..objectives.stoppage import LineStoppage
from ..objectives.windows import Spacing, ViolatedWindows
from ..objectives.workers import UtilityWork, WorkerPolicy

# The usual measure of each kind of data, and the objectives that already weigh that data.
_MEASURES: dict[Objective, tuple[type[Objective], ...]] = {
    UtilityWork(): (WorkerPolicy, LineStoppage),
    ViolatedWindows(): (Spacing,),
    SetupCost(): (SetupCost,),
    PartVariation(): (PartVariation,),
    ColorChanges(): (ColorChanges,),
}


def other_measure_lines(problem: Problem, sequence: SequenceArray) -> list[tuple[str, str]]:
    """None if the objective weighs all the data."""
    if problem.own_objectives:  # what those weigh is not known
        return []
    values = {}
    for measure, kinds in _MEASURES.items():
        if any(isinstance(_plain(objective), kinds) for objective in problem.objectives):
            continue
        try:
            require_data(measure, problem.instance)
            values[str(measure)] = plain_number(simulator_for(measure, problem.instance).value(sequence))
        except InputError:  # the data is missing, or too large for this measure
            continue
    if not values:
        return []
    joint = " then " if isinstance(problem.objective, Lexicographic) else " + "
    return [
        ("Not minimised", ", ".join(f"{name} {number_text(value)}" for name, value in values.items())),
        ("To weigh them all", f'--objective "{problem.objective}{joint}{" + ".join(values)}"'),
    ]


def _plain(objective: Objective) -> Objective:
    compares_colors = isinstance(objective, Changes) and (compared_attribute(objective) or "").lower() in (
        "color",
        "colour",
    )
    return ColorChanges() if compares_colors else objective
