"""Compiling a user's function with all that it uses: once in a process, and again when any of that changes.

Compiled code is not Python. Its integers have 64 bits and wrap round, and `2 ** -1` is 0. So nothing is
handed to a kernel before a check has compared the compiled function with the plain one.
"""

import dis
import re
import sysconfig
import time
import warnings
from collections import namedtuple
from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from itertools import count
from pathlib import Path
from types import CodeType
from typing import Any

import numba
import numpy as np

from hardsearch.errors import InputError
from hardsearch.time_limit import UserCall
from hardsearch.usercode.compiling.rebuilding import ForNumba, Plain
from hardsearch.usercode.compiling.snapshots import (
    GENERATED,
    Function,
    Precompiled,
    Snapshot,
    snapshot,
    with_parameters,
)
from hardsearch.usercode.loading import USER_MODULE
from hardsearch.usercode.parameters import Parameter

# Beyond the comparisons that a check always makes, it may take this long, and this share of the time since.
FREE_SECONDS, SHARE = 0.25, 0.02

_INTEGERS = (
    "Compiled integers have 64 bits and wrap round, and an integer to a negative power is 0, so write a "
    "float there, as in 2.0 ** -k. A list from outside the function is compiled as an array"
)
_STALE = "A `vectorize`, `cfunc` or `jitclass` keeps its first globals, so define it again after a change"
_ESCAPES = re.compile(r"\x1b\[[0-9;]*m")
_INSTALLED = tuple({sysconfig.get_path(name) for name in ("stdlib", "platlib", "purelib")})
_REMEDIES = {  # by a pattern in Numba's complaint
    "IMPORT_NAME": "Move the import to the top of the file",
    "STORE_GLOBAL|STORE_DEREF|setitem.*readonly": "It cannot change what is outside it: work on a local copy",
    "is not defined|has no attribute": "Define that name before the algorithm is used",
    "class 'dict'|DictType|Record": "A dictionary must hold numbers, and be indexed by a literal string: "
    "use a list or an array instead",
    r"Unknown attribute .* of type (Lists|Rng)": "The manual lists what a compiled `graph` and `rng` offer: "
    "use those, or leave out compiled=True",
}
_REMEDY = (
    "Keep to numbers, lists, arrays, math, NumPy and functions written with those. Work out anything else "
    "beforehand, as a constant or a table"
)


@dataclass
class Versions:
    """One function at one setting of its parameters, in its two forms, with what has been done with them so
    far."""

    for_kernels: Any  # as `kernels.calling` describes it
    returns: Any  # Numba's type of the result
    compiled: Callable[..., Any]
    plain: Callable[..., Any]
    precision: float  # the relative difference that rounding alone may cause
    remedy: str  # for a difference
    compared: set[Hashable] = field(default_factory=set)  # for the check's own notes
    born: float = field(default_factory=time.perf_counter)
    spent: float = 0.0  # on checks

    def has_time(self) -> bool:
        """Whether to compare more than the least. A search, with its thousands of samplers, soon runs out."""
        return self.spent < FREE_SECONDS + SHARE * (time.perf_counter() - self.born)


_numbers = count()  # of the classes that hold compiled functions, whose names must differ


def compiled_and_checked(
    name: str,
    function: object,
    arguments: tuple[object, ...],
    values: Mapping[Parameter, Any],
    check: Callable[[Versions], None],
) -> Any:
    """The function as a kernel takes it, for these types of argument and these values of its parameters.

    `check` runs at every call, and raises an `InputError` if the two versions differ.
    """
    numbers = tuple(float(one.choices.index(x) if one.choices else x) for one, x in values.items())
    frozen = snapshot(with_parameters(function, len(arguments), list(values)), len(arguments) + len(numbers))
    versions = _versions(name, frozen, arguments + (numba.float64,) * len(numbers), numbers)
    start = time.perf_counter()
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        check(versions)
    versions.spent += time.perf_counter() - start
    return versions.for_kernels


def outcome(function: Callable[..., object], *arguments: object) -> Any:
    """What a version of the user's function returns, or else the exception that it raises."""
    numbers = all(isinstance(argument, float) for argument in arguments)
    call = UserCall(detail=partial("weight={!r}, y={!r}, z={!r}".format, *arguments) if numbers else None)
    try:
        return call.run(function, *arguments)
    except Exception as error:
        return error


def in_words(result: object) -> str:
    """An `outcome`, to follow "Python" or "the compiled code"."""
    if isinstance(result, Exception):
        return f"raises {type(result).__name__} ({result})"
    return f"gives {result}"


@lru_cache(maxsize=1024)
def _versions(
    name: str, frozen: Snapshot, arguments: tuple[object, ...], numbers: tuple[float, ...]
) -> Versions:
    holder = _holder(name, frozen, arguments)
    plain = Plain(frozen).function()
    may_be_stale = any(isinstance(part, Precompiled) for part in frozen.parts)
    return Versions(
        holder(numbers),
        holder.compute.nopython_signatures[0].return_type,
        lambda *given: holder.compute(*given, *numbers),
        lambda *given: plain(*given, *numbers),
        precision=1e-5 if frozen.single_precision else 1e-13,
        remedy=f"{_STALE}. {_INTEGERS}" if may_be_stale else _INTEGERS,
    )


@cache
def _holder(name: str, frozen: Snapshot, arguments: tuple[object, ...]) -> Any:
    """Its module is not ours, so no kernel that is compiled for it is ever stored in the cache."""
    holder: Any = namedtuple(f"UsersFunction{next(_numbers)}", "parameters", module=USER_MODULE)  # type: ignore[misc]
    setattr(holder, "compute", _compiled(name, frozen, arguments))  # noqa: B010
    return holder


def _compiled(name: str, frozen: Snapshot, arguments: tuple[object, ...]) -> Any:
    built = ForNumba(frozen, as_floats=False)
    try:
        with warnings.catch_warnings(action="ignore"):
            try:
                return built.compiled(arguments)
            except Exception as error:
                if not (built.mixed and re.search(r"\bTuple\(", str(error))):  # Numba's name for a mixture
                    raise
            return ForNumba(frozen, as_floats=True).compiled(arguments)
    except Exception as error:
        raise InputError(f"algorithm {name} cannot be compiled: {_cause(error, frozen)}") from error


def _cause(error: Exception, frozen: Snapshot) -> str:
    """Numba's complaint cut to a line, with its place in the user's code and a remedy."""
    text = _ESCAPES.sub("", str(error))
    places = re.findall(r'File "([^"]+)", line (\d+)', text)
    if bare := re.search(r" Raised from (.+) \((\d+)\)", text):  # of a statement that Numba lacks
        places = [bare.groups()]
        text = text[: bare.start()]
    if missing := re.search(
        r"module '(\w+)' has no attribute '(\w+)'", text
    ):  # Numba names the caller's line
        places = _reads(missing[2], frozen) or places
        text = f"{missing[1]} has no attribute {missing[2]!r}"
    lines = [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("Failed in")]
    complaint = " ".join(lines[: 2 if lines and lines[0].endswith("signature:") else 1])
    complaint = re.sub(r"Function\(<(?:built-in )?\w+ '?([\w.]+)[^>]*>\)", r"\1", complaint)
    complaint = re.sub(r"Module\(<module '([^']+)'[^>]*>\)", r"\1", complaint) or type(error).__name__
    remedy = next((words for sign, words in _REMEDIES.items() if re.search(sign, complaint)), _REMEDY)
    return f"{_place(places, frozen)}{complaint[:160].rstrip('.')}. {remedy}"


def _reads(attribute: str, frozen: Snapshot) -> list[tuple[Any, ...]]:
    return [
        (code.co_filename, step.positions.lineno)
        for code in _codes(frozen)
        for step in dis.get_instructions(code)
        if step.argval == attribute and step.positions
    ]


def _codes(frozen: Snapshot) -> list[CodeType]:
    codes = (part.code for part in frozen.parts if isinstance(part, Function))
    return [code for code in codes if code.co_filename != GENERATED]


def _place(places: list[tuple[Any, ...]], frozen: Snapshot) -> str:
    """The innermost place that is the user's own, or else the start of the function."""
    starts = [(code.co_filename, code.co_firstlineno) for code in _codes(frozen)]
    files = {Path(file).name: file for file, _ in starts}  # Numba gives relative paths
    known = [(files[Path(file).name], line) for file, line in places + starts if Path(file).name in files]
    if not known:
        return ""
    file, line = min(known, key=lambda place: place[0].startswith(_INSTALLED))
    return f"{Path(file).name}, line {line}: "
