"""Compiling a user's function, with the plain functions that it calls, once in a process."""

import re
import warnings
from collections.abc import Callable
from types import CellType, FunctionType
from typing import Any

import numba

from hardsearch.algorithms.fingerprint import fingerprint, used_names
from hardsearch.errors import InputError

_kernels: dict[tuple[str, str], Any] = {}
_ESCAPES = re.compile(r"\x1b\[[0-9;]*m")


def kernel_around(name: str, function: Any, arguments: tuple[Any, ...], wrap: Callable[[Any], Any]) -> Any:
    """`wrap(compiled function)`, for these types of argument. Numba's complaint is cut to a line."""
    key = fingerprint(function), wrap.__qualname__ + wrap.__module__
    if key not in _kernels:
        if not isinstance(function, FunctionType):
            raise InputError(f"algorithm {name} cannot be compiled, as it is not a plain function")
        try:
            with warnings.catch_warnings(action="ignore"):
                compiled = _jitted(function, {})
                compiled.compile(
                    arguments + tuple(map(numba.types.Omitted, _defaults(function, len(arguments))))
                )
        except Exception as error:
            raise InputError(f"algorithm {name} cannot be compiled: {_cause(error, function)}") from error
        _kernels[key] = wrap(compiled)
    return _kernels[key]


def _defaults(function: FunctionType, given: int) -> tuple[Any, ...]:
    defaults = function.__defaults__ or ()
    return defaults[len(defaults) - (function.__code__.co_argcount - given) :]


def _jitted(function: FunctionType, done: dict[FunctionType, Any]) -> Any:
    """A compiled copy, whose globals are the user's with their plain functions compiled too."""
    if function not in done:
        cells, names = (
            {name: CellType() for name in function.__code__.co_freevars},
            dict(function.__globals__),
        )
        copy = FunctionType(function.__code__, names, None, function.__defaults__, tuple(cells.values()))
        done[function] = numba.njit(copy, boundscheck=True)
        for name, value in used_names(function).items():
            if isinstance(value, FunctionType) and not value.__module__.startswith(("numpy", "numba")):
                value = _jitted(value, done)
            if name in cells:
                cells[name].cell_contents = value
            else:
                names[name] = value
    return done[function]


def _cause(error: Exception, function: FunctionType) -> str:
    text, code = _ESCAPES.sub("", str(error)), function.__code__
    lines = [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("Failed in")]
    place = re.search(r'File "([^"]+)", line (\d+)', text)
    file, line = place.groups() if place else (code.co_filename, code.co_firstlineno)
    if bare := re.search(r" Raised from (.+) \((\d+)\)", text):  # of a statement that Numba lacks
        (file, line), lines = bare.groups(), [text[: bare.start()]]
    return f"{file.rpartition('/')[2]}, line {line}: {(lines[0] if lines else type(error).__name__)[:160]}"
