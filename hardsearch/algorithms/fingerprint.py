"""A digest of what a user's function does, so that an entry can tell when the function has changed."""

import ast
import hashlib
import inspect
import sys
import sysconfig
import textwrap
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from numbers import Number
from types import CodeType, FunctionType
from typing import Any

import numpy as np

_LIBRARIES = tuple({sysconfig.get_path(name) for name in ("stdlib", "platlib", "purelib")})


def fingerprint(function: Any, *options: object) -> str:
    """It covers the function as it is now, and the constants, functions and classes that it uses by name.

    Comments, docstrings and layout do not count, and neither do modules and installed libraries.
    """
    text = repr([*options, _parts(function, ())])
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def used_names(function: FunctionType) -> dict[str, Any]:
    """The values of the global and enclosed names that a function uses."""
    found = {
        name: function.__globals__[name] for name in _names(function.__code__) if name in function.__globals__
    }
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it is not yet assigned
            found[name] = cell.cell_contents
    return found


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _parts(value: Any, within: tuple[int, ...]) -> object:
    """`within` has the ids of what holds this value, so that recursion ends."""
    value = getattr(value, "py_func", value)
    if isinstance(value, Number | str | bytes | None):
        return str(value)
    if isinstance(value, np.ndarray):
        return value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).hexdigest()
    held: list[Any] = []
    if isinstance(value, FunctionType) and not (within and value.__code__.co_filename.startswith(_LIBRARIES)):
        held = [_source(value.__code__), *sorted(used_names(value).items()), value.__defaults__]
    elif isinstance(value, set | frozenset):
        return sorted(repr(_parts(item, within)) for item in value)
    elif _is_users(value if isinstance(value, type) else type(value)):
        fields = getattr(value, "__dict__", {}).items()
        held = [type(value), *((k, getattr(v, "__func__", v)) for k, v in fields if not k.startswith("__"))]
        held += list(value) if isinstance(value, tuple) else []
    elif isinstance(value, list | tuple | dict):
        held = list(value.items() if isinstance(value, dict) else value)
    return [] if id(value) in within else [_parts(item, (*within, id(value))) for item in held]


def _is_users(kind: type) -> bool:
    file = getattr(sys.modules.get(kind.__module__), "__file__", None) or ""
    package = kind.__module__.partition(".")[0]
    return package not in (*sys.stdlib_module_names, "hardsearch") and not file.startswith(_LIBRARIES)


@lru_cache(maxsize=1024)
def _source(code: CodeType) -> str:
    with suppress(OSError, SyntaxError, IndexError):
        tree = ast.parse(textwrap.dedent(inspect.getsource(code))).body[0]
        if isinstance(tree, ast.FunctionDef) and tree.name == code.co_name:
            tree.decorator_list, tree.body = [], tree.body[ast.get_docstring(tree) is not None :]
            return ast.unparse(tree)
    return _bytecode(code)  # a lambda, or typed at a prompt; this changes with Python's version


def _bytecode(code: CodeType) -> str:
    constants = [_bytecode(c) if isinstance(c, CodeType) else repr(c) for c in code.co_consts]
    return repr((code.co_code, code.co_names, constants))
