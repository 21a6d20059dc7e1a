"""Solve a program with HiGHS, so that it can be stopped at any moment. Run as a module, this is its helper process.

On a MILP, HiGHS keeps its own time limit, but may not look for an interrupt for a minute. Only a process can be
stopped sooner. Starting one takes longer than most of our programs do, so each first gets a short trial here.
"""

import math
from collections.abc import Callable

from ..processes import Helper, Parent
from .highs import Highs, HighsError
from .program import Outcome, Program, Task

_TRIAL_SECONDS = 0.5  # it affects speed, not validity


def solve_program(
    program: Program,
    task: Task = Task(),
    seconds: float = math.inf,
    should_stop: Callable[[], bool] = lambda: False,
    threads: int = 1,
    seed: int = 0,
) -> Outcome:
    """`should_stop` must be true once the seconds are up. An error or a crash is a failed outcome."""
    if seconds <= 2 * _TRIAL_SECONDS or not program.integer.any():
        return _here(program, task, seconds, should_stop, threads, seed)
    trial = _here(program, task, _TRIAL_SECONDS, should_stop, threads, seed)
    if trial.ending != "stopped" or should_stop():
        return trial
    helper = Helper(__name__, {})
    try:
        helper.send((program, task.start if trial.values is None else trial.values, task.gap, threads, seed))
        return _follow(helper, task, should_stop, trial)
    finally:
        helper.stop()


def _here(
    program: Program, task: Task, seconds: float, should_stop: Callable[[], bool], threads: int, seed: int
) -> Outcome:
    try:
        highs = Highs(program, threads, seed)
        highs.take(task, seconds, should_stop)
        return highs.run()
    except HighsError as error:
        return Outcome("failed", failure=str(error))


def _follow(helper: Helper, task: Task, should_stop: Callable[[], bool], so_far: Outcome) -> Outcome:
    """The helper sends each better solution, each higher bound, and last the outcome."""
    try:
        for message in helper.messages(should_stop):
            if isinstance(message, Outcome):
                return message
            if isinstance(message, float):
                so_far = so_far._replace(bound=max(so_far.bound, message))
                task.bounded(message)
            else:
                so_far = so_far._replace(values=message)
                task.found(message)
    except ChildProcessError as crash:
        return Outcome("failed", so_far.values, failure=f"HiGHS crashed: {crash}")
    return so_far


def _serve() -> None:
    parent, highest = Parent(), -math.inf

    def bounded(bound: float) -> None:
        nonlocal highest
        if bound > highest:
            highest = bound
            parent.send(bound)

    if request := parent.receive():
        program, start, gap, threads, seed = request
        parent.send(_here(program, Task(start, gap, parent.send, bounded), math.inf, lambda: False, threads, seed))
        parent.receive()  # the parent ends us


if __name__ == "__main__":
    _serve()
