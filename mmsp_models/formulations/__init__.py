"""Pyomo and CP-SAT models. They build and never solve, and share no arithmetic with the simulators they check."""

from . import runs  # noqa: F401  (importing it registers the rules on runs)
