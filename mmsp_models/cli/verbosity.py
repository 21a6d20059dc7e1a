"""`-v`, which shows the log on standard error."""

import contextlib
import functools
import inspect
import logging
from collections.abc import Callable, Iterator
from typing import Annotated, Any

from .options import option
from .printing import tell

_Verbose = Annotated[bool, option("Say what ran, for how long, and what it gained.", "--verbose", "-v")]


def with_verbose_option(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(verbose: bool, **given: Any) -> None:
        with _showing_the_log() if verbose else contextlib.nullcontext():
            command(**given)

    flag = inspect.Parameter("verbose", inspect.Parameter.KEYWORD_ONLY, default=False, annotation=_Verbose)
    vars(run)["__signature__"] = inspect.Signature([*inspect.signature(command).parameters.values(), flag])
    run.__annotations__ = command.__annotations__ | {"verbose": _Verbose}
    return run


class _Telling(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


@contextlib.contextmanager
def _showing_the_log() -> Iterator[None]:
    log, handler = logging.getLogger("mmsp_models"), _Telling()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
