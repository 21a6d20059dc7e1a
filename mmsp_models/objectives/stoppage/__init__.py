"""Line stoppage. The stations stop each other, so it is the one objective without automata.

The simulator is the definition. "Second copies" in docs/benchmarks.md has what the other evaluators gain over it.
"""

from dataclasses import dataclass

from ...core.instance import Instance
from ...core.station_features import require_plain
from ..base import BuiltIn, require_data, require_line


@dataclass(frozen=True)
class LineStoppage(BuiltIn, name="line-stoppage"):
    """The time that the conveyor stands still for unfinished work."""


@require_data.register
def _need_plain_line(objective: LineStoppage, instance: Instance) -> None:
    require_line(objective, instance)
    require_plain(instance.stations, objective.name)
