"""Which objective a figure of a sequence shows."""

from ..core.errors import InputError
from ..core.instance import Instance
from ..objectives.base import Objective
from ..objectives.problem import Problem


def shown_objective(
    instance: Instance, objective: Objective | str | None, suited: tuple[type[Objective], ...], default: Objective
) -> Objective:
    """The first term of the objective that suits the figure, or else the default. The instance has its data."""
    terms = [] if objective is None else Problem.of(instance, objective).objectives
    chosen = next((term for term in terms if isinstance(term, suited)), default)
    try:
        Problem.of(instance, chosen)
    except InputError as error:
        raise InputError(f"this figure cannot be drawn: {error}") from None
    return chosen
