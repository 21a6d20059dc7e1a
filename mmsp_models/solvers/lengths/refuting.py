"""Show that a length has no sequence: by counting, by Lagrange multipliers, or by an exact method."""

import functools
from collections.abc import Callable

from ...bounds.lagrangian.feasibility import Refuter
from ...core.errors import UnsupportedError
from ...running import Run
from ...running.scheduler import attempt
from ..conflicts import conflict_message, settle_rules
from ..counting import find_shortfall
from ..enumeration import enumeration, has_few_sequences
from .standing import Lengths


def settle_small(lengths: Lengths, run: Run) -> None:
    """From the most wanted length on, for as long as enumeration is quick."""
    for length in lengths.open:
        if lengths.is_open(length):
            run.clock.check()
            own = lengths.begin(run, length)
            if not has_few_sequences(own.instance) or not _settles(lengths, own, _count_or_enumerate):
                return


def refute_by_counting(lengths: Lengths, run: Run) -> None:
    """Up to the first length that counting allows."""
    if lengths.is_monotone and lengths.problem.instance.slots == "most":
        _bisect(lengths, run, _count, first_stride=len(lengths.open))
        return
    for length in lengths.open:
        run.clock.check()
        if not _settles(lengths, lengths.begin(run, length), _count):
            return


def refute_by_multipliers(lengths: Lengths, run: Run) -> None:
    refuter = Refuter()
    method = functools.partial(_by_multipliers, refuter)
    if lengths.is_monotone:
        _bisect(lengths, run, method, first_stride=1)
        return
    for length in lengths.open:
        run.clock.check()
        if lengths.is_open(length):
            _settles(lengths, lengths.begin(run, length), method)


def settle_exactly(lengths: Lengths, run: Run) -> None:
    """CP-SAT finds a sequence or refutes the length, given time."""
    while waiting := lengths.open:
        run.clock.check()
        length = waiting[-1] if lengths.is_monotone and lengths.best is not None else waiting[0]
        own = lengths.begin(run, length)
        if not _settles(lengths, own, enumeration if own.problem.obstacle else settle_rules) and lengths.is_open(
            length
        ):
            run.clock.check()
            raise UnsupportedError("no exact model of the rules can be built")


def _bisect(lengths: Lengths, run: Run, method: Callable[[Run], None], first_stride: int) -> None:
    """For the shortest length that a method refutes. Strides double from the best length, which is mostly near it."""
    allowed, stride = 0, first_stride
    while waiting := sorted(length for length in lengths.open if length > allowed):
        run.clock.check()
        length = waiting[min(stride - 1, len(waiting) // 2)]
        if not _settles(lengths, lengths.begin(run, length), method) and lengths.is_open(length):
            allowed, stride = length, 2 * stride


def _settles(lengths: Lengths, run: Run, method: Callable[[Run], None]) -> bool:
    attempt(method, run)
    return lengths.learn_from(run)


def _count(run: Run) -> None:
    if run.scorer.hard and (shortfall := find_shortfall(run, run.scorer.hard.rules)):
        run.best_known.prove_infeasible("counting", f"{shortfall.numbers}. So {conflict_message(shortfall.rules)}")


def _count_or_enumerate(run: Run) -> None:
    _count(run)
    if not run.best_known.infeasible:
        enumeration(run)


def _by_multipliers(refuter: Refuter, run: Run) -> None:
    _count(run)
    if not run.best_known.infeasible and (rules := refuter.conflict(run)):
        run.best_known.prove_infeasible("groups", conflict_message(rules))
