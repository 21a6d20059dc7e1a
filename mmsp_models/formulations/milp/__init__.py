"""The Pyomo models. Importing a module here registers its formulation."""

from . import automata, changeovers, counts, stoppage, variation, workers
from .builder import Milp

__all__ = ["Milp", "automata", "changeovers", "counts", "stoppage", "variation", "workers"]
