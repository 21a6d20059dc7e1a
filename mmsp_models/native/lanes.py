"""Vectors of 32 integers for jitted code: one lane a station, option or position.

They are LLVM vector types, so SIMD code does not depend on the auto-vectoriser; LLVM splits them into whatever
registers the processor has. Arithmetic wraps, so callers pick the lane type with `narrowest`.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from .pointers import aligned

LANES = 32


def narrowest(largest: int, kinds: tuple[Any, ...] = (np.int8, np.int16, np.int32, np.int64)) -> Any:
    """The narrowest integer type that holds `-largest` to `largest`."""
    return next(kind for kind in kinds if largest <= np.iinfo(kind).max)


def in_lanes(values: Any, dtype: Any) -> Any:
    """An aligned copy with the last axis padded with zeros to whole vectors."""
    source = np.asarray(values)
    padded = np.zeros((*source.shape[:-1], max(1, -(-source.shape[-1] // LANES)) * LANES), dtype)
    padded[..., : source.shape[-1]] = source
    return aligned(padded, dtype)


class Vector(types.Type):
    def __init__(self, element: Any) -> None:
        self.element = element
        super().__init__(f"Vector({element})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, _vector(kind.element.bitwidth))


def _vector(bits: int) -> Any:
    return ir.VectorType(ir.IntType(bits), LANES)


def _address(context: Any, builder: Any, kind: Any, source: Any, offset: Any, vector: Any) -> Any:
    start = context.make_array(kind)(context, builder, source).data if isinstance(kind, types.Array) else source
    return builder.bitcast(builder.gep(start, [offset]), vector.as_pointer())


def _llvm(builder: Any, name: str, result: Any, *args: Any) -> Any:
    kind = ir.FunctionType(result, [arg.type for arg in args])
    suffix = f"v{LANES}i{args[0].type.element.width}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.{suffix}"), args)


@intrinsic
def load(_: Any, source: Any, offset: Any) -> Any:
    """The vector at a flat offset of a pointer or contiguous array."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(
            _address(context, builder, source, args[0], args[1], _vector(source.dtype.bitwidth)), align=1
        )

    return Vector(source.dtype)(source, types.int64), generate


@intrinsic
def store(_: Any, target: Any, offset: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, target, args[0], args[1], args[2].type), align=1)

    return (types.void(target, types.int64, vector), generate) if vector.element == target.dtype else None


@intrinsic
def spread(_: Any, value: Any, like: Any) -> Any:
    """`value` in every lane of a vector like another."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        scalar = context.cast(builder, args[0], types.int64, like.element)
        first = builder.insert_element(ir.Constant(args[1].type, None), scalar, ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.Constant(_vector(32), None))

    return like(types.int64, like), generate


def _lanewise(build: Callable[[Any, Any, Any], Any]) -> Any:
    @intrinsic
    def operation(_: Any, left: Any, right: Any) -> Any:
        return (left(left, right), lambda _c, builder, _s, args: build(builder, *args)) if left == right else None

    return operation


add = _lanewise(lambda builder, a, b: builder.add(a, b))
subtract = _lanewise(lambda builder, a, b: builder.sub(a, b))
both = _lanewise(lambda builder, a, b: builder.and_(a, b))
least = _lanewise(lambda builder, a, b: _llvm(builder, "smin", a.type, a, b))
most = _lanewise(lambda builder, a, b: _llvm(builder, "smax", a.type, a, b))
add_capped = _lanewise(lambda builder, a, b: _llvm(builder, "sadd.sat", a.type, a, b))
# All ones where the comparison holds, for use with `both`.
not_above = _lanewise(lambda builder, a, b: builder.sext(builder.icmp_signed("<=", a, b), a.type))
# max(0, a - b), for lanes that are not negative.
excess = _lanewise(lambda builder, a, b: _llvm(builder, "usub.sat", a.type, a, b))


@intrinsic
def count_bits(_: Any, vector: Any) -> Any:
    return vector(vector), lambda _c, builder, _s, args: _llvm(builder, "ctpop", args[0].type, args[0])


@intrinsic
def same(_: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        differing = builder.bitcast(builder.icmp_signed("!=", *args), ir.IntType(LANES))
        return builder.icmp_signed("==", differing, differing.type(0))

    return types.boolean(left, right), generate


@intrinsic
def total(_: Any, vector: Any) -> Any:
    """The sum of lanes that are not negative, widened so that it cannot wrap."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = _vector(32 if vector.element.bitwidth < 32 else 64)
        summed = _llvm(builder, "vector.reduce.add", wide.element, builder.zext(args[0], wide))
        return builder.zext(summed, ir.IntType(64))

    return types.int64(vector), generate


@intrinsic
def dot(_: Any, vector: Any, weights: Any, offset: Any) -> Any:
    """The lanes times 32 weights of a wider integer type, summed in that type."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = _vector(weights.dtype.bitwidth)
        factors = builder.load(_address(context, builder, weights, args[1], args[2], wide), align=1)
        summed = _llvm(builder, "vector.reduce.add", wide.element, builder.mul(builder.sext(args[0], wide), factors))
        return builder.sext(summed, ir.IntType(64))

    return types.int64(vector, weights, types.int64), generate
