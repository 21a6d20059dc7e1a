"""Show by Farkas' lemma that no sequence keeps the hard rules.

With every cost at 0, a sequence would make the Lagrangian dual at most 0. So multipliers that give more refute all.
"""

import dataclasses
from fractions import Fraction

from ...automata.members import HARD, Member
from ...running import Run
from ...running.clock import OutOfTime
from .dual import LagrangianDual, Multipliers
from .goals import Goal
from .products import Product, product_of

# These affect speed and strength, not validity.
_MOST_WORK, _MEMORY_SHARE = 200_000_000, 0.5
_FIRST_ROUNDS, _ROUNDS_A_MODEL = 100, 3
_RADIUS = 2  # of the box, in steps


class Refuter:
    """It keeps its multipliers, as those of one length are near the mark for the next."""

    def __init__(self) -> None:
        self._multipliers: Multipliers | None = None

    def conflict(self, run: Run) -> list[str]:
        """Rules that cannot all hold, or none if that is not shown."""
        goal = Goal.of_rank(run, 0)
        hard = tuple(member for member in goal.members if member.row == HARD)
        goal = dataclasses.replace(goal, members=hard, best_value=lambda: None, claim=lambda _: Fraction())
        members, product = _largest_product(goal)
        if product is None:
            return []
        start = self._multipliers
        if start is None or len(start.demands) != len(goal.demands):
            start = Multipliers.zero(goal)
        start = start._replace(radius=_RADIUS * goal.scale, walks=())
        dual = LagrangianDual(goal, product, goal.caps_on(members), start)

        def report(bound: int) -> None:
            if bound > 0:
                raise OutOfTime  # there is nothing more to find

        try:
            dual.optimise(_FIRST_ROUNDS + _ROUNDS_A_MODEL * len(product.demands), report)
        except OutOfTime:
            if dual.value <= 0:
                raise
        if dual.value <= 0:
            return []
        self._multipliers = dual.multipliers
        return list(dict.fromkeys(member.label for member in members))


def _largest_product(goal: Goal) -> tuple[list[Member], Product | None]:
    """Of all the rules if they fit, or else of as many as do, those of few states first."""

    def product(members: list[Member]) -> Product | None:
        goal.run.clock.check()
        return product_of(goal, members, _MOST_WORK, goal.run.memory * _MEMORY_SHARE, with_hub=False)

    if goal.members and (whole := product(list(goal.members))):
        return list(goal.members), whole
    taken, largest = list[Member](), None
    for member in sorted(goal.members, key=lambda member: member.states):
        if larger := product([*taken, member]):
            taken, largest = [*taken, member], larger
    return taken, largest
