"""Sixteen float32 numbers as one value inside a kernel.

The compiler's own vectorizer gives up on short loops and on libm's exponential. A `Lanes` value
is an LLVM vector instead, which becomes one AVX-512 register, two AVX2 or four NEON registers.
It supports ``+ - * /`` with another `Lanes` or a number, and the functions below.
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

Lanes: TypeAlias = Any

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__("nx_netma.Lanes")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _FLOATS)


_LANES = _LanesType()


def _widened(context: Any, builder: Any, signature: Any, arguments: Any) -> list[Any]:
    """Return the arguments as vectors, a number repeated in every lane."""
    vectors = []
    for value, kind in zip(arguments, signature.args, strict=True):
        if kind != _LANES:
            number = context.cast(builder, value, kind, types.float32)
            first = builder.insert_element(_FLOATS(ir.Undefined), number, ir.IntType(32)(0))
            value = builder.shuffle_vector(first, first, _INTEGERS(None))
        vectors.append(value)
    return vectors


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return emit(builder, *_widened(context, builder, signature, arguments))

    return lower


def _define_operator(function: Callable[..., Any], instruction: str) -> None:
    @type_callable(function)
    def result_type(context: Any) -> Callable[..., Any]:
        return lambda left, right: _LANES if _LANES in (left, right) else None

    # "contract" lets a product and a sum fuse into one instruction.
    lower = _lowering(
        lambda builder, *pair: getattr(builder, instruction)(*pair, flags=["contract"])
    )
    for kinds in [(_LANES, _LANES), (_LANES, types.Number), (types.Number, _LANES)]:
        lower_builtin(function, *kinds)(lower)


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, vector: Any) -> Any:
        signature = ir.FunctionType(_FLOATS, [_FLOATS])
        symbol = f"llvm.{name}.v{WIDTH}f32"
        return builder.call(
            cgutils.get_or_insert_function(builder.module, signature, symbol), [vector]
        )

    return emit


def _unary(emit: Callable[..., Any], result: Any = _LANES) -> Any:
    return intrinsic(lambda typing, value: (result(value), _lowering(emit)))


def _emit_total(builder: Any, vector: Any) -> Any:
    for shift in (8, 4, 2, 1):
        partner = _INTEGERS([lane ^ shift for lane in range(WIDTH)])
        vector = builder.fadd(vector, builder.shuffle_vector(vector, vector, partner))
    return builder.extract_element(vector, ir.IntType(32)(0))


def _emit_power_of_two(builder: Any, whole: Any) -> Any:
    """Write a whole number straight into a float's exponent."""
    exponent = builder.add(builder.fptosi(whole, _INTEGERS), _INTEGERS([127] * WIDTH))
    return builder.bitcast(builder.shl(exponent, _INTEGERS([23] * WIDTH)), _FLOATS)


repeat = _unary(lambda builder, vector: vector)
total = _unary(_emit_total, types.float32)
magnitude = _unary(_llvm("fabs"))
sqrt = _unary(_llvm("sqrt"))
floor = _unary(_llvm("floor"))
power_of_two = _unary(_emit_power_of_two)


@intrinsic
def if_above(typing: Any, value: Any, bound: Any, then: Any, otherwise: Any) -> Any:
    """In each lane, ``then if value > bound else otherwise``."""

    def emit(builder: Any, value: Any, bound: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", value, bound), then, otherwise)

    return _LANES(value, bound, then, otherwise), _lowering(emit)


def _address(context: Any, builder: Any, signature: Any, arguments: Any, width: int = WIDTH) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    element = context.get_data_type(signature.args[0].dtype)
    start = builder.gep(array.data, [arguments[1]])
    return builder.bitcast(start, ir.VectorType(element, width).as_pointer())


@intrinsic
def load(typing: Any, array: Any, start: Any) -> Any:
    """Read ``array.flat[start : start + WIDTH]`` of a float32 or int8 array, unchecked."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = builder.load(_address(context, builder, signature, arguments), align=1)
        return builder.sitofp(vector, _FLOATS) if array.dtype == types.int8 else vector

    return (_LANES(array, types.intp), lower) if _holds(array, types.float32, types.int8) else None


@intrinsic
def store(typing: Any, array: Any, start: Any, value: Any) -> Any:
    """Write ``array.flat[start : start + WIDTH]`` of a float32 array, unchecked."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=1)
        return context.get_dummy_value()

    return (types.none(array, types.intp, _LANES), lower) if _holds(array, types.float32) else None


@intrinsic
def pick(typing: Any, array: Any, at: Any) -> Any:
    """Read ``array.flat[at]`` of a float32 array into every lane, unchecked."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        one = builder.load(_address(context, builder, signature, arguments, 1), align=4)
        return builder.shuffle_vector(one, one, _INTEGERS(None))

    return (_LANES(array, types.intp), lower) if _holds(array, types.float32) else None


@intrinsic
def add_totals(typing: Any, array: Any, start: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """Add four totals to ``array.flat[start : start + 4]``, at little more than the cost of one."""

    def fold(builder: Any, left: Any, right: Any, run: int) -> Any:
        """Halve each run of lanes by adding its halves; the results of `left` come first."""
        low = [lane for lane in range(2 * WIDTH) if lane % run < run // 2]
        high = [lane + run // 2 for lane in low]
        return builder.fadd(
            *(builder.shuffle_vector(left, right, _INTEGERS(h)) for h in (low, high))
        )

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        a, b, c, d = arguments[2:]
        halves = fold(builder, a, b, 16), fold(builder, c, d, 16)
        sums = fold(builder, halves[0], halves[1], 8)
        for run in (4, 2):
            sums = fold(builder, sums, sums, run)
        sums = builder.shuffle_vector(sums, sums, ir.VectorType(ir.IntType(32), 4)([0, 1, 2, 3]))
        address = _address(context, builder, signature, arguments, 4)
        builder.store(builder.fadd(builder.load(address, align=1), sums), address, align=1)
        return context.get_dummy_value()

    signature = types.none(array, types.intp, *[_LANES] * 4)
    return (signature, lower) if _holds(array, types.float32) else None


@intrinsic
def prefetch(typing: Any, array: Any, at: Any) -> Any:
    """Start to bring ``array.flat[at]`` into the cache, without waiting for it."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        address = builder.bitcast(
            _address(context, builder, signature, arguments), cgutils.voidptr_t
        )
        kind = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t, *[cgutils.int32_t] * 3])
        function = builder.module.declare_intrinsic("llvm.prefetch", [cgutils.voidptr_t], kind)
        builder.call(function, [address, *map(cgutils.int32_t, (0, 3, 1))])  # Read, keep, data.
        return context.get_dummy_value()

    return types.none(array, types.intp), lower


def _holds(array: Any, *dtypes: Any) -> bool:
    return array.layout == "C" and array.dtype in dtypes


@helper
def add_to(array: Floats, start: int, value: Lanes) -> None:
    """Add `value` to ``array.flat[start : start + WIDTH]``."""
    store(array, start, load(array, start) + value)


def aligned_zeros(size: int) -> Floats:
    """Return float32 zeros that start on a cache line, so that no load spans two.

    Kernels get their room from here: numba takes long to compile an allocation, and unlike NumPy
    it asks for no huge pages, which make scattered reads much quicker.
    """
    spare = np.zeros(size + WIDTH, np.float32)
    skip = -spare.__array_interface__["data"][0] // 4 % WIDTH
    return spare[skip : skip + size]
