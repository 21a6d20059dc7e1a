"""Hand named tuples of arrays to compiled code as plain C structs.

Through pointers there is no reference counting in a hot loop, and one compiled search can call any objective.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic


class Struct:
    """A named tuple of ints and arrays, laid out in memory with the arrays as pointers. It keeps them alive."""

    def __init__(self, fields: Any) -> None:
        self.fields = fields
        arrays = [isinstance(field, np.ndarray) for field in fields]
        if not all(field.flags.c_contiguous for field, array in zip(fields, arrays) if array):
            raise ValueError("a struct's arrays must be contiguous")
        self._words = np.array([f.ctypes.data if array else f for f, array in zip(fields, arrays)], dtype=np.int64)
        members = [types.CPointer(numba.from_dtype(f.dtype)) if a else types.int64 for f, a in zip(fields, arrays)]
        self.pointer_type = types.CPointer(types.BaseTuple.from_types(members, type(fields)))
        self.address = self._words.ctypes.data


def aligned(values: Any, dtype: Any) -> Any:
    """A copy that starts on a cache line, so that no vector straddles two."""
    source = np.asarray(values)
    size = source.size * np.dtype(dtype).itemsize
    buffer = np.zeros(size + 128, dtype=np.uint8)
    skip = -buffer.ctypes.data % 64
    copy = buffer[skip : skip + size].view(dtype).reshape(source.shape)
    copy[...] = source
    return copy


@intrinsic
def as_pointer(_: Any, address: Any, pointer_type: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.inttoptr(args[0], context.get_value_type(signature.return_type))

    return pointer_type.instance_type(types.int64, pointer_type), generate


@intrinsic
def call_kernel(_: Any, function: Any, data: Any, commit: Any, sequence: Any, trial: Any, move: Any) -> Any:
    """Call the C function at an address; see simulators.incremental for what the arguments mean."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = [builder.inttoptr(args[1], ir.IntType(8).as_pointer()), *args[2:]]
        kind = ir.FunctionType(ir.DoubleType(), [value.type for value in values])
        return builder.call(builder.inttoptr(args[0], kind.as_pointer()), values)

    return types.float64(types.int64, types.int64, types.int64, sequence, trial, move), generate
