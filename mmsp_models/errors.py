"""The errors and warnings that the package raises."""

from collections.abc import Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """A file, instance, sequence or argument is wrong. The message names the place and the cause."""


class UnsupportedError(InputError):
    """The chosen method cannot serve this objective, honour these rules, or hold an instance this large."""


class SolverError(RuntimeError):
    """A method failed, or contradicted the simulator. No result of that run can be trusted."""


class PrecisionWarning(UserWarning):
    """A number had more decimal places than are kept."""


@contextmanager
def located(place: object) -> Iterator[None]:
    """Put `place` in front of the message of any InputError raised inside."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{place}: {error}") from None
