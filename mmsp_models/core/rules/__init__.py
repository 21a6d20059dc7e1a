"""The kinds of plant rule. This is the one list of them, and the one place that knows which fields state them.

A kind says here how it is found in an instance, named and taken out again. Elsewhere it registers a checker
(`objectives/rules/`) and a formulation (`formulations/rules.py`). What meets a kind that it does not know refuses it.
"""

# isort: off
# Importing a kind lists it, and the models state their rules in this order.
from .base import KINDS, PlantRule, keeping_only, not_known
from .listed import CountRule, EvenRule, Precedence, RunRule, Succession
from .built_in import ColorRun, ForbiddenSetups, FrozenStart, Placement
from .run_limits import RunLimit, longest_runs, run_limits

__all__ = [
    "KINDS",
    "ColorRun",
    "CountRule",
    "EvenRule",
    "ForbiddenSetups",
    "FrozenStart",
    "Placement",
    "PlantRule",
    "Precedence",
    "RunLimit",
    "RunRule",
    "Succession",
    "keeping_only",
    "longest_runs",
    "not_known",
    "run_limits",
]
