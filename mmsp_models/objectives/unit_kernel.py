"""What a unit costs wherever it stands. Only a move that brings a unit in from the bank changes that."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import IntArray
from ..native.pointers import Pointer
from .kernels import Kernel, Units
from .moves import Move, is_from_bank, piece_at, piece_count


class _Costs(NamedTuple):
    by_model: IntArray  # in ticks


def unit_kernels(costs: IntArray) -> list[Kernel]:
    """None if all models cost the same."""
    fields = _Costs(np.ascontiguousarray(costs, np.int64))
    return [Kernel.of(_change, fields, needs_trial=False, keeps_state=False)] if np.ptp(costs) else []


def _change(data: Pointer[_Costs], commit: int, sequence: Units, trial: Units, move: Move) -> float:
    costs = data[0].by_model
    for index in range(piece_count(move) - 1):
        piece = piece_at(move, index)
        if is_from_bank(piece):
            return float(costs[sequence[piece.origin]] - costs[sequence[piece.old]])
    return 0.0
