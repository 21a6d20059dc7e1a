"""The CP-SAT models. Importing a module here registers its formulation."""

from . import automata, changeovers, counts, stoppage, urgency, variation, workers
from .builder import Cp

__all__ = ["Cp", "automata", "changeovers", "counts", "stoppage", "urgency", "variation", "workers"]
