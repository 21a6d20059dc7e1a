"""The one call that every MILP back end answers."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...lp.program import Outcome, Task
from ...running import Run

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel

    from ...formulations.milp.matrix import Matrix

Backend = Callable[[Run, "ConcreteModel", "Matrix", Task], Outcome]
