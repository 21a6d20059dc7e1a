"""Run a method on a thread, so that the caller stays free for the time limit, progress and Ctrl-C."""

import contextlib
import threading
from collections.abc import Callable

from ..core.errors import SolverError, Stop
from ..core.result import Progress
from .clock import Clock, OutOfTime
from .run import Run

_POLL_SECONDS = 0.1
_GRACE_SECONDS = 0.6
_THREAD_NAME = "mmsp-method"


def supervise(
    work: Callable[[], object], run: Run, limit: Clock, progress: Callable[[Progress], object] | None
) -> bool:
    """Return whether Ctrl-C or `Stop` cut it short. A solver that overstays the limit is left to stop by itself."""
    failures: list[BaseException] = []
    done = threading.Event()

    def guarded() -> None:
        try:
            with contextlib.suppress(OutOfTime):
                work()
        except AssertionError as failure:  # the libraries have some, and none is the user's fault
            error = SolverError(f"a check inside a solver failed: {str(failure) or 'it gave no reason'}")
            error.__cause__ = failure
            failures.append(error)
        except BaseException as failure:
            failures.append(failure)
        finally:
            done.set()

    def report() -> None:
        if progress and not failures:
            for now in run.best_known.news():
                progress(now)

    interrupted = False
    try:
        at_first = run.best_known.news()[0] if progress else None  # from here on, none is missed
        threading.Thread(target=guarded, name=_THREAD_NAME).start()
        if progress and at_first and at_first.sequence:
            progress(at_first)
        grace = None
        while not done.wait(_POLL_SECONDS):
            if grace and grace.expired():
                break
            report()
            if grace is None and limit.expired():
                grace = Clock(_GRACE_SECONDS)
        report()
    except (KeyboardInterrupt, Stop) as reason:
        interrupted = isinstance(reason, KeyboardInterrupt) or not done.is_set()
        limit.cancel()
        done.wait(_GRACE_SECONDS)
    finally:
        limit.cancel()
    if failures:
        raise failures[0]
    return interrupted


def lingering() -> bool:
    """Whether a solver is still running after its limit. Python would wait for it before it exits."""
    threads = [thread for thread in threading.enumerate() if thread.name == _THREAD_NAME]
    for thread in threads:
        thread.join(0.05)
    return any(thread.is_alive() for thread in threads)
