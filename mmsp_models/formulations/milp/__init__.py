"""The Pyomo models. Importing a module here registers its formulation."""

from . import automata, changeovers, counts, stoppage, urgency, variation, workers
from .builder import Milp

__all__ = ["Milp", "automata", "changeovers", "counts", "stoppage", "urgency", "variation", "workers"]
