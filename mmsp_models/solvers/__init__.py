"""Back ends, dynamic programs and the portfolio. Importing a module here registers its methods."""

from . import assignment, branch_and_bound, cp_sat, dp, enumeration, flow, milp, portfolio

__all__ = ["assignment", "branch_and_bound", "cp_sat", "dp", "enumeration", "flow", "milp", "portfolio"]
