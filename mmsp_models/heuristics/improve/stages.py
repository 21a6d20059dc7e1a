"""One stage of `search`: anneal one tier of the objective on every thread, guarding those before it."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from ...bounds.counting import floor
from ...core.arrays import IntArray, SequenceArray
from ...core.rules import RunRule
from ...objectives.changeovers.simulator import ChangeoverSimulator, numbered
from ...objectives.rules.simulator import RuleSimulator
from ...objectives.stoppage.simulator import StoppageSimulator
from ...running import Run
from ..construct.starts import with_frozen_prefix
from .annealing import Chain
from .cooling import Plan, cool_in_rounds
from .teams import UNITS_A_THREAD, Standing, Team
from .walk import Tier, Walk, value_of

_HEAT_FOR_CHANGES, _HEAT_FOR_STOPPAGE = 0.85, 2.4  # they affect how well the search does, not its validity


class Stage(NamedTuple):
    main: Tier
    guards: Sequence[Tier] = ()
    veto: Tier = ()

    def standing(self, sequence: SequenceArray) -> Standing:
        return tuple(value_of(tier, sequence) for tier in [self.veto, *self.guards, self.main])


def anneal_stage(run: Run, stage: Stage, plan: Plan, start: SequenceArray | None = None) -> SequenceArray:
    """Offer what the threads find, and return the best sequence for the stage."""
    start = with_frozen_prefix(run.instance, run.incumbent if start is None else start)
    if run.clock.expired() or _is_settled(run, stage.main):
        return start
    plan = plan._replace(heat=plan.heat * _heat(stage.main))
    runs = _run_kinds(stage)
    least_possible = sum((term.weight * floor(term.simulator) for term in stage.main), Fraction())
    # In a repeatable run, threads that shared work or stopped each other would make the answer depend on their speed.
    repeatable = run.iterations is not None
    team_size = 1 if repeatable or plan.mending else max(1, min(run.threads, run.instance.n_units // UNITS_A_THREAD))
    shared_clock = run.within().clock
    progress = 0 if repeatable else len(run.best_known.history)  # so that a later call takes another path

    def run_team(number: int) -> SequenceArray:
        def new_chain(member: int) -> Chain:
            walk = Walk(run.instance, stage.main, (run.seed, number, progress, member), stage.guards, stage.veto)
            walk.load(start)
            return Chain(walk, shared_clock, float(least_possible / walk.step), runs, repeatable)

        def report() -> None:
            if not repeatable:
                run.offer(team.best(), "search")
                if _is_settled(run, stage.main):
                    shared_clock.cancel()

        team = Team(run, new_chain, stage.standing, team_size)
        cool_in_rounds(run, team, plan, report)
        if team.finished and not repeatable:
            shared_clock.cancel()
        return team.best()

    outcomes = run.for_each(run_team, range(run.threads // team_size))
    for outcome in outcomes:
        run.offer(outcome, "search")
    return min(outcomes, key=stage.standing)


def _is_settled(run: Run, tier: Tier) -> bool:
    """Whether the tier belongs to a rank that is at its bound in the best sequence."""
    return any(
        run.best_known.is_settled(number)
        for number, rank in enumerate(run.scorer.ranks)
        if all(term in rank.terms for term in tier)
    )


def _heat(tier: Tier) -> float:
    """A run can be broken in many ways, so changes melt sooner. A stop that many units share takes more to move."""
    simulators = [term.simulator for term in tier]
    if all(isinstance(each, ChangeoverSimulator) and each.matrix is None for each in simulators):
        return _HEAT_FOR_CHANGES
    return _HEAT_FOR_STOPPAGE if all(isinstance(each, StoppageSimulator) for each in simulators) else 1


def _run_kinds(stage: Stage) -> IntArray | None:
    """(models,): the kinds of the first term that counts changes or sets a shortest run, to move runs whole."""
    for tier in [*stage.guards, stage.main]:
        for term in tier:
            if isinstance(term.simulator, ChangeoverSimulator) and term.simulator.matrix is None:
                return term.simulator.kinds
    for term in [*stage.veto, *stage.main]:
        rules = term.simulator.rules if isinstance(term.simulator, RuleSimulator) else []
        # Moving single units breaks a shortest run at once.
        if shortest := [rule for rule in rules if isinstance(rule, RunRule) and rule.low > 1]:
            return numbered(shortest[0].values)
    return None
