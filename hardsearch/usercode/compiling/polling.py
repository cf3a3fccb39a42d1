"""A compiler for the user's functions, under which their loops can be interrupted as Python's can.

Each turn of a loop reads `calls.beat`, which costs about a cycle. When that has changed, 20 times a second,
the loop visits the interpreter, and so meets signals and time limits. A function that calls itself does the
same before it returns. One that does neither is compiled as it would be anyway.
"""

import ctypes
from typing import Any

from llvmlite.ir import FunctionType, IRBuilder, Value, VoidType
from numba import types
from numba.core import cgutils, ir
from numba.core.analysis import compute_cfg_from_blocks
from numba.core.base import BaseContext
from numba.core.compiler import CompilerBase, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass
from numba.core.ir_utils import build_definitions
from numba.core.untyped_passes import LiteralUnroll
from numba.extending import intrinsic

from hardsearch.time_limit import calls

_places: list[str] = []  # in the user's files, of all the loops that have been compiled


class Polling(CompilerBase):
    """Numba's usual pipeline, with one more pass."""

    def define_pipelines(self) -> list[PassManager]:
        pipeline = DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.add_pass_after(_AddPolls, LiteralUnroll)
        pipeline.finalize()
        return [pipeline]


@register_pass(mutates_CFG=False, analysis_only=False)
class _AddPolls(FunctionPass):
    _name = "hardsearch_add_polls"

    def __init__(self) -> None:
        FunctionPass.__init__(self)

    def run_pass(self, state: Any) -> bool:
        blocks = state.func_ir.blocks
        polling = [blocks[header] for header in compute_cfg_from_blocks(blocks).loops()]
        if _calls_itself(state.func_ir):
            polling += [block for block in blocks.values() if isinstance(block.terminator, ir.Return)]
        if not polling or state.flags.auto_parallel.enabled:  # a parallel loop must keep its shape
            return False
        entry = blocks[min(blocks)]
        began, seen = (
            entry.scope.redefine(name, entry.loc) for name in ("hardsearch.began", "hardsearch.seen")
        )
        for block in polling:
            _places.append(calls.place_of(block.loc.filename, block.loc.line))
            place = block.scope.redefine("hardsearch.place", block.loc)
            number = ir.Assign(ir.Const(len(_places) - 1, block.loc), place, block.loc)
            block.body[:0] = [number, *_assign(block, seen, _poll, began, seen, place)]
        entry.body[:0] = [*_assign(entry, began, _even_beat), ir.Assign(began, seen, entry.loc)]
        state.func_ir._definitions = build_definitions(blocks)
        return True


def _calls_itself(function: ir.FunctionIR) -> bool:
    values = (step.value for block in function.blocks.values() for step in block.find_insts(ir.Assign))
    named = (value.value for value in values if isinstance(value, ir.Global | ir.FreeVar))
    return any(getattr(one, "py_func", None) is function.func_id.func for one in named)


def _assign(block: ir.Block, target: ir.Var, function: object, *arguments: ir.Var) -> list[ir.Assign]:
    """The statements for `target = function(*arguments)`."""
    called = block.scope.redefine("$hardsearch.function", block.loc)
    place = block.loc
    return [
        ir.Assign(ir.Global("hardsearch_poll", function, place), called, place),
        ir.Assign(ir.Expr.call(called, arguments, (), place), target, place),
    ]


def _beat(builder: IRBuilder) -> Value:
    """An atomic load, so that it is not moved out of the loop."""
    address = builder.inttoptr(cgutils.intp_t(ctypes.addressof(calls.beat)), cgutils.intp_t.as_pointer())
    return builder.load_atomic(address, "monotonic", 8)


@intrinsic
def _even_beat(_typing):  # type: ignore[no-untyped-def]
    return types.intp(), lambda _context, builder, *_: builder.and_(_beat(builder), cgutils.intp_t(~1))


@intrinsic
def _poll(_typing, began, seen, place):  # type: ignore[no-untyped-def]
    """Visit the interpreter if the beat is not the one last `seen`, and return the beat."""

    def generate(
        context: BaseContext, builder: IRBuilder, _signature: object, arguments: list[Value]
    ) -> Value:
        beat = _beat(builder)
        with cgutils.if_unlikely(builder, builder.icmp_signed("!=", beat, arguments[1])):
            with builder.if_then(_visit_raises(context, builder, arguments[0], arguments[2])):
                context.call_conv.return_user_exc(
                    builder, KeyboardInterrupt
                )  # in place of the one handed over
        return builder.and_(beat, cgutils.intp_t(~1))

    return types.intp(types.intp, types.intp, types.intp), generate


def _visit_raises(context: BaseContext, builder: IRBuilder, began: Value, place: Value) -> Value:
    """Call `_visit` under the interpreter's lock, and pass what it raises to `calls.hand_over`.

    Python cannot do the catching, since a signal's handler raises before a function's first statement.
    """
    python = context.get_python_api(builder)

    def call(function: object, *arguments: Value) -> Value:
        address = builder.inttoptr(cgutils.intp_t(id(function)), python.pyobj)
        result = python.call_function_objargs(address, arguments)
        for made in (*arguments, result):
            python.decref(made)
        return result

    lock = python.gil_ensure()
    raised = cgutils.is_null(builder, call(_visit, *map(python.long_from_ssize_t, (began, place))))
    with builder.if_then(raised):
        kind, error, traceback = (cgutils.alloca_once(builder, python.pyobj) for _ in range(3))
        python.err_fetch(kind, error, traceback)
        normalise = FunctionType(VoidType(), [kind.type] * 3)
        name = "PyErr_NormalizeException"
        builder.call(
            cgutils.get_or_insert_function(builder.module, normalise, name), [kind, error, traceback]
        )
        call(calls.hand_over, builder.load(error))
        python.err_clear()
        for made in kind, traceback:
            python.decref(builder.load(made))
    python.gil_release(lock)
    return raised


def _visit(began: int, place: int) -> None:
    calls.visit(began, _places[place])
