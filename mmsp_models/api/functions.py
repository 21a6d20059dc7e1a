"""A user's heuristic as a method of solve()."""

from collections.abc import Callable

import numpy as np

from ..core import checks
from ..core.arrays import SequenceArray
from ..core.errors import SolverError, narrowed
from ..core.instance import Instance
from ..core.sequences import encode, names_of
from ..core.ticks import plain_number
from ..objectives.problem import Problem
from ..running import Run
from ..running.registry import Method
from .answers import Answer, differs, name_of, offered_arguments, unpack


class Answering:
    """A heuristic is called as in bench(), and with the parameters as keywords."""

    def __init__(self, heuristic: Callable[..., object], parameters: object, time_limit: float | None) -> None:
        self._heuristic, self._time_limit = heuristic, time_limit
        self._keywords = checks.mapping({} if parameters is None else parameters, "parameters")
        self.answer = Answer(None, claimed=None)

    def sequence(self, problem: Problem, seed: int) -> SequenceArray:
        arguments = offered_arguments(self._heuristic, seed, self._time_limit, problem.objective)
        sequence, claimed = unpack(self._heuristic(problem.instance, **{**arguments, **self._keywords}))
        encoded = encode(problem.instance, sequence)
        self.answer = Answer(list(names_of(problem.instance, encoded)), claimed)
        return encoded

    def again(self, best: Callable[[], SequenceArray | None]) -> Callable[[Instance], object]:
        """A heuristic of the same name that repeats the last answer; or else the best sequence, of a better length."""

        def repeat(instance: Instance) -> object:
            sequence = self.answer.sequence
            fits = isinstance(sequence, list) and len(sequence) == instance.n_units
            return self.answer if fits else names_of(instance, narrowed(best(), np.ndarray))

        repeat.__name__ = name_of(self._heuristic)
        return repeat


def function_method(heuristic: Callable[..., object], parameters: object, time_limit: float | None) -> Method:
    name, answering = name_of(heuristic), Answering(heuristic, parameters, time_limit)

    def work(run: Run) -> None:
        run.best_known.message = f"{name} did not answer in time"
        value = plain_number(run.offer(answering.sequence(run.problem, run.seed), name).levels[0])
        run.best_known.message, claimed = "", answering.answer.claimed
        if claimed is not None and differs(claimed, value, run.problem.rounding):
            raise SolverError(f"{name} claims a value of {checks.shown(claimed)}, but the sequence has {value}")

    return Method(name, work, source="", serves=(), exact=False, general=True)
