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
