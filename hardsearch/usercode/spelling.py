"""A digest of how a user's function is spelt. It is no identity: it changes with a mere respelling.

It recognises the functions behind files of format 2, which stored it. And where a function's answers cannot
settle whether it has changed, a change of spelling is the sign to take the safe way.
"""

import ast
import hashlib
import inspect
import re
import sys
import sysconfig
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache, partial
from numbers import Number
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any

import numpy as np

MAX_DEPTH = 100
MAX_REVISITS = 2_000  # of values that are held in several places, which can multiply without end

_LIBRARIES = tuple({sysconfig.get_path(name) for name in ("stdlib", "platlib", "purelib")})
_PACKAGES = {*sys.stdlib_module_names, "hardsearch", "networkx", "numba", "numpy", "rustworkx", "scipy"}


def spelling_of(function: object, *options: object) -> str:
    """It covers the function as it is now, and the constants, functions and classes that it uses by name.

    Comments, docstrings and layout do not count. What comes from an installed library counts by its name.
    """
    text = repr([*options, _Reader().parts(function, ())])
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def used_values(function: FunctionType, names: Iterable[str]) -> dict[str, Any]:
    """Those of the globals with these names, and of all the names that the function encloses."""
    found = {name: function.__globals__[name] for name in sorted(function.__globals__.keys() & names)}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # it is not yet assigned
            found[name] = cell.cell_contents
    return found


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


class _Reader:
    def __init__(self) -> None:
        self._seen: dict[int, object] = {}
        self._revisits = 0

    def parts(self, value: object, within: tuple[int, ...]) -> object:
        """`within` has the ids of what holds this value, so that recursion ends."""
        value = getattr(value, "py_func", value)
        if isinstance(value, Number | str | bytes | None):
            return hex(value) if isinstance(value, int) and value.bit_length() > 10_000 else str(value)
        if isinstance(value, np.ndarray):
            return value.shape, value.dtype.str, hashlib.sha256(value.tobytes()).hexdigest()
        if isinstance(value, set | frozenset):
            return sorted(repr(self.parts(item, within)) for item in value)
        self._revisits += (again := id(value) in self._seen)
        if id(value) in within or len(within) > MAX_DEPTH or (again and self._revisits > MAX_REVISITS):
            return []
        self._seen[id(value)] = value
        return [self.parts(item, (*within, id(value))) for item in _held(value, outermost=not within)]


def _held(value: Any, outermost: bool) -> list[Any]:
    """What decides the behaviour of anything but a plain value."""
    wrapped = getattr(value, "__dict__", {}).get("__wrapped__")
    if isinstance(value, FunctionType) and (
        (outermost and not wrapped) or not _is_library(value.__globals__)
    ):
        keywords = (value.__kwdefaults__ or {}).items()
        return [_source(value.__code__), *_used(value), value.__defaults__, *keywords]
    if isinstance(value, ModuleType):
        return [value.__name__]
    if isinstance(value, partial):
        return [value.func, value.args, value.keywords]
    if isinstance(value, property):
        return [value.fget]
    if isinstance(value, MethodType):
        return [value.__func__, value.__self__]
    if _is_users((kind := value if isinstance(value, type) else type(value)).__module__):
        slots = [
            k for base in type(value).__mro__ for k, v in vars(base).items() if inspect.ismemberdescriptor(v)
        ]
        fields = [*getattr(value, "__dict__", {}).items()]
        fields += [] if value is kind else [(k, getattr(value, k, None)) for k in slots]
        own = [(k, getattr(v, "__func__", v)) for k, v in fields if k[:2] != "__" or callable(v)]
        return [type(value), kind.__bases__, *own, *(value if isinstance(value, tuple) else ())]
    if isinstance(value, list | tuple | dict):
        return list(value.items() if isinstance(value, dict) else value)
    if hasattr(value, "__qualname__"):  # a library's function or class, or its wrapper of the user's function
        origin = wrapped or getattr(value, "__module__", None)
        return [value.__qualname__, origin, getattr(value, "__self__", None)]
    if hasattr(value, "is_multigraph"):
        return [kind, list(value.nodes(data=True)), list(value.edges(data=True))]
    return [kind, re.sub(r"0x[0-9a-fA-F]+", "", repr(value))]


def _used(function: FunctionType) -> list[tuple[str, Any]]:
    """The values that it uses by name, and those that it takes from modules of the user's own."""
    names = sorted(set(_names(function.__code__)))
    found = sorted(used_values(function, names).items())
    for _, value in found:  # which grows, for `package.module.name`
        if isinstance(value, ModuleType) and _is_users(value.__name__):
            seen = {id(other) for _, other in found if isinstance(other, ModuleType)}
            found += [
                (k, vars(value)[k]) for k in names if k in vars(value) and id(vars(value)[k]) not in seen
            ]
    return found


def _is_users(module: str) -> bool:
    file = getattr(sys.modules.get(module), "__file__", None)
    return not _is_library({"__name__": module, "__file__": file})


def _is_library(names: dict[str, Any]) -> bool:
    """By a module's globals. A library may be installed anywhere, as by `pip install --user`."""
    package = str(names.get("__name__")).partition(".")[0]
    file = str(names.get("__file__"))
    return (
        package in _PACKAGES or file.startswith(_LIBRARIES) or bool(re.search("(site|dist)-packages", file))
    )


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
