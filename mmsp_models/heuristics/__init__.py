"""Constructions and local search, on the simulators. Importing a module here registers its methods."""

from . import exchanges, fast, genetic, greedy, level_annealing, levelling, look_ahead, search, tabu

__all__ = ["exchanges", "fast", "genetic", "greedy", "level_annealing", "levelling", "look_ahead", "search", "tabu"]
