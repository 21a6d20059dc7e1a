"""Lagrangian bounds: shortest paths through graphs of automata, with the demands relaxed by multipliers."""
