"""Single machine instructions that Numba does not expose. They can be called from kernels only."""

from collections.abc import Callable, Sequence

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import intrinsic

Intrinsic = tuple[Signature, Callable[..., ir.Value]]
"""What an intrinsic returns, given the types of its arguments: its signature, and the emitter of its IR."""


@intrinsic
def lowest_bit(_context: Context, word: types.Type) -> Intrinsic:
    """The position of the lowest set bit of a 64-bit word, or 64 where there is none."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.cttz(context.cast(builder, args[0], word, types.uint64), ir.IntType(1)(0))

    return types.int64(word), emit


@intrinsic
def count_bits(_context: Context, word: types.Type) -> Intrinsic:
    """The number of set bits of a 64-bit word."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        return builder.ctpop(context.cast(builder, args[0], word, types.uint64))

    return types.int64(word), emit


@intrinsic
def highest_bit(_context: Context, word: types.Type) -> Intrinsic:
    """The position of the highest set bit of a 64-bit word that is not zero."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        zeros = builder.ctlz(context.cast(builder, args[0], word, types.uint64), ir.IntType(1)(0))
        return builder.xor(zeros, zeros.type(63))

    return types.int64(word), emit


@intrinsic
def equal_bits(_context: Context, table: types.Type, row: types.Type, value: types.Type) -> Intrinsic:
    """A word with bit k set where `table[row, k] == value`. The table is contiguous, with 64 columns."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        data = context.make_array(table)(context, builder, args[0]).data
        lanes = ir.VectorType(context.get_value_type(table.dtype), 64)
        index = context.cast(builder, args[1], row, types.intp)
        items = builder.load(builder.gep(builder.bitcast(data, lanes.as_pointer()), [index]), align=1)
        wanted = context.cast(builder, args[2], value, table.dtype)
        first = builder.insert_element(lanes(None), wanted, ir.IntType(32)(0))
        everywhere = builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), 64)(None))
        return builder.bitcast(builder.icmp_unsigned("==", items, everywhere), ir.IntType(64))

    return types.uint64(table, row, value), emit


@intrinsic
def prefetch(_context: Context, array: types.Type, place: types.Type) -> Intrinsic:
    """Start to fetch an item of a contiguous array into the cache."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        data = context.make_array(array)(context, builder, args[0]).data
        item = builder.gep(data, [context.cast(builder, args[1], place, types.intp)])
        byte = ir.IntType(8).as_pointer()
        flag = ir.IntType(32)
        fetch = builder.module.declare_intrinsic(
            "llvm.prefetch", [byte], ir.FunctionType(ir.VoidType(), [byte, flag, flag, flag])
        )
        builder.call(
            fetch, [builder.bitcast(item, byte), flag(0), flag(3), flag(1)]
        )  # to read, to keep, data
        return context.get_dummy_value()

    return types.void(array, place), emit


@intrinsic
def choose(_context: Context, condition: types.Type, yes: types.Type, no: types.Type) -> Intrinsic:
    """`yes if condition else no` as an unsigned word, by a conditional move and never by a branch."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        chosen = builder.select(
            context.cast(builder, args[0], condition, types.boolean),
            context.cast(builder, args[1], yes, types.uint64),
            context.cast(builder, args[2], no, types.uint64),
        )
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return types.uint64(condition, yes, no), emit


@intrinsic
def high_product(_context: Context, left: types.Type, right: types.Type) -> Intrinsic:
    """The upper word of the product of two unsigned words."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        wide = ir.IntType(128)
        words = (context.cast(builder, *pair, types.uint64) for pair in zip(args, (left, right), strict=True))
        product = builder.mul(*(builder.zext(word, wide) for word in words))
        return builder.trunc(builder.lshr(product, wide(64)), ir.IntType(64))

    return types.uint64(left, right), emit


@intrinsic
def quotient(_context: Context, number: types.Type, divisor: types.Type) -> Intrinsic:
    """`number // divisor` for unsigned numbers under 2^32. The divisor is not checked for zero."""

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        pairs = zip(args, (number, divisor), strict=True)
        short = builder.udiv(*(context.cast(builder, *pair, types.uint32) for pair in pairs))
        return builder.zext(short, ir.IntType(64))

    return types.uint64(number, divisor), emit
