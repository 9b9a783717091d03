"""Short vectors for numba kernels.

A recursive filter is fast only if its state stays in registers, and no compiler does that for a
loop over channels. A `Vector` is 32 or 64 bytes of an array as one value, with + - * / elementwise;
a plain number on the right is spread over all lanes. LLVM splits it up for narrower processors.
Nothing checks bounds: arrays must be contiguous, and padded by the caller.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import config, types
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

# A wider vector than the processor's would not leave room in its registers for a filter's state.
_FEATURES = config.CPU_FEATURES
if _FEATURES is None:
    _FEATURES = get_host_cpu_features()
BYTES = 64 if "+avx512f" in _FEATURES else 32
LANES = BYTES // 8  # of float64
# Each term of a polynomial waits for the last. So many vectors in step fill those waits.
ABREAST = 4


class Vector(types.Type):
    def __init__(self, dtype: Any, abreast: int = 1) -> None:
        self.dtype = dtype
        self.lanes = abreast * 8 * BYTES // dtype.bitwidth
        super().__init__(f"Vector({dtype}, {self.lanes})")


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        element = manager.lookup(kind.dtype).get_value_type()
        super().__init__(manager, kind, ir.VectorType(element, kind.lanes))


def _indices(values: Any) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(32), len(values)), list(values))


def _spread(context: Any, builder: Any, value: Any, kind: Any, vector: Vector) -> Any:
    if isinstance(kind, Vector):
        return value
    empty = ir.Constant(context.get_value_type(vector), None)
    value = context.cast(builder, value, kind, vector.dtype)
    first = builder.insert_element(empty, value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, _indices([0] * vector.lanes))


def _elementwise(function: Any, build: Callable[[Any, Any, Any], Any]) -> None:
    @type_callable(function)
    def typing(context: Any) -> Any:
        return lambda left, right: left if isinstance(left, Vector) else None

    def lowering(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector, kind = signature.args
        return build(builder, arguments[0], _spread(context, builder, arguments[1], kind, vector))

    for right in (Vector, types.Number):
        lower_builtin(function, Vector, right)(lowering)


def _add(builder: Any, a: Any, b: Any) -> Any:
    whole = isinstance(a.type.element, ir.IntType)
    return builder.add(a, b) if whole else builder.fadd(a, b, flags=["contract"])


def at_least(vector: Any, floor: Any) -> Any:
    """Raise each lane to `floor`."""
    raise NotImplementedError("only compiled code can call this")


def at_most(vector: Any, ceiling: Any) -> Any:
    """Lower each lane to `ceiling`."""
    raise NotImplementedError("only compiled code can call this")


def flushed(vector: Any, tiny: Any) -> Any:
    """Set the lanes that are nearer to 0 than `tiny` to 0."""
    raise NotImplementedError("only compiled code can call this")


def _flush(builder: Any, a: Any, tiny: Any) -> Any:
    zero = ir.Constant(a.type, None)
    below = builder.fcmp_ordered("<", a, tiny)
    above = builder.fcmp_ordered(">", a, builder.fsub(zero, tiny))
    return builder.select(builder.and_(below, above), zero, a)


_elementwise(operator.add, _add)
_elementwise(operator.sub, lambda builder, a, b: builder.fsub(a, b, flags=["contract"]))
_elementwise(operator.mul, lambda builder, a, b: builder.fmul(a, b, flags=["contract"]))
_elementwise(operator.truediv, lambda builder, a, b: builder.fdiv(a, b))
_elementwise(at_least, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_elementwise(at_most, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_elementwise(flushed, _flush)


def _pointer(context: Any, builder: Any, kind: Any, array: Any, index: Any, to: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), to.as_pointer())


def _loaded(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind = context.get_value_type(signature.return_type)
    start = _pointer(context, builder, signature.args[0], arguments[0], arguments[1], kind)
    return builder.load(start, align=1)


@intrinsic
def load(typing_context: Any, array: Any, index: Any) -> Any:
    """Return the vector that starts at a flat index."""
    return Vector(array.dtype)(array, types.intp), _loaded


@intrinsic
def load_abreast(typing_context: Any, array: Any, index: Any) -> Any:
    """Return the `ABREAST` vectors that start at a flat index, as one."""
    return Vector(array.dtype, ABREAST)(array, types.intp), _loaded


@intrinsic
def abreast(typing_context: Any, vector: Any) -> Any:
    """Return `ABREAST` copies of a vector, as one."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        copies = _indices([*range(vector.lanes)] * ABREAST)
        return builder.shuffle_vector(arguments[0], arguments[0], copies)

    return Vector(vector.dtype, ABREAST)(vector), build


@intrinsic
def by_sign(typing_context: Any, vector: Any, if_positive: Any, otherwise: Any) -> Any:
    """Choose each lane from one of two vectors."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        signed, *choices = arguments
        is_positive = builder.fcmp_ordered(">", signed, ir.Constant(signed.type, None))
        return builder.select(is_positive, *choices)

    return vector(vector, vector, vector), build


@intrinsic
def store(typing_context: Any, array: Any, index: Any, vector: Any) -> Any:
    """Write a vector at a flat index."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        target, at, value = arguments
        builder.store(value, _pointer(context, builder, array, target, at, value.type), align=1)

    return types.void(array, types.intp, vector), build


@intrinsic
def prefetch(typing_context: Any, array: Any, index: Any) -> Any:
    """Say that a flat index will soon be written. It may lie outside the array."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        place = _pointer(context, builder, array, arguments[0], arguments[1], ir.IntType(8))
        for_writing, keep_near, is_data = map(ir.IntType(32), (1, 3, 1))
        kind = ir.FunctionType(ir.VoidType(), [place.type, *[ir.IntType(32)] * 3])
        hint = builder.module.declare_intrinsic("llvm.prefetch", [place.type], kind)
        builder.call(hint, [place, for_writing, keep_near, is_data])

    return types.void(array, types.intp), build


@intrinsic
def transpose(typing_context: Any, array: Any, index: Any) -> Any:
    """Transpose the square of floats that starts at a flat index, in place."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = context.get_value_type(Vector(types.float64))
        start = _pointer(context, builder, array, arguments[0], arguments[1], kind)
        places = [builder.gep(start, [ir.IntType(32)(k)]) for k in range(LANES)]
        rows = [builder.load(place, align=1) for place in places]
        zipped = [k // 2 + LANES * (k % 2) for k in range(LANES)]
        halves = _indices(zipped), _indices([k + LANES // 2 for k in zipped])
        for _ in range(LANES.bit_length() - 1):  # perfect shuffles
            pairs = zip(rows[: LANES // 2], rows[LANES // 2 :], strict=True)
            rows = [builder.shuffle_vector(a, b, half) for a, b in pairs for half in halves]
        for row, place in zip(rows, places, strict=True):
            builder.store(row, place, align=1)

    return types.void(array, types.intp), build


@intrinsic
def count_up_to(typing_context: Any, array: Any, index: Any, limit: Any) -> Any:
    """Count how many of the eight floats that start at a flat index are at most `limit`."""

    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = ir.VectorType(ir.DoubleType(), 8)
        start = _pointer(context, builder, array, arguments[0], arguments[1], kind)
        first = builder.insert_element(ir.Constant(kind, None), arguments[2], ir.IntType(32)(0))
        limits = builder.shuffle_vector(first, first, _indices([0] * 8))
        holds = builder.fcmp_ordered("<=", builder.load(start, align=1), limits)
        return builder.ctpop(builder.zext(builder.bitcast(holds, ir.IntType(8)), ir.IntType(64)))

    return types.uint64(array, types.uint64, types.float64), build
