"""Pyomo and CP-SAT models. They build and never solve, and share no arithmetic with the simulators they check."""
