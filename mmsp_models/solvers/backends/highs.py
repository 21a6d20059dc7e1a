"""HiGHS, on the model's arrays. It reports each sequence and bound as it finds them."""

from typing import TYPE_CHECKING

from ...lp.program import Outcome, Task
from ...lp.solving import solve_program
from ...running import Run

if TYPE_CHECKING:
    from ...formulations.milp.matrix import Matrix


def by_highs(run: Run, model: object, matrix: "Matrix", task: Task) -> Outcome:
    return solve_program(matrix.program(), task, run.clock.remaining(), run.clock.expired, run.threads, run.seed)
