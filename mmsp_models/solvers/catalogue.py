"""Importing this registers every exact method. A new module of methods is listed here."""

from . import assignment, auto, branch_and_bound, cp_sat, enumeration, flow, milp
from .dp import method as dp
from .lagrangian_flow import method as lagrangian_flow

__all__ = ["assignment", "auto", "branch_and_bound", "cp_sat", "dp", "enumeration", "flow", "lagrangian_flow", "milp"]
