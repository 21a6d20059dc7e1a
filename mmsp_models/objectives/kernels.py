"""Incremental evaluation: what a move changes, without simulating the whole sequence again.

A kernel is a C function `(data, commit, sequence, trial, move) -> change in ticks`.

- `sequence` holds model indices. Before position 0 come the previous units, and beyond them and past the end the
  index `len(models)`, which stands for no unit.
- `move` lists the pieces of the old sequence that make up the new one from the first change on (see moves.py).
  The last piece is always the unchanged rest, and may be empty. A unit that a piece brings is at its `origin_of`.
- `trial` is the sequence after the move. It is only filled in for kernels that ask for it, and for commits.
- A kernel that sees the change pass `tolerated(move)` by more than it expects to win back may stop, and return that.
- With `commit`, a kernel that keeps state takes the move on. A first commit with one reversed piece loads it.
"""

import ctypes
import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from numba import types

from ..core.arrays import IntArray, SequenceArray
from ..core.errors import narrowed
from ..native.compiling import c_function
from ..native.pointers import Pointer, Struct
from .moves import Move

# A sequence as a kernel sees it: model indices by position, with a margin on each side.
Units = Pointer[int]
Fields = TypeVar("Fields", bound=tuple[int | np.ndarray, ...])
Change = Callable[[SequenceArray, bool], int]  # of a trial sequence, and whether to take it on

_UNITS_TYPE = types.CPointer(types.int32)
_MOVE_TYPE = types.CPointer(types.int64)


@dataclass(frozen=True)
class Kernel:
    function: int  # the address of the code
    data: int  # the address of its struct
    needs_trial: bool
    keeps_state: bool
    owner: object  # keeps alive what the addresses point to

    @classmethod
    def of(
        cls,
        function: Callable[[Pointer[Fields], int, Units, Units, Move], float],
        fields: Fields,
        *,
        needs_trial: bool,
        keeps_state: bool,
    ) -> "Kernel":
        struct = Struct(fields)
        signature = types.float64(struct.pointer_type, types.int64, _UNITS_TYPE, _UNITS_TYPE, _MOVE_TYPE)
        return cls(c_function(function, signature).address, struct.address, needs_trial, keeps_state, owner=struct)

    def keeping(self, more: object) -> "Kernel":
        """For a struct that holds the address of another."""
        return dataclasses.replace(self, owner=(self.owner, more))


def with_empty_row(table: IntArray, fill: int = 0) -> IntArray:
    """The table with one more row, for the index that stands for no unit."""
    return np.concatenate([table, np.full((1, *table.shape[1:]), fill, table.dtype)])


def python_kernel(change: Change, units: int) -> Kernel:
    """The slow stand-in. `change(trial, commit)` must not raise, as compiled code cannot pass that on."""
    word = ctypes.c_int64

    @ctypes.CFUNCTYPE(ctypes.c_double, word, word, word, word, word)
    def called(_data: int, commit: int, _sequence: int, trial: int, _move: int) -> float:
        return float(change(np.ctypeslib.as_array((ctypes.c_int32 * units).from_address(trial)), bool(commit)))

    address = narrowed(ctypes.cast(called, ctypes.c_void_p).value, int)
    return Kernel(address, data=0, needs_trial=True, keeps_state=True, owner=called)


def from_scratch(cost: Callable[[SequenceArray], int]) -> Change:
    """The change of a move, by simulating the whole sequence."""
    current = 0

    def change(trial: SequenceArray, commit: bool) -> int:
        nonlocal current
        difference = cost(trial) - current
        current += difference * commit
        return difference

    return change
