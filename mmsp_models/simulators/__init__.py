"""Jitted evaluation of sequences. Importing a module here registers its simulator."""

from . import changeovers, rules, stoppage, variation, windows, workers
from .base import Simulator, simulator_for
from .scoring import Score, Scorer

__all__ = [
    "Score",
    "Scorer",
    "Simulator",
    "changeovers",
    "rules",
    "simulator_for",
    "stoppage",
    "variation",
    "windows",
    "workers",
]
