"""Telling apart the kinds of value that a user's function may use, and spelling those that are data."""

import math
import sys
from collections import namedtuple
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from functools import partial
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from hardsearch.usercode.spelling import _is_library

# Where to look for a function that does not name a public module as its own.
_USUAL_MODULES = "numpy", "numpy.random", "math", "operator", "random"


def is_available(module: str) -> bool:
    """Whether a reader who has only Python and NumPy can import it."""
    package = module.partition(".")[0]
    return package == "numpy" or package in sys.stdlib_module_names - {"importlib"}


def library_of(value: object) -> str | None:
    """The installed package that a module, function, class or object is from. None for the user's own."""
    if isinstance(value, FunctionType):
        names = value.__globals__
    elif isinstance(value, ModuleType):
        names = vars(value)
    else:
        module = (value if isinstance(value, type) else type(value)).__module__
        names = getattr(sys.modules.get(module), "__dict__", {})
    return str(names["__name__"]).partition(".")[0] if _is_library(names) else None


def import_of(value: object) -> tuple[str | None, str] | None:
    """`(None, module)` or `(module, name)`, for a part of the standard library or of NumPy."""
    if isinstance(value, ModuleType):
        return (None, value.__name__) if is_available(value.__name__) else None
    name = getattr(value, "__name__", None)
    for module in (*_USUAL_MODULES, getattr(value, "__module__", None)):
        if isinstance(name, str) and isinstance(module, str) and is_available(module):
            if vars(sys.modules.get(module, sys)).get(name) is value:
                return module, name
    return None


def without_numba(value: object) -> Any:
    """The Python function under one of Numba's decorators, or `range` for `prange`. Others stay."""
    if library_of(value) != "numba" or isinstance(value, ModuleType):
        return value
    if getattr(value, "__name__", None) == "prange":
        return range
    inner = getattr(value, "_dispatcher", value)
    return getattr(inner, "py_func", None) or getattr(inner, "_pyfunc", value)


def spelt(value: Any, part: Callable[[Any], str]) -> str | None:
    """An expression for a constant or a container, or None for anything else. `part` spells what it holds."""
    kind = type(value)
    if value is None or kind in (bool, int, str, bytes, range):
        return ascii(value)
    if kind is float:
        return repr(value) if math.isfinite(value) else f"float('{value}')"
    if kind in (Fraction, Decimal):
        return f"{part(kind)}('{value}')"
    if kind is np.ndarray and value.dtype.kind in "biufU":
        shape = "" if value.size else f".reshape({value.shape})"
        return f"{part(np)}.array({part(value.tolist())}, {value.dtype.str!a}){shape}"
    if isinstance(value, np.generic) and value.dtype.kind in "biuf":
        return f"{part(np)}.{value.dtype.name}({part(value.item())})"
    if kind is list:
        return f"[{', '.join(map(part, value))}]"
    if kind is tuple:
        return f"({', '.join(map(part, value))}{',' * (len(value) == 1)})"
    if kind in (set, frozenset):
        return f"{kind.__name__}([{', '.join(sorted(map(part, value)))}])"
    if kind is dict:
        return "{" + ", ".join(f"{part(key)}: {part(item)}" for key, item in value.items()) + "}"
    if kind.__bases__ == (tuple,) and hasattr(value, "_fields"):
        return f"{part(namedtuple)}({kind.__name__!a}, {value._fields!a})({', '.join(map(part, value))})"
    if kind is partial and all(map(str.isidentifier, value.keywords)):
        arguments = [part(value.func), *map(part, value.args)]
        arguments += [f"{key}={part(item)}" for key, item in value.keywords.items()]
        return f"{part(partial)}({', '.join(arguments)})"
    return None
