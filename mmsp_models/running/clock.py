"""Time limits that can be shared out and cancelled."""

import math
import time

from ..native.stopwatch import compiling


def _now() -> float:
    # Compiling happens once for an installation. Charging it to the limit would make that first answer a poor one.
    return time.monotonic() - compiling.seconds()


class OutOfTime(Exception):
    """Unwinds a method whose clock has stopped. What it has found or proved stays."""


class Clock:
    def __init__(self, seconds: float = math.inf, parent: "Clock | None" = None) -> None:
        self._started, self._seconds, self._parent = _now(), seconds, parent

    def elapsed(self) -> float:
        return _now() - self._started

    def count_from(self, earlier: "Clock") -> None:
        self._started = _now() - earlier.elapsed()

    def remaining(self) -> float:
        own = max(0.0, self._seconds - self.elapsed())
        return own if self._parent is None else min(own, self._parent.remaining())

    def expired(self) -> bool:
        return self.remaining() <= 0

    def check(self) -> None:
        if self.expired():
            raise OutOfTime

    def cancel(self) -> None:
        self._seconds = 0
