"""The operations of `lanes` as LLVM instructions, under the same names, and their arithmetic."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from .lanes_layout import SHIFTS, WIDTH

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_PLACES = ir.VectorType(ir.IntType(32), WIDTH)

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
    return builder.shuffle_vector(first, first, _PLACES(None))


@intrinsic
def load(_: Any, array: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, array, *args), align=8)

    return _LANES(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, index: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _address(context, builder, array, *args[:2]), align=8)

    return types.void(array, types.intp, _LANES), emit


@intrinsic
def gather(_: Any, array: Any, positions: Any, shift: Any) -> Any:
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
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        zero, one = _VECTOR([0.0] * WIDTH), _VECTOR([1.0] * WIDTH)
        is_positive = builder.fcmp_ordered(">", args[0], zero)
        return builder.select(is_positive, builder.fdiv(one, args[0]), zero)

    return _LANES(_LANES), emit


@intrinsic
def filled(_: Any, value: Any) -> Any:
    return _LANES(types.float64), lambda context, builder, signature, args: _widen(builder, *args)


@intrinsic
def lane(_: Any, lanes: Any, index: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.extract_element(*args)

    return types.float64(_LANES, types.intp), emit


@intrinsic
def cumulative(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        sums, zeros = args[0], _VECTOR([0.0] * WIDTH)
        for shift in SHIFTS:
            places = _PLACES(list(range(WIDTH - shift, 2 * WIDTH - shift)))
            sums = builder.fadd(sums, builder.shuffle_vector(zeros, sums, places))
        return sums

    return _LANES(_LANES), emit


def _elementwise(builder: Any, name: str, operands: Sequence[Any]) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(operands))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, [_widen(builder, value) for value in operands])


def _signature(*kinds: Any) -> Any:
    return _LANES(*(kind if kind == _LANES else types.float64 for kind in kinds))


@intrinsic
def root(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _elementwise(builder, "sqrt", args)

    return _LANES(_LANES), emit


@intrinsic
def fused(_: Any, left: Any, right: Any, addend: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _elementwise(builder, "fmuladd", args)

    return _signature(left, right, addend), emit


def _binary(instructions: Callable[[Any, Any, Any], Any]) -> Callable[..., Any]:
    """An operation on two operands, of which one may be a number."""

    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return instructions(builder, *(_widen(builder, value) for value in args))

        return _signature(left, right), emit

    return apply


def _define(symbol: Callable[[Any, Any], Any], instruction: Callable[[Any, Any, Any], Any]) -> None:
    apply = _binary(instruction)

    @overload(symbol)
    def choose(left: Any, right: Any) -> Any:
        def implementation(left: Any, right: Any) -> Any:
            return apply(left, right)

        return implementation if _LANES in (left, right) else None


larger = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", b, a), b, a))
smaller = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", b, a), b, a))
_define(operator.add, ir.IRBuilder.fadd)
_define(operator.sub, ir.IRBuilder.fsub)
_define(operator.mul, ir.IRBuilder.fmul)
_define(operator.truediv, ir.IRBuilder.fdiv)
