"""The graphs and multipliers of a run, kept for a certificate. The checker works it all out again."""

import threading
from fractions import Fraction
from typing import NamedTuple

from ..core.arrays import IntArray


class Witness(NamedTuple):
    """The arrays are by model of the merged problem, but for `contexts`. The names are a certificate's."""

    counted: frozenset[str]  # the meters that it bounds
    meters: tuple[str, ...]  # those, and the hard ones
    bound: Fraction
    edges: int  # roughly
    unit: Fraction
    prices: IntArray
    bonuses: IntArray | None
    crew: tuple[str, ...]
    letters: IntArray | None  # models that are one letter have one number
    contexts: IntArray | None  # (contexts, 2): each one's parent and last letter


class Witnesses:
    """The best multipliers for each graph."""

    def __init__(self) -> None:
        self._best: dict[tuple[tuple[str, ...], int], Witness] = {}
        self._lock = threading.Lock()

    def add(self, witness: Witness) -> None:
        with self._lock:
            known = self._best.get((witness.meters, witness.edges))
            if witness.bound > (known.bound if known else 0):
                self._best[witness.meters, witness.edges] = witness

    def listed(self) -> list[Witness]:
        with self._lock:
            return list(self._best.values())
