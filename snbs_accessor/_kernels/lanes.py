"""Lanes: eight float64 values that kernels add and multiply as one, in the vector units.

Numba vectorizes a loop over lanes by itself, but then keeps their running sums in memory. As one
value they stay in registers. LLVM splits the eight to suit any processor.

Numba's disk cache does not notice changes in this file: after one, touch the files that use it.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)

_Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
intrinsic: _Decorator = extending.intrinsic
overload: Callable[[object], _Decorator] = extending.overload


class _LanesType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="Lanes")


_LANES = _LanesType()
extending.register_model(_LanesType)(
    lambda manager, kind: extending.models.PrimitiveModel(manager, kind, _VECTOR)
)


def _address(context: Any, builder: Any, kind: Any, array: Any, index: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(builder.gep(data, [index]), _VECTOR.as_pointer())


def _widen(builder: Any, value: Any) -> Any:
    if value.type == _VECTOR:
        return value
    first = builder.insert_element(_VECTOR(ir.Undefined), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), WIDTH)(None))


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    """`array[index : index + WIDTH]` of a contiguous array."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=8)

    return _LANES(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    """Set `array[index : index + WIDTH]`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=8)

    return types.void(array, types.intp, _LANES), emit


@intrinsic
def gather(_: Any, array: Any, positions: Any, shift: Any) -> Any:
    """`array[positions + shift]`, for WIDTH positions."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        data = builder.gep(data, [args[2]])
        where = context.make_array(positions)(context, builder, args[1]).data
        lanes = _VECTOR(ir.Undefined)
        for j in map(ir.IntType(32), range(WIDTH)):
            value = builder.load(builder.gep(data, [builder.load(builder.gep(where, [j]))]))
            lanes = builder.insert_element(lanes, value, j)
        return lanes

    return _LANES(array, positions, types.intp), emit


@intrinsic
def inverse(_: Any, lanes: Any) -> Any:
    """1 / lanes where they are positive, and 0 elsewhere."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        zero, one = _VECTOR([0.0] * WIDTH), _VECTOR([1.0] * WIDTH)
        is_positive = builder.fcmp_ordered(">", args[0], zero)
        return builder.select(is_positive, builder.fdiv(one, args[0]), zero)

    return _LANES(_LANES), emit


@intrinsic
def root(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        name = f"llvm.sqrt.v{WIDTH}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

    return _LANES(_LANES), emit


def _define(symbol: Callable[[Any, Any], Any], instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            operands = [_widen(builder, value) for value in args]
            return getattr(builder, instruction)(*operands, flags=["contract"])

        return _LANES(*(kind if kind == _LANES else types.float64 for kind in (left, right))), emit

    @overload(symbol)
    def choose(left: Any, right: Any) -> Any:
        def implementation(left: Any, right: Any) -> Any:
            return apply(left, right)

        return implementation if _LANES in (left, right) else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
