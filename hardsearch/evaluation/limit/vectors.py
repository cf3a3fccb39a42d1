"""A vector of 16 single-precision lanes for kernels, with `+`, `-` and `*`.

Numba will not vectorise a short loop between two rows of one array, since they might overlap. These
are LLVM's own vectors, which it maps to whatever registers the processor has.
"""

import operator
from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import intrinsic, models, overload, register_model

from hardsearch.bits import Intrinsic

LANES = 16
_VECTOR = ir.VectorType(ir.FloatType(), LANES)
_INDEX = ir.IntType(32)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__(name="lanes")


_LANES = _Lanes()
register_model(_Lanes)(lambda manager, numba_type: models.PrimitiveModel(manager, numba_type, _VECTOR))


def _address(
    context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
) -> ir.Value:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    row = context.cast(builder, args[1], signature.args[1], types.intp)
    return builder.bitcast(builder.gep(data, [builder.mul(row, row.type(LANES))]), _VECTOR.as_pointer())


def _shuffle(builder: ir.IRBuilder, vector: ir.Value, lanes: list[int]) -> ir.Value:
    return builder.shuffle_vector(vector, vector, ir.Constant(ir.VectorType(_INDEX, LANES), lanes))


@intrinsic
def load(_context: Context, array: types.Type, row: types.Type) -> Intrinsic:
    """The `row`-th run of 16 numbers in a contiguous float32 array."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.load(_address(context, builder, signature, args), align=4)

    return _LANES(array, row), emit


@intrinsic
def store(_context: Context, array: types.Type, row: types.Type, vector: types.Type) -> Intrinsic:
    """Overwrite what `load` reads."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        builder.store(args[2], _address(context, builder, signature, args), align=4)
        return context.get_dummy_value()

    return types.none(array, row, vector), emit


@intrinsic
def spread(_context: Context, number: types.Type) -> Intrinsic:
    """The number in every lane."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        single = context.cast(builder, args[0], number, types.float32)
        return _shuffle(builder, builder.insert_element(_VECTOR(None), single, _INDEX(0)), [0] * LANES)

    return _LANES(number), emit


@intrinsic
def total(_context: Context, vector: types.Type) -> Intrinsic:
    """The sum of the lanes."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        sums = args[0]
        for half in (8, 4, 2, 1):
            sums = builder.fadd(sums, _shuffle(builder, sums, [lane ^ half for lane in range(LANES)]))
        return builder.extract_element(sums, _INDEX(0))

    return types.float32(vector), emit


def _define(operation: Callable[..., object], instruction: str) -> None:
    @intrinsic
    def apply(_context: Context, left: types.Type, right: types.Type) -> Intrinsic:
        return _LANES(left, right), lambda context, builder, signature, args: getattr(builder, instruction)(
            *args
        )

    @overload(operation)
    def _(left, right):  # type: ignore[no-untyped-def]  # Numba wants the lambda's exact signature
        return (lambda left, right: apply(left, right)) if left == right == _LANES else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
