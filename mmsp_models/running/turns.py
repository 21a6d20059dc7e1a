"""Threads that take turns on a fixed number of cores, by stride scheduling.

A thread needs a core to run. Whenever it looks at its clock after a whole turn, it gives the core up and waits, with
all its state. A free core goes to the step that has had the least work for its weight.
"""

import contextlib
import contextvars
import math
import threading
import time
from collections.abc import Callable, Iterator
from typing import TypeVar

from ..native.stopwatch import compiling
from .accounts import GOOD_PACE, Account

T = TypeVar("T")
U = TypeVar("U")

# These affect speed, not validity.
_TURN_SECONDS = 0.03
_PROVERS_WEIGHT = 1.5  # beside a search on two cores, the one that leads keeps a core to itself
_POLL_SECONDS = 0.05  # how soon a waiting thread sees that its step is over


class Cores:
    def __init__(self, count: int) -> None:
        self.count = self._free = count
        self.work = 0.0  # of all steps
        self._passes: dict[Account, float] = {}  # of the open steps: work, each second divided by the weight it had
        self._opening: dict[Account, float] = {}  # of the others: the work after which they begin
        self._running: list[Seat] = []
        self._waiting: list[Seat] = []
        self._wall = self._processor = _TURN_SECONDS
        self._lock = threading.Lock()

    @property
    def speed(self) -> float:
        """The work that a core does in a second. It is below 1 on a busy machine."""
        return self._processor / self._wall

    def open(self, account: Account, after: float = 0) -> None:
        """It begins once the others have done so much more work, or have ended."""
        with self._lock:
            self._opening[account] = self.work + after

    def open_all(self) -> None:
        with self._lock:
            self._opening = dict.fromkeys(self._opening, 0.0)

    def close(self, account: Account) -> None:
        with self._lock:
            self._passes.pop(account, None)
            self._opening.pop(account, None)
            self._hand_out()

    def charge(self, account: Account, work: float, wall: float | None) -> None:
        """`wall` is the time that the work took, if both were measured."""
        with self._lock:
            account.work, self.work = account.work + work, self.work + work
            if account in self._passes:
                self._passes[account] += work / self._weight(account)
            if wall:
                self._processor, self._wall = self._processor + work, self._wall + wall

    def overdraft(self, account: Account) -> float:
        """The work that a step has had beyond its due, while another waits."""
        with self._lock:
            self._hand_out()
            waiting = [self._passes[seat.account] for seat in self._waiting if seat.account in self._passes]
            own = self._passes.get(account, -math.inf)
            return (own - min(waiting, default=math.inf)) * self._weight(account)

    def take(self, seat: "Seat") -> None:
        """Wait for a core, giving up the one that it has. A step that is over may end at once."""
        with self._lock:
            self._vacate(seat)
            seat.granted.clear()
            self._waiting.append(seat)
            self._hand_out()
        while not seat.granted.wait(_POLL_SECONDS):
            if seat.account.is_over():
                with self._lock:
                    if seat in self._waiting:
                        self._grant(seat)

    def leave(self, seat: "Seat") -> None:
        with self._lock:
            self._vacate(seat)
            self._hand_out()

    def borrow(self, most: int) -> int:
        """More cores, for a solver with threads of its own: the idle ones, or enough to make up half of all."""
        with self._lock:
            more = min(most, max(0, self._free, self.count // 2 - 1))
            self._free -= more  # if that is below 0, other threads make way when their turns end
            return more

    def give_back(self, count: int) -> None:
        with self._lock:
            self._free += count
            self._hand_out()

    def _weight(self, account: Account) -> float:
        """The steps that are not steady divide a fixed weight between them, or less if they have all slowed down."""
        if account.steady:
            return account.share
        paces = sum(each.share * each.pace() for each in self._passes if not each.steady)
        return _PROVERS_WEIGHT * account.share * account.pace() / max(GOOD_PACE, paces)

    def _hand_out(self) -> None:
        if self._opening:
            due = self.work if self._passes else max(self.work, min(self._opening.values()))
            for account in [each for each, work in self._opening.items() if work <= due]:
                del self._opening[account]
                self._passes[account] = min(self._passes.values(), default=0.0)
        while self._free > 0 and (ready := [seat for seat in self._waiting if seat.account in self._passes]):
            self._grant(min(ready, key=self._place_in_queue))

    def _place_in_queue(self, seat: "Seat") -> tuple[float, int]:
        turns_under_way = sum(other.account is seat.account for other in self._running)
        return self._passes[seat.account] + turns_under_way * _TURN_SECONDS / self._weight(seat.account), seat.number

    def _grant(self, seat: "Seat") -> None:
        self._waiting.remove(seat)
        self._running.append(seat)
        self._free -= 1
        seat.granted.set()

    def _vacate(self, seat: "Seat") -> None:
        if seat in self._running:
            self._running.remove(seat)
            self._free += 1


class Seat:
    """One thread of a step. Of those that wait, the lowest number goes first."""

    def __init__(self, cores: Cores, account: Account, number: int = 0) -> None:
        self.cores, self.account, self.number = cores, account, number
        self.granted = threading.Event()
        self.cores_outside = 0  # those of a solver that it has called, which cannot be paused
        self._start_meter()

    def begin_turn(self) -> None:
        self.cores.take(self)
        self._start_meter()

    def end_turn(self) -> None:
        self.settle()
        self.cores.leave(self)

    def is_due(self) -> bool:
        return time.monotonic() - self._wall > _TURN_SECONDS

    def settle(self) -> None:
        """Charge the work since the last time. Compiling is none."""
        wall, compiled = time.monotonic() - self._wall, compiling.seconds() - self._compiled
        if self.cores_outside:  # its threads and processes are not ours to measure
            self.cores.charge(self.account, max(0, wall - compiled) * self.cores.speed * self.cores_outside, None)
        else:
            work = max(0, time.thread_time() - self._processor - compiled)
            self.cores.charge(self.account, work, None if compiled else wall)
        self._start_meter()

    def _start_meter(self) -> None:
        self._wall, self._processor, self._compiled = time.monotonic(), time.thread_time(), compiling.seconds()


_seat: contextvars.ContextVar[Seat | None] = contextvars.ContextVar("seat", default=None)


def own_seat() -> Seat | None:
    """None outside a schedule."""
    return _seat.get()


def note_untried(has_more: bool) -> None:
    """A bound that has yet to try some rule, or to settle a target, has not stalled."""
    if seat := _seat.get():
        seat.account.has_more_to_try = has_more


def make_way() -> None:
    """Clocks call this, so no lock may be held while a clock is checked."""
    seat = _seat.get()
    if seat and seat.is_due():
        seat.settle()
        if not (seat.cores_outside or seat.account.is_over()):
            seat.begin_turn()


@contextlib.contextmanager
def seated(seat: Seat) -> Iterator[None]:
    seat.begin_turn()
    token = _seat.set(seat)
    try:
        yield
    finally:
        _seat.reset(token)
        seat.end_turn()


@contextlib.contextmanager
def standing_aside() -> Iterator[None]:
    """Do without a core while waiting for other threads."""
    seat, token = _seat.get(), _seat.set(None)
    if seat:
        seat.end_turn()
    try:
        yield
    finally:
        _seat.reset(token)
        if seat:
            seat.begin_turn()


def in_this_step(work: Callable[[T], U]) -> Callable[[tuple[int, T]], U]:
    """For other threads, which then take turns on this one's account. It takes a number and an item."""
    seat = _seat.get()

    def carry_out(numbered: tuple[int, T]) -> U:
        number, item = numbered
        with seated(Seat(seat.cores, seat.account, number)) if seat else contextlib.nullcontext():
            return work(item)

    return carry_out


@contextlib.contextmanager
def calling_a_solver(threads: int) -> Iterator[int]:
    """Keep the core for a call that cannot be paused. It gives the number of threads that the solver may use."""
    seat = _seat.get()
    if seat is None:
        yield threads
        return
    seat.settle()
    more = seat.cores.borrow(threads - 1)
    seat.cores_outside = 1 + more
    try:
        yield 1 + more
    finally:
        seat.settle()
        seat.cores_outside = 0
        seat.cores.give_back(more)
