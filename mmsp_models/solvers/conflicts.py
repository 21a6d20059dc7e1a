"""Find a sequence that keeps the hard rules, or a small set of rules that cannot hold together.

Fewer rules allow more sequences. So if no sequence keeps some of the rules, none keeps them all.
"""

from ..core.arrays import SequenceArray
from ..formulations.settings import Settings
from ..heuristics.construct.starts import offer_starts
from ..objectives.scoring import Scorer
from ..running import Run
from ..running.clock import OutOfTime
from ..running.merging import Merged
from .counting import find_shortfall
from .cp_sat import read_sequence, run_solver

_MOST_NAMED = 20
_TAKEN_A_NEW_RULE = 4  # each round takes in one broken rule, and one more for so many taken; it affects speed only


def settle_rules(run: Run) -> None:
    """Take in rules only as they get broken. Few rules tell few models apart, so the models stay small."""
    offer_starts(run)
    if run.scorer.hard is None:
        return
    if not run.best_known.feasible and refuted_by_counting(run):
        return
    taken: list[str] = []
    sequence: SequenceArray | None = run.incumbent
    while sequence is not None:
        broken = list(dict.fromkeys(rule.rule for rule in run.scorer.hard.broken(sequence)))
        if not broken:
            run.offer(sequence, "cp-sat")
            return
        taken += broken[: 1 + len(taken) // _TAKEN_A_NEW_RULE]
        sequence = _keeping(run, taken)
    _report_conflict(run, taken)


def refuted_by_counting(run: Run) -> bool:
    """If counting shows that the hard rules conflict, the run is told so."""
    if run.scorer.hard and (shortfall := find_shortfall(run, run.scorer.hard.rules)):
        run.best_known.prove_infeasible("counting", f"{shortfall.numbers}. So {conflict_message(shortfall.rules)}")
        return True
    return False


def _report_conflict(run: Run, taken: list[str]) -> None:
    """Drop each rule that the conflict can do without. `taken` is one at every moment, so time may run out."""
    try:
        for name in list(taken):
            fewer = [other for other in taken if other != name]
            if fewer and _keeping(run, fewer) is None:
                taken = fewer
    finally:
        run.best_known.prove_infeasible("cp-sat", conflict_message(taken))


def conflict_message(names: list[str]) -> str:
    more = f"; and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
    which = "this rule" if len(names) == 1 else "all of these rules"
    return f"no sequence of this demand can keep {which}: {'; '.join(names[:_MOST_NAMED])}{more}"


def _keeping(run: Run, names: list[str]) -> SequenceArray | None:
    """A sequence that keeps these rules, or None if there is none. Raises OutOfTime if that stays open."""
    from ..formulations.cp import Cp

    merged = Merged(Scorer(run.problem.rules_alone(set(names))))
    cp = Cp(merged.problem, Settings(check=run.clock.check))
    solver, status = run_solver(run, cp.model, linearization_level=2)
    if status == "UNKNOWN":
        raise OutOfTime
    return None if status == "INFEASIBLE" else merged.expand(read_sequence(cp, solver))
