"""Sixteen float32 numbers as one value inside a kernel.

The compiler's own vectorizer gives up on short loops and on libm's exponential. A `Lanes` value
is an LLVM vector instead, which becomes one AVX-512 register, two AVX2 or four NEON registers.
It supports ``+ - * /`` with another `Lanes` or a number, but not ``+=`` and its like.

The functions here are numba *intrinsics*. A kernel calls one without its first parameter, `typing`.
Its body runs while the kernel is compiled: it gets the *types* of the arguments, and returns a
signature and a function that emits the LLVM instructions, or None to refuse those types. Arrays
must be C-contiguous and are indexed as if flat. No bounds are checked.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from nx_netma.runtime.arrays import Floats

from . import helper

WIDTH = 16
"""The number of lanes. Sixteen float32 numbers fill an AVX-512 register, and a cache line."""

Lanes: TypeAlias = Any

# The layout of a float32 number.
_FLOAT_BYTES = 4
_MANTISSA_BITS = 23
_EXPONENT_BIAS = 127

_TOTALS_AT_ONCE = 4
"""The number of vectors that `add_totals` takes."""

_INT32 = ir.IntType(32)
_FLOAT_VECTOR = ir.VectorType(ir.FloatType(), WIDTH)
_INT_VECTOR = ir.VectorType(_INT32, WIDTH)


class _LanesType(types.Type):
    """The type of a `Lanes` value, for numba's type inference."""

    def __init__(self) -> None:
        super().__init__("nx_netma.Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    """Tells numba that a `Lanes` value is an LLVM vector."""

    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOAT_VECTOR)


_LANES = _LanesType()


# Arithmetic


def _broadcast_first_lane(builder: Any, vector: Any) -> Any:
    all_zeros = _INT_VECTOR(None)
    return builder.shuffle_vector(vector, vector, all_zeros)


def _as_vector(context: Any, builder: Any, value: Any, numba_type: Any) -> Any:
    """Return a `Lanes` value as it is, and a number repeated in every lane."""
    if numba_type == _LANES:
        return value
    number = context.cast(builder, value, numba_type, types.float32)
    vector = builder.insert_element(_FLOAT_VECTOR(ir.Undefined), number, _INT32(0))
    return _broadcast_first_lane(builder, vector)


def _on_vectors(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Adapt ``emit(builder, *vectors)`` to numba's convention, and let it take numbers too."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = [
            _as_vector(context, builder, value, numba_type)
            for value, numba_type in zip(arguments, signature.args, strict=True)
        ]
        return emit(builder, *vectors)

    return lower


def _define_operator(function: Callable[..., Any], instruction: str) -> None:
    """Compile a binary operator to an LLVM instruction, if either operand is a `Lanes` value."""

    @type_callable(function)
    def result_type(context: Any) -> Callable[..., Any]:
        return lambda left, right: _LANES if _LANES in (left, right) else None

    def emit(builder: Any, left: Any, right: Any) -> Any:
        # "contract" lets a product and a sum fuse into one instruction.
        return getattr(builder, instruction)(left, right, flags=["contract"])

    for operand_types in [(_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES)]:
        lower_builtin(function, *operand_types)(_on_vectors(emit))


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _llvm_function(name: str) -> Callable[..., Any]:
    """Return the code generator for one of LLVM's own functions of a vector."""

    def emit(builder: Any, vector: Any) -> Any:
        signature = ir.FunctionType(_FLOAT_VECTOR, [_FLOAT_VECTOR])
        symbol = f"llvm.{name}.v{WIDTH}f32"
        function = cgutils.get_or_insert_function(builder.module, signature, symbol)
        return builder.call(function, [vector])

    return _on_vectors(emit)


@intrinsic
def repeat(typing: Any, value: Any) -> Any:
    """Return the number `value` in every lane."""
    return _LANES(value), _on_vectors(lambda builder, vector: vector)


@intrinsic
def magnitude(typing: Any, value: Any) -> Any:
    """Return the absolute value of each lane."""
    return _LANES(value), _llvm_function("fabs")


@intrinsic
def sqrt(typing: Any, value: Any) -> Any:
    return _LANES(value), _llvm_function("sqrt")


@intrinsic
def floor(typing: Any, value: Any) -> Any:
    return _LANES(value), _llvm_function("floor")


@intrinsic
def power_of_two(typing: Any, value: Any) -> Any:
    """Return 2^value for whole numbers from −126 to 127, by writing them into float exponents."""

    def emit(builder: Any, vector: Any) -> Any:
        integers = builder.fptosi(vector, _INT_VECTOR)
        exponents = builder.add(integers, _INT_VECTOR([_EXPONENT_BIAS] * WIDTH))
        bits = builder.shl(exponents, _INT_VECTOR([_MANTISSA_BITS] * WIDTH))
        return builder.bitcast(bits, _FLOAT_VECTOR)

    return _LANES(value), _on_vectors(emit)


@intrinsic
def if_above(typing: Any, value: Any, bound: Any, then: Any, otherwise: Any) -> Any:
    """Return ``then if value > bound else otherwise``, in each lane."""

    def emit(builder: Any, value: Any, bound: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", value, bound), then, otherwise)

    return _LANES(value, bound, then, otherwise), _on_vectors(emit)


@intrinsic
def total(typing: Any, value: Any) -> Any:
    """Return the sum of the lanes, as one float32 number."""

    def emit(builder: Any, vector: Any) -> Any:
        # Each lane adds the lane 8 away, then 4, 2 and 1 away, after which all hold the sum.
        distance = WIDTH // 2
        while distance:
            partners = _INT_VECTOR([lane ^ distance for lane in range(WIDTH)])
            vector = builder.fadd(vector, builder.shuffle_vector(vector, vector, partners))
            distance //= 2
        return builder.extract_element(vector, _INT32(0))

    return types.float32(value), _on_vectors(emit)


# Memory


def _is_contiguous(array_type: Any, *dtypes: Any) -> bool:
    """Return whether this is the type of a C-contiguous array of one of `dtypes`."""
    return array_type.layout == "C" and array_type.dtype in dtypes


def _address(context: Any, builder: Any, signature: Any, arguments: Any, width: int = WIDTH) -> Any:
    """Return a pointer to `width` elements, for a call whose arguments begin (array, index)."""
    array_type, *_ = signature.args
    array, index, *_ = arguments
    data = context.make_array(array_type)(context, builder, array).data
    vector_type = ir.VectorType(context.get_data_type(array_type.dtype), width)
    return builder.bitcast(builder.gep(data, [index]), vector_type.as_pointer())


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """Return ``array.flat[start : start + WIDTH]`` of a float32 or int8 array."""
    if not _is_contiguous(array, types.float32, types.int8):
        return None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = builder.load(_address(context, builder, signature, arguments), align=1)
        if array.dtype == types.int8:
            return builder.sitofp(vector, _FLOAT_VECTOR)
        return vector

    return _LANES(array, types.intp), lower


@intrinsic
def store(typing: Any, array: Any, start: Any, value: Any) -> Any:
    """Write `value` to ``array.flat[start : start + WIDTH]`` of a float32 array."""
    if not _is_contiguous(array, types.float32):
        return None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _array, _start, vector = arguments
        builder.store(vector, _address(context, builder, signature, arguments), align=1)
        return context.get_dummy_value()

    return types.none(array, types.intp, _LANES), lower


@helper
def add_to(array: Floats, start: int, value: Lanes) -> None:
    """Add `value` to ``array.flat[start : start + WIDTH]``."""
    store(array, start, load(array, start) + value)


@intrinsic
def pick(typing: Any, array: Any, index: Any) -> Any:
    """Return the one number ``array.flat[index]`` of a float32 array, in every lane."""
    if not _is_contiguous(array, types.float32):
        return None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments, width=1)
        return _broadcast_first_lane(builder, builder.load(address, align=_FLOAT_BYTES))

    return _LANES(array, types.intp), lower


def _halve_runs(builder: Any, left: Any, right: Any, run: int) -> Any:
    """Add the two halves of each run of `run` lanes, and pack the sums of both vectors into one.

    The sums of `left` come first. Each run becomes half as long, and keeps its total.
    """
    first_halves = [lane for lane in range(2 * WIDTH) if lane % run < run // 2]
    second_halves = [lane + run // 2 for lane in first_halves]
    return builder.fadd(
        builder.shuffle_vector(left, right, _INT_VECTOR(first_halves)),
        builder.shuffle_vector(left, right, _INT_VECTOR(second_halves)),
    )


def _four_totals(builder: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Return a vector of four lanes, with the totals of the four vectors."""
    a_and_b = _halve_runs(builder, a, b, run=WIDTH)
    c_and_d = _halve_runs(builder, c, d, run=WIDTH)
    sums = _halve_runs(builder, a_and_b, c_and_d, run=WIDTH // 2)
    # Each of the four is down to a run of four lanes. Two more halvings leave one lane.
    sums = _halve_runs(builder, sums, sums, run=4)
    sums = _halve_runs(builder, sums, sums, run=2)
    first_lanes = ir.VectorType(_INT32, _TOTALS_AT_ONCE)(list(range(_TOTALS_AT_ONCE)))
    return builder.shuffle_vector(sums, sums, first_lanes)


@intrinsic
def add_totals(typing: Any, array: Any, start: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Add the totals of `a`, `b`, `c` and `d` to ``array.flat[start : start + 4]``.

    This costs little more than one call of `total`.
    """
    if not _is_contiguous(array, types.float32):
        return None

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _array, _start, *vectors = arguments
        totals = _four_totals(builder, *vectors)
        address = _address(context, builder, signature, arguments, width=_TOTALS_AT_ONCE)
        builder.store(builder.fadd(builder.load(address, align=1), totals), address, align=1)
        return context.get_dummy_value()

    return types.none(array, types.intp, _LANES, _LANES, _LANES, _LANES), lower


@intrinsic
def prefetch(typing: Any, array: Any, index: Any) -> Any:
    """Start to bring ``array.flat[index]`` into the processor's cache, without waiting for it."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = _address(context, builder, signature, arguments)
        pointer = builder.bitcast(address, cgutils.voidptr_t)
        function_type = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, _INT32, _INT32, _INT32])
        function = builder.module.declare_intrinsic(
            "llvm.prefetch", [cgutils.voidptr_t], function_type
        )
        # These are LLVM's codes.
        for_reading = _INT32(0)
        keep_in_cache = _INT32(3)
        data_cache = _INT32(1)
        builder.call(function, [pointer, for_reading, keep_in_cache, data_cache])
        return context.get_dummy_value()

    return types.none(array, types.intp), lower


def aligned_zeros(size: int) -> Floats:
    """Return float32 zeros that start on a cache line, so that no load spans two.

    Kernels get their working arrays from here. numba takes long to compile an allocation, and
    unlike NumPy it asks for no huge pages, which make scattered reads much quicker.
    """
    padded = np.zeros(size + WIDTH, np.float32)
    address, _read_only = padded.__array_interface__["data"]
    to_next_line = (-address // _FLOAT_BYTES) % WIDTH
    return padded[to_next_line : to_next_line + size]
