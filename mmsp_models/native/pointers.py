"""Hand named tuples of arrays to compiled code as plain C structs.

Through pointers there is no reference counting in a hot loop, and one compiled search can call any objective.
Compiled code sees the same named tuple, but each array in it as a pointer: it has no shape, and is indexed flat.
"""

from collections.abc import Callable, Sequence
from typing import Protocol, TypeVar

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic
from numpy.typing import ArrayLike, DTypeLike

T = TypeVar("T")

# What an intrinsic returns: its signature, and the function that generates its code.
Lowering = tuple[Signature, Callable[..., ir.Value | None]]

_CACHE_LINE = 64  # bytes


class Pointer(Protocol[T]):
    """For annotations only: a C pointer in jitted code. No index is checked, and a negative one reaches backwards."""

    def __getitem__(self, index: int, /) -> T: ...

    def __setitem__(self, index: int, value: T, /) -> None: ...


class Struct:
    """A named tuple of ints and arrays, laid out in memory with the arrays as pointers. It keeps them alive."""

    def __init__(self, fields: tuple[int | np.ndarray, ...]) -> None:
        self.fields = fields
        words, members = [], []
        for field in fields:
            if isinstance(field, np.ndarray):
                if not field.flags.c_contiguous:
                    raise ValueError("a struct's arrays must be contiguous")
                words.append(field.ctypes.data)
                members.append(types.CPointer(numba.from_dtype(field.dtype)))
            else:
                words.append(field)
                members.append(types.int64)
        self._words = np.array(words, dtype=np.int64)
        self.pointer_type = types.CPointer(types.BaseTuple.from_types(members, type(fields)))
        self.address = self._words.ctypes.data


def aligned(values: ArrayLike, dtype: DTypeLike) -> np.ndarray:
    """A copy that starts on a cache line, so that no vector straddles two, and shares none with other data."""
    source = np.asarray(values)
    size = source.size * np.dtype(dtype).itemsize
    buffer = np.zeros(size + 2 * _CACHE_LINE, dtype=np.uint8)
    skip = -buffer.ctypes.data % _CACHE_LINE
    copy = buffer[skip : skip + size].view(dtype).reshape(source.shape)
    copy[...] = source
    return copy


@intrinsic
def as_pointer(_: object, address: types.Integer, pointer_type: types.TypeRef) -> Lowering:
    """A struct's `address` as its `pointer_type`."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.inttoptr(args[0], context.get_value_type(signature.return_type))

    return pointer_type.instance_type(types.int64, pointer_type), generate


@intrinsic
def call_kernel(
    _: object,
    function: types.Integer,
    data: types.Integer,
    commit: types.Integer,
    sequence: types.CPointer,
    trial: types.CPointer,
    move: types.CPointer,
) -> Lowering:
    """Call the C function at an address; see objectives/kernels.py for what the arguments mean."""

    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        function_address, data_address, *others = args
        values = [builder.inttoptr(data_address, ir.IntType(8).as_pointer()), *others]
        kind = ir.FunctionType(ir.DoubleType(), [value.type for value in values])
        return builder.call(builder.inttoptr(function_address, kind.as_pointer()), values)

    return types.float64(types.int64, types.int64, types.int64, sequence, trial, move), generate
