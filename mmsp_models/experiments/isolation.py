"""Each run happens in a helper process that can crash or be killed on its own. Run as a module, this is that helper.

The parent sends a pickled job. The helper replies "started", then "compiling" if it has to, and last the run's cells.
"""

import collections
import contextlib
import pickle
import queue
import time

import cloudpickle

from ..api.comparing import RunRow
from ..processes import Helper, Parent
from .files import FileFunction
from .jobs import Job
from .summary import OVERRUN

_START_SECONDS = 120
_COMPILE_SECONDS = 120
_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS")

_idle: dict[tuple[str, int], collections.deque[Helper]] = {}  # by a job's folder and threads
_busy: set[Helper] = set()


def run_isolated(job: Job, grace: float) -> RunRow:
    """A helper is kept for the next run, as starting one takes a few seconds."""
    idle = _idle.setdefault((job.folder, job.limits.threads), collections.deque())
    try:
        helper = idle.pop()
    except IndexError:
        helper = Helper(__name__, dict.fromkeys(_THREAD_VARIABLES, str(job.limits.threads)))
    _busy.add(helper)
    try:
        outcome = _run(helper, job, grace)
    finally:
        _busy.discard(helper)
    # A solver that overstayed its limit would take the next run's cores.
    if outcome.pop("lingering", False):
        helper.stop()
    if helper.is_alive():
        idle.append(helper)
    return outcome | job.heading()


def stop_helpers() -> None:
    for helper in list(_busy):
        helper.stop()
    for idle in list(_idle.values()):
        with contextlib.suppress(IndexError):
            while True:
                idle.pop().stop()


def _run(helper: Helper, job: Job, grace: float) -> RunRow:
    """The cells of a job's row, also if it hangs or crashes. Starting and compiling do not count as its time."""
    helper.send(cloudpickle.dumps(job))  # pickled twice, so that a job that cannot be loaded fails alone
    began = time.monotonic()
    allowed: float = _START_SECONDS
    while True:
        try:
            reply = helper.receive(began + allowed - time.monotonic())
        except queue.Empty:
            helper.stop()
            return {"status": "hung", "message": f"no answer after {allowed:.0f} s; killed", "seconds": allowed}
        if reply is None:
            cause = f"the process ended with code {helper.stop()}"
            return {"status": "crashed", "message": cause, "seconds": time.monotonic() - began}
        if isinstance(reply, dict):
            return reply
        if reply == "started":
            began = time.monotonic()
            allowed = OVERRUN * job.limits.time_limit + grace
        elif reply == "compiling":
            allowed += _COMPILE_SECONDS


def _serve() -> None:
    """The helper's side: carry out jobs until the parent goes."""
    parent = Parent()
    from ..native.stopwatch import compiling
    from ..running.supervisor import lingering
    from .carrying_out import carry_out, leave_loading_untimed

    leave_loading_untimed()
    while (payload := parent.receive()) is not None:
        try:
            job = pickle.loads(payload)
            if isinstance(job.method, FileFunction):
                job.method.load()  # a slow import is no part of the time after which it counts as hung
            compiling.on_first_compile = lambda: parent.send("compiling")
            parent.send("started")
            outcome = carry_out(job)
        except Exception as error:
            outcome = {"status": "error", "message": f"{type(error).__name__}: {error}"}
        parent.send(outcome | {"lingering": lingering()})


if __name__ == "__main__":
    _serve()
