"""The widths of a beam that widens from pass to pass."""

from collections.abc import Iterator
from typing import NamedTuple

from ...running import Run


class Widths(NamedTuple):
    """In labels a layer. They affect speed and memory, not validity."""

    first: int = 400
    growth: float = 5.0
    last: int = 0  # 0 for as many as fit the memory

    def up_to(self, fitting: int, run: Run) -> Iterator[int]:
        """A proof stops the run's clock, and with it these."""
        widest, width = max(1, min(fitting, self.last or fitting)), float(self.first)
        while True:
            yield min(int(width), widest)
            run.clock.check()
            if width >= widest:
                run.best_known.message = f"dp reached its {'last width' if widest == self.last else 'memory limit'}"
                return
            width = max(width + 1, width * self.growth)
