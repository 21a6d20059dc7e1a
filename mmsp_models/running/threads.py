"""Work on several threads. Python's own pool refuses work after the main thread, which a solve may outlive."""

import collections
import contextlib
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import Future, wait
from typing import TypeVar

from .turns import in_this_step, standing_aside

T = TypeVar("T")
U = TypeVar("U")


def start_on_threads(work: Callable[[T], U], items: Sequence[T], threads: int) -> list[Future[U]]:
    """A future for each item. The threads take them in order, and skip those that are cancelled."""
    futures: list[Future[U]] = [Future() for _ in items]
    waiting = collections.deque(zip(items, futures))

    def carry_out(item: T, future: Future[U]) -> None:
        if future.set_running_or_notify_cancel():
            try:
                future.set_result(work(item))
            except BaseException as failure:
                future.set_exception(failure)

    def serve() -> None:
        with contextlib.suppress(IndexError):  # none is left
            while True:
                carry_out(*waiting.popleft())

    for _ in range(min(threads, len(items))):
        threading.Thread(target=serve).start()
    return futures


def map_on_threads(work: Callable[[T], U], items: Sequence[T], threads: int) -> list[U]:
    """The first error, in the items' order, drops the items not yet begun. It is raised once the others have ended."""
    if threads == 1 or len(items) <= 1:
        return [work(item) for item in items]
    numbered_work = in_this_step(work)
    with standing_aside():
        futures = start_on_threads(numbered_work, list(enumerate(items)), threads)
        try:
            return [future.result() for future in futures]
        finally:
            for future in futures:
                future.cancel()
            wait(futures)
