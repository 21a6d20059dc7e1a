"""The value of --objective. Only here may an objective's text name a file, as that runs its code."""

import contextlib
from typing import TYPE_CHECKING

from ..core.errors import InputError
from .arguments import load_function

if TYPE_CHECKING:
    from ..objectives.base import Objective


def objective_from(text: str) -> "Objective":
    from ..objectives.combined import as_objective

    return as_objective(text, load=_loaded)


def optional_objective(text: str | None) -> "Objective | None":
    return None if text is None else objective_from(text)


def _loaded(place: str, settings: dict[str, object]) -> "Objective":
    """`file.py:Class` or `module:Class`, called with the settings. An object that the file has made serves too."""
    from ..experiments.files import loading
    from ..objectives.base import Objective

    found: object = load_function(place)
    with loading(place):
        if isinstance(found, type) and issubclass(found, Objective):
            return found(**{name: _number_or_text(value) for name, value in settings.items()})
    if not isinstance(found, Objective) or settings:
        raise InputError(f"{place} is not a subclass of mmsp_models.Objective")
    return found


def _number_or_text(value: object) -> object:
    for kind in (int, float) if isinstance(value, str) else ():
        with contextlib.suppress(ValueError):
            return kind(str(value))
    return value
