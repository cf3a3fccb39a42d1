"""Drawing one of a few dozen items by weight without a branch: running sums and a count, 16 at a time.

The arrays are contiguous, of 32-bit numbers, and `at` is a place in the flattened array.
"""

from collections.abc import Sequence
from typing import Any

from llvmlite import ir
from numba import types
from numba.core.base import BaseContext
from numba.core.typing import Context, Signature
from numba.extending import intrinsic

from hardsearch.bits import Intrinsic
from hardsearch.compiling import lean_inlined, unsigned

WIDTH = 16
_INT = ir.IntType(32)
_VECTOR = ir.VectorType(_INT, WIDTH)


def padded_width(items: int) -> int:
    return WIDTH * max(1, -(-items // WIDTH))


def _address(
    context: BaseContext,
    builder: ir.IRBuilder,
    signature: Signature,
    args: Sequence[ir.Value],
    array: int,
    at: int,
) -> ir.Value:
    data = context.make_array(signature.args[array])(context, builder, args[array]).data
    place = context.cast(builder, args[at], signature.args[at], types.intp)
    return builder.bitcast(builder.gep(data, [place]), _VECTOR.as_pointer())


def _everywhere(context: BaseContext, builder: ir.IRBuilder, value: ir.Value, kind: types.Type) -> ir.Value:
    first = builder.insert_element(_VECTOR(None), context.cast(builder, value, kind, types.uint32), _INT(0))
    return builder.shuffle_vector(first, first, _VECTOR(None))


@intrinsic
def sum_chosen(
    _context: Context,
    sums: types.Type,
    yes: types.Type,
    no: types.Type,
    at: types.Type,
    mask: types.Type,
    before: types.Type,
) -> Intrinsic:
    """Store the running sums of 16 items, starting from `before`, and return the last.

    Item k is that of `yes` where bit k of `mask` is set, and else that of `no`.
    """

    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        to, first, second = (_address(context, builder, signature, args, array, 3) for array in range(3))
        bits = context.cast(builder, args[4], mask, types.uint16)
        chosen = builder.bitcast(bits, ir.VectorType(ir.IntType(1), WIDTH))
        items = builder.select(chosen, builder.load(first, align=4), builder.load(second, align=4))
        for step in (1, 2, 4, 8):
            places = _VECTOR(list(range(WIDTH - step, 2 * WIDTH - step)))
            items = builder.add(items, builder.shuffle_vector(_VECTOR(None), items, places))
        builder.store(builder.add(items, _everywhere(context, builder, args[5], before)), to, align=4)
        added = builder.zext(builder.extract_element(items, _INT(WIDTH - 1)), ir.IntType(64))
        return builder.add(context.cast(builder, args[5], before, types.uint64), added)

    return types.uint64(sums, yes, no, at, mask, before), emit


@intrinsic
def _count_at_most(_context: Context, sums: types.Type, at: types.Type, value: types.Type) -> Intrinsic:
    def emit(
        context: BaseContext, builder: ir.IRBuilder, signature: Signature, args: Sequence[ir.Value]
    ) -> ir.Value:
        items = builder.load(_address(context, builder, signature, args, 0, 1), align=4)
        passed = builder.icmp_unsigned("<=", items, _everywhere(context, builder, args[2], value))
        return builder.ctpop(builder.zext(builder.bitcast(passed, ir.IntType(WIDTH)), ir.IntType(64)))

    return types.uint64(sums, at, value), emit


@lean_inlined
def item_at(sums: Any, at: Any, width: Any, value: Any) -> Any:
    """The number of the item that `value` falls in, given `width` running sums."""
    item = _count_at_most(sums, at, value)
    passed = unsigned(WIDTH)
    while passed < width:
        item += _count_at_most(sums, at + passed, value)
        passed += unsigned(WIDTH)
    return item
