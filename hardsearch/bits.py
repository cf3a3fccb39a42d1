"""Single machine instructions that Numba does not expose. They can be called from kernels only."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic


@intrinsic
def lowest_bit(_context: Any, word: Any) -> Any:
    """The position of the lowest set bit of a 64-bit word, or 64 where there is none."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(context.cast(builder, args[0], word, types.uint64), ir.IntType(1)(0))

    return types.int64(word), emit


@intrinsic
def count_bits(_context: Any, word: Any) -> Any:
    """The number of set bits of a 64-bit word."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.ctpop(context.cast(builder, args[0], word, types.uint64))

    return types.int64(word), emit


@intrinsic
def highest_bit(_context: Any, word: Any) -> Any:
    """The position of the highest set bit of a 64-bit word that is not zero."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        zeros = builder.ctlz(context.cast(builder, args[0], word, types.uint64), ir.IntType(1)(0))
        return builder.xor(zeros, zeros.type(63))

    return types.int64(word), emit


@intrinsic
def multiply_high(_context: Any, a: Any, b: Any) -> Any:
    """The upper half of the 128-bit product of two unsigned words."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        x = builder.zext(context.cast(builder, args[0], a, types.uint64), wide)
        y = builder.zext(context.cast(builder, args[1], b, types.uint64), wide)
        return builder.trunc(builder.lshr(builder.mul(x, y), wide(64)), ir.IntType(64))

    return types.uint64(a, b), emit


@intrinsic
def choose(_context: Any, condition: Any, yes: Any, no: Any) -> Any:
    """`yes if condition else no` as an unsigned word, by a conditional move and never by a branch."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        chosen = builder.select(
            context.cast(builder, args[0], condition, types.boolean),
            context.cast(builder, args[1], yes, types.uint64),
            context.cast(builder, args[2], no, types.uint64),
        )
        chosen.set_metadata("unpredictable", builder.module.add_metadata([]))
        return chosen

    return types.uint64(condition, yes, no), emit
