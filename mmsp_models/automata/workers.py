"""The automaton of a station. It keeps its arithmetic form, so fine decimals cost it nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..core.entities import Model
from ..native.compiling import inline
from .form import BuiltInAutomaton


@dataclass(eq=False, kw_only=True)
class Worker(BuiltInAutomaton):
    """The state is how far behind the worker starts, from 0 to `room`, and the input a model's drift. All is in ticks.

    What is derived for a table is known here in closed form, and docs/bounds.md proves it. The penalty of a start a
    against b is `min(largest_penalty, max(0, a - b))`, a lower drift is never dearer, and only skipping upsets the
    order of two starts. The functions take numbers or arrays.
    """

    reads: Callable[[Model], int]
    room: int
    start: int
    skips: bool
    regenerates: bool

    @property
    def largest_penalty(self) -> int:
        return 1 if self.skips else self.room

    @property
    def states(self) -> int:
        return self.room + 1

    def step(self, starts: Any, drifts: Any) -> tuple[Any, Any]:
        """A skipped unit resets the worker, as the room is at most a cycle."""
        ends = (starts + drifts) * (starts + drifts > 0)
        overloads = (ends - self.room) * (ends > self.room)
        if self.skips:
            return ends * (overloads == 0), (overloads > 0) * 1
        return ends - overloads, overloads

    def final(self, starts: Any) -> Any:
        return ((starts > 0) * 1 if self.skips else starts) * self.regenerates


@inline
def worker_step(start: int, drift: int, room: int, skips: bool) -> tuple[int, int]:
    """`Worker.step` for jitted code."""
    end = start + drift
    overload = max(0, end - room)
    skipped = skips and overload > 0
    return 0 if skipped else max(0, end - overload), 1 if skipped else overload
