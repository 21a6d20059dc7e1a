"""The one scheduler: steps run side by side, and get the cores by their shares and by what they have lately gained.

Nothing here bears on validity. Each step proves its own bounds, and the best is kept.
"""

import contextlib
import functools
import logging
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..core.errors import UnsupportedError
from ..core.ticks import plain_number
from .accounts import Account
from .clock import OutOfTime
from .run import Run
from .turns import Cores, Seat, own_seat, seated, standing_aside

LOG = logging.getLogger("mmsp_models")

# These affect speed and strength, not validity. Seconds are those of work.
MINOR = 0.25  # the share of a step that is seldom the one to decide
_HEAD_START = 1.0  # of the steps with a whole share, so that an easy problem never loads the others
_FIRST_OVERDRAFT, _OVERDRAFT_GROWTH = 1.0, 4


class Step(NamedTuple):
    name: str
    method: Callable[[Run], object]
    share: float = 1  # of the cores, against the other steps; below 1, of the memory too, and it begins late
    steady: bool = False  # it keeps its share whatever it gains
    pausable: bool = True  # if not, it is stopped once it has had too much, and later begins again with more


def attempt(method: Callable[[Run], object], run: Run) -> None:
    """Run a method that may well not fit the instance or its time."""
    if not run.clock.expired():
        with contextlib.suppress(OutOfTime, UnsupportedError):
            method(run)


def schedule(run: Run, steps: Sequence[Step]) -> list[UnsupportedError]:
    """Until all of them end. Returns their refusals. Called from within a step, they take its place."""
    if run.clock.expired():
        return []
    outer = own_seat()
    cores, scale = (outer.cores, outer.account.share) if outer else (Cores(run.threads), 1)
    tasks = []
    for step in steps:
        account = Account(scale * step.share, step.steady, is_over=lambda: run.clock.remaining() <= 0)
        cores.open(account, after=0 if step.share >= 1 else _HEAD_START)
        own = run.within(memory=max(1, int(run.memory * min(1, step.share))))
        tasks.append(functools.partial(_carry_out, step, own, Seat(cores, account)))
    with standing_aside(), contextlib.ExitStack() as afterwards:
        if outer:
            cores.close(outer.account)
            afterwards.callback(cores.open, outer.account)
        return [refusal for refusal in run.in_parallel(tasks) if refusal]


def _carry_out(step: Step, run: Run, seat: Seat) -> UnsupportedError | None:
    refusal = None
    try:
        with seated(seat), contextlib.suppress(OutOfTime):
            run.clock.check()
            if step.pausable:
                step.method(run)
            else:
                _in_growing_attempts(step.method, run, seat)
    except UnsupportedError as error:
        refusal = error
        seat.cores.open_all()  # the head start was for a step that has turned out not to suit
    finally:
        seat.cores.close(seat.account)
    gains = ", ".join(f"{what} by {plain_number(amount):,}" for what, amount in seat.account.gains.items())
    ending = f"; it ended, as {refusal}" if refusal else ""
    LOG.info("%s: %.2f s of work, %s%s", step.name, seat.account.work, gains or "no gain", ending)
    return refusal


def _in_growing_attempts(method: Callable[[Run], object], run: Run, seat: Seat) -> None:
    allowed, was_stopped = _FIRST_OVERDRAFT, True
    while was_stopped:
        run.clock.check()
        own = run.until(functools.partial(_is_overdrawn, seat, allowed))
        with contextlib.suppress(OutOfTime):
            method(own)
        was_stopped, allowed = own.clock.is_cancelled, allowed * _OVERDRAFT_GROWTH
        seat.settle()
        seat.begin_turn()


def _is_overdrawn(seat: Seat, allowed: float) -> bool:
    return seat.cores.overdraft(seat.account) > allowed
