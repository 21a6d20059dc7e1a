"""Vectors of 32 integers for jitted code: one lane a station, option or position.

They are LLVM vector types, so SIMD code does not depend on the auto-vectoriser; LLVM splits them into whatever
registers the processor has. Arithmetic wraps, so callers pick the lane type with `narrowest`.

The operations are listed at the end. Each is a numba intrinsic: a function that is given the types of the arguments,
and returns a signature (or None to refuse them) and a generator of LLVM code.
"""

import math
from collections.abc import Callable, Sequence

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.base import BaseContext
from numba.core.typing import Signature
from numba.extending import intrinsic, models, register_model
from numpy.typing import ArrayLike, DTypeLike

from ..core.arrays import IntArray
from .pointers import Lowering, Pointer, aligned

LANES = 32

LaneType = type[np.signedinteger]


class Vector:
    """For annotations only: LANES integers of one type. It exists in jitted code alone."""


def narrowest(largest: int, kinds: Sequence[LaneType] = (np.int8, np.int16, np.int32, np.int64)) -> LaneType:
    """The narrowest integer type that holds `-largest` to `largest`."""
    return next(kind for kind in kinds if largest <= np.iinfo(kind).max)


def in_lanes(values: ArrayLike, dtype: DTypeLike) -> IntArray:
    """An aligned copy with the last axis padded with zeros to whole vectors."""
    source = np.asarray(values)
    width = source.shape[-1]
    vectors = max(1, math.ceil(width / LANES))
    padded = np.zeros((*source.shape[:-1], vectors * LANES), dtype)
    padded[..., :width] = source
    return aligned(padded, dtype)


class _VectorType(types.Type):
    def __init__(self, element: types.Integer) -> None:
        self.element = element
        super().__init__(f"Vector({element})")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: object, kind: _VectorType) -> None:
        super().__init__(manager, kind, _llvm_vector(kind.element.bitwidth))


def _llvm_vector(bits: int) -> ir.VectorType:
    return ir.VectorType(ir.IntType(bits), LANES)


def _address(
    context: BaseContext, builder: ir.IRBuilder, kind: types.Type, memory: ir.Value, offset: ir.Value
) -> ir.Value:
    """A pointer to the vector at a flat offset of `memory`, which is a pointer or an array of type `kind`."""
    if isinstance(kind, types.Array):
        memory = context.make_array(kind)(context, builder, memory).data
    return builder.bitcast(builder.gep(memory, [offset]), _llvm_vector(kind.dtype.bitwidth).as_pointer())


def _call_llvm(builder: ir.IRBuilder, name: str, result: ir.Type, *args: ir.Value) -> ir.Value:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    suffix = f"v{LANES}i{args[0].type.element.width}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}"), args)


@intrinsic
def _load(_: object, source: types.Type, offset: types.Integer) -> Lowering:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        memory, at = args
        return builder.load(_address(context, builder, source, memory, at), align=1)

    return _VectorType(source.dtype)(source, types.int64), generate


@intrinsic
def _store(_: object, target: types.Type, offset: types.Integer, vector: _VectorType) -> Lowering | None:
    def generate(context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]) -> None:
        memory, at, lanes = args
        builder.store(lanes, _address(context, builder, target, memory, at), align=1)

    if vector.element != target.dtype:
        return None
    return types.void(target, types.int64, vector), generate


@intrinsic
def _spread(_: object, value: types.Integer, like: _VectorType) -> Lowering:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        number, pattern = args
        scalar = context.cast(builder, number, types.int64, like.element)
        in_first_lane = builder.insert_element(ir.Constant(pattern.type, None), scalar, ir.IntType(32)(0))
        all_from_first = ir.Constant(_llvm_vector(32), None)
        return builder.shuffle_vector(in_first_lane, in_first_lane, all_from_first)

    return like(types.int64, like), generate


def _lanewise(build: Callable[[ir.IRBuilder, ir.Value, ir.Value], ir.Value]) -> Callable[[Vector, Vector], Vector]:
    @intrinsic
    def operation(_: object, left: _VectorType, right: _VectorType) -> Lowering | None:
        def generate(
            context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
        ) -> ir.Value:
            return build(builder, *args)

        if left != right:
            return None
        return left(left, right), generate

    return operation


def _unary(build: Callable[[ir.IRBuilder, ir.Value], ir.Value]) -> Callable[[Vector], Vector]:
    @intrinsic
    def operation(_: object, vector: _VectorType) -> Lowering:
        def generate(
            context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
        ) -> ir.Value:
            return build(builder, *args)

        return vector(vector), generate

    return operation


def _shift(builder: ir.IRBuilder, lanes: ir.Value, by: int) -> ir.Value:
    """Towards the higher lanes. Those that are left empty take a 0, from the second operand."""
    sources = [lane - by if 0 <= lane - by < LANES else LANES for lane in range(LANES)]
    return builder.shuffle_vector(lanes, ir.Constant(lanes.type, None), ir.Constant(_llvm_vector(32), sources))


def _running_most(builder: ir.IRBuilder, lanes: ir.Value) -> ir.Value:
    for power in range(LANES.bit_length() - 1):
        lanes = _call_llvm(builder, "smax", lanes.type, lanes, _shift(builder, lanes, 2**power))
    return lanes


@intrinsic
def _permuted(_: object, values: _VectorType, sources: _VectorType) -> Lowering:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        lanes, named = args
        _, _, features = context.codegen().magic_tuple()
        # LLVM has no portable form of this, and does not find the one instruction that does it.
        if values.element == sources.element == types.int16 and "+avx512bw" in features.split(","):
            kind = ir.FunctionType(lanes.type, [lanes.type, named.type])
            function = cgutils.get_or_insert_function(builder.module, kind, "llvm.x86.avx512.permvar.hi.512")
            return builder.call(function, args)
        result = ir.Constant(lanes.type, ir.Undefined)
        for lane in map(ir.IntType(32), range(LANES)):
            value = builder.extract_element(lanes, builder.extract_element(named, lane))
            result = builder.insert_element(result, value, lane)
        return result

    return values(values, sources), generate


@intrinsic
def _last_lane(_: object, vector: _VectorType) -> Lowering:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        lane = builder.extract_element(args[0], ir.IntType(32)(LANES - 1))
        return context.cast(builder, lane, vector.element, types.int64)

    return types.int64(vector), generate


@intrinsic
def _same(_: object, left: _VectorType, right: _VectorType) -> Lowering:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        differing = builder.bitcast(builder.icmp_signed("!=", *args), ir.IntType(LANES))
        return builder.icmp_signed("==", differing, differing.type(0))

    return types.boolean(left, right), generate


@intrinsic
def _total(_: object, vector: _VectorType) -> Lowering:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        (lanes,) = args
        wide = _llvm_vector(32 if vector.element.bitwidth < 32 else 64)
        summed = _call_llvm(builder, "vector.reduce.add", wide.element, builder.zext(lanes, wide))
        return builder.zext(summed, ir.IntType(64))

    return types.int64(vector), generate


@intrinsic
def _dot(_: object, vector: _VectorType, weights: types.Type, offset: types.Integer) -> Lowering:
    def generate(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        lanes, memory, at = args
        factors = builder.load(_address(context, builder, weights, memory, at), align=1)
        products = builder.mul(builder.sext(lanes, factors.type), factors)
        summed = _call_llvm(builder, "vector.reduce.add", factors.type.element, products)
        return builder.sext(summed, ir.IntType(64))

    return types.int64(vector, weights, types.int64), generate


# load(memory, offset) and store(memory, offset, vector), at a flat offset of a pointer or contiguous array.
load: Callable[[Pointer[int], int], Vector] = _load
store: Callable[[Pointer[int], int, Vector], None] = _store
# spread(value, like): the value in every lane of a vector like another.
spread: Callable[[int, Vector], Vector] = _spread

add = _lanewise(lambda builder, a, b: builder.add(a, b))
subtract = _lanewise(lambda builder, a, b: builder.sub(a, b))
both = _lanewise(lambda builder, a, b: builder.and_(a, b))
least = _lanewise(lambda builder, a, b: _call_llvm(builder, "smin", a.type, a, b))
most = _lanewise(lambda builder, a, b: _call_llvm(builder, "smax", a.type, a, b))
add_capped = _lanewise(lambda builder, a, b: _call_llvm(builder, "sadd.sat", a.type, a, b))
# All ones where the comparison holds, for use with `both`.
not_above = _lanewise(lambda builder, a, b: builder.sext(builder.icmp_signed("<=", a, b), a.type))
# max(0, a - b), for lanes that are not negative.
excess = _lanewise(lambda builder, a, b: _call_llvm(builder, "usub.sat", a.type, a, b))
count_bits = _unary(lambda builder, a: _call_llvm(builder, "ctpop", a.type, a))

# Each lane takes its neighbour's value, and the one with no such neighbour takes 0.
from_lane_below = _unary(lambda builder, a: _shift(builder, a, 1))
from_lane_above = _unary(lambda builder, a: _shift(builder, a, -1))
# The largest of each lane and all below it, for lanes that are not negative.
running_most = _unary(_running_most)
# permuted(values, sources): each lane takes the value of the lane that it names.
permuted: Callable[[Vector, Vector], Vector] = _permuted

same: Callable[[Vector, Vector], bool] = _same
last_lane: Callable[[Vector], int] = _last_lane
# The sum of lanes that are not negative, widened so that it cannot wrap.
total: Callable[[Vector], int] = _total
# dot(vector, weights, offset): the lanes times 32 weights of a wider integer type, summed in that type.
dot: Callable[[Vector, Pointer[int], int], int] = _dot
