"""The Pyomo models. Importing a module here registers its formulation."""

from . import changeovers, counts, stoppage, variation, workers
from .builder import Milp

__all__ = ["Milp", "changeovers", "counts", "stoppage", "variation", "workers"]
