"""A user's heuristic as a method of solve()."""

from collections.abc import Callable

from ..core import checks
from ..core.errors import SolverError
from ..core.sequences import encode
from ..core.ticks import plain_number
from ..running import Run
from ..running.registry import Method
from .answers import differs, name_of, offered_arguments, unpack


def function_method(heuristic: Callable[..., object], parameters: object, time_limit: float | None) -> Method:
    """It is called as in bench(), and with the parameters as keywords."""
    name = name_of(heuristic)
    keywords = checks.mapping({} if parameters is None else parameters, "parameters")

    def work(run: Run) -> None:
        run.best_known.message = f"{name} did not answer in time"
        arguments = offered_arguments(heuristic, run.seed, time_limit, run.problem.objective)
        answer = unpack(heuristic(run.instance, **{**arguments, **keywords}))
        value = plain_number(run.offer(encode(run.instance, answer.sequence), name).levels[0])
        run.best_known.message = ""
        if answer.claimed is not None and differs(answer.claimed, value, run.problem.rounding):
            raise SolverError(f"{name} claims a value of {checks.shown(answer.claimed)}, but the sequence has {value}")

    return Method(name, work, source="", serves=(), exact=False, general=True)
