"""What calamine does not tell about a sheet: its failed formulas, what is merged or hidden, and its size."""

from dataclasses import dataclass, field

from ...core.errors import InputError
from ..tables.grids import MOST_CELLS, Marks, column_letters

_FEW_CELLS = 5_000_000  # a rectangle that fits in memory however empty it is
_SPARSE = 100  # cells of the rectangle for each that is filled


@dataclass
class Scan:
    """`errors` is by row (from 1) and column (from 0). `rows` and `columns` reach from A1 to the last filled cell."""

    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    marks: Marks = field(default_factory=Marks)
    rows: int = 0
    columns: int = 0
    filled: int = 0

    @property
    def is_too_large(self) -> bool:
        """calamine allocates the whole rectangle, and aborts the process if it cannot."""
        cells = self.rows * self.columns
        return cells > MOST_CELLS or cells > max(_FEW_CELLS, _SPARSE * self.filled)

    def check_size(self) -> None:
        if self.is_too_large:
            reach = f"row {self.rows:,} and column {column_letters(self.columns - 1)}"
            raise InputError(f"too many cells in the used range, which reaches {reach}; delete any stray cell there")
