"""A record of a user's function and of every value that it uses, as they are at one moment.

Numba turns globals into constants, so compiled code is right only while they stay the same. A snapshot is
immutable and compares by value. Code is compiled from the snapshot alone and is looked up by it, so nothing
can be frozen into the code and yet be missing from its key.
"""

import dis
import functools
import inspect
import sys
import sysconfig
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from types import CodeType, FunctionType, MethodType, ModuleType
from typing import Any, NamedTuple, cast

import numba
import numpy as np
from numba.core.ccallback import CFunc
from numba.core.dispatcher import Dispatcher
from numba.experimental.jitclass.base import JitClassType
from numba.np.ufunc.dufunc import DUFunc

from hardsearch.usercode.parameters import Parameter
from hardsearch.usercode.spelling import used_values

GENERATED = "<hardsearch>"  # the file name of the functions that are written here
MAX_DEPTH = 5  # of a chain of properties that make new objects, which could go on without end

_LIBRARIES = {"numpy", "numba", "scipy", "networkx", "pandas"}
_STANDARD = sysconfig.get_path("stdlib")
_MEMOISED = type(functools.cache(abs))

Named = tuple[tuple[str, "Value"], ...]


@dataclass(frozen=True)
class Constant:
    """A number, a string, or a thing that Numba either knows by itself or refuses."""

    identity: object
    value: Any = field(compare=False)


@dataclass(frozen=True)
class Array:
    data: bytes
    dtype: np.dtype
    shape: tuple[int, ...] | None  # None for a scalar of NumPy's
    fortran: bool


@dataclass(frozen=True)
class Items:
    """A list, tuple or set; or a dictionary or named tuple, with its keys."""

    kind: type
    items: tuple["Value", ...]
    keys: tuple[str, ...] = ()


@dataclass(frozen=True)
class Link:
    """A place in the snapshot's `parts`. Those may refer to each other in circles."""

    place: int


@dataclass(frozen=True)
class Function:
    code: CodeType
    names: Named  # global and enclosed
    defaults: tuple["Value", ...]
    keyword_defaults: Named
    options: Named = ()  # these three are what the user gave to Numba's decorator
    local_types: tuple[tuple[str, Any], ...] = ()
    signatures: tuple[Any, ...] = ()


@dataclass(frozen=True)
class Namespace:
    """A module, class or object, with those of its attributes that any of the functions names."""

    name: str
    attributes: Named


@dataclass(frozen=True)
class Precompiled:
    """A `vectorize`, `cfunc` or `jitclass`, which is used as it is, with the functions it was made from."""

    original: Constant
    sources: Named


Value = Constant | Array | Items | Link
Part = Function | Namespace | Precompiled


@dataclass(frozen=True)
class Snapshot:
    function: Value
    parts: tuple[Part, ...]
    single_precision: bool  # whether it computes with float32 anywhere


def snapshot(function: object, count: int) -> Snapshot:
    """Of any callable, as a function of exactly `count` arguments."""
    if not (isinstance(function, FunctionType) and _parameters(function.__code__) == (count, 0)):
        listed = ", ".join(f"a{k}" for k in range(count))
        function = _written(listed, listed, {"_target": function})
    attributes: set[str] = set()
    while True:  # again if a function names an attribute of an object that was read before it
        reader = _Reader(attributes)
        known = len(attributes)
        root = reader.read(function, 0)
        if len(attributes) == known or not any(isinstance(part, Namespace) for part in reader.parts):
            return Snapshot(root, tuple(reader.parts), reader.single_precision or "float32" in attributes)


def with_parameters(function: object, count: int, parameters: Sequence[Parameter]) -> Any:
    """As a function of `count` arguments and then a float for each parameter. A choice is given by its
    place."""
    if not parameters:
        return function
    own = [f"a{k}" for k in range(count)]
    numbers = [f"p{k}" for k in range(len(parameters))]
    keywords = [
        f"{one.name}=" + (f"_choices_{p}[int({p})]" if one.choices else f"int({p})" if one.whole else p)
        for p, one in zip(numbers, parameters, strict=True)
    ]
    choices = {f"_choices_{p}": one.choices for p, one in zip(numbers, parameters, strict=True)}
    return _written(", ".join(own + numbers), ", ".join(own + keywords), {"_target": function, **choices})


def by_name(function: object, arguments: Sequence[str], passed: Sequence[str]) -> Any:
    """As a function of all these `arguments`, of which it is `passed` some by their names."""
    return _written(
        ", ".join(arguments), ", ".join(f"{name}={name}" for name in passed), {"_target": function}
    )


@dataclass
class _Owner:
    """Marks an object that is read for its attributes, though it may be callable as well."""

    value: object


class _Names(NamedTuple):
    """What some code reads, its inner functions included."""

    globals: frozenset[str]
    attributes: frozenset[str]
    owners: frozenset[str]  # the names that stand before a dot


class _Reader:
    def __init__(self, attributes: set[str]) -> None:
        self.attributes = attributes
        self.parts: list[Any] = []
        self.single_precision = False
        self._links: dict[object, tuple[Link, Any]] = {}  # by id, with the object, so that no id is reused
        self._open: set[int] = set()  # the containers that are being read

    def read(self, value: Any, depth: int) -> Value:
        if is_owner := isinstance(value, _Owner):
            value = value.value
        if value is None or type(value) in (bool, int, float, complex, str, bytes):
            return Constant((type(value), hex(value) if type(value) is int else repr(value)), value)
        if _is_array(value):
            self.single_precision |= value.dtype == np.float32
            shape = value.shape if isinstance(value, np.ndarray) else None
            return Array(value.tobytes("A"), value.dtype, shape, bool(np.isfortran(value)))
        if _is_container(value) and id(value) not in self._open:
            return self._items(value, depth)
        if (key := (id(value), is_owner and callable(value))) not in self._links:
            if depth > MAX_DEPTH or _is_left_to_numba(value):
                self.single_precision |= value is np.float32 or value is numba.float32
                return Constant(id(value), value)
            place = len(self.parts)
            self._links[key] = Link(place), value
            self.parts.append(None)
            self.parts[place] = self._part(value, depth, is_owner)
        return self._links[key][0]

    def _named(self, pairs: Iterable[tuple[str, object]], depth: int) -> Named:
        return tuple((name, self.read(value, depth)) for name, value in pairs)

    def _items(self, value: Any, depth: int) -> Items:
        self._open.add(id(value))
        items = tuple(self.read(item, depth) for item in (value.values() if type(value) is dict else value))
        self._open.remove(id(value))
        return Items(
            type(value), items, tuple(value if type(value) is dict else getattr(value, "_fields", ()))
        )

    def _part(self, value: object, depth: int, is_owner: bool) -> Part:
        if isinstance(value, Dispatcher):
            signatures = () if cast(Any, value)._can_compile else tuple(value.nopython_signatures)
            self.single_precision |= "float32" in str((signatures, value.locals))
            options = self._named(sorted(value.targetoptions.items()), depth)
            return self._function(value.py_func, depth, options, tuple(value.locals.items()), signatures)
        if isinstance(value, DUFunc | CFunc | JitClassType):
            return Precompiled(Constant(id(value), value), self._named(_sources(value).items(), depth))
        if not is_owner and (function := _as_function(value)):
            return self._function(function, depth)
        found = []
        for name in sorted(self.attributes):
            try:
                item = getattr(value, name)
                is_new = item is not getattr(value, name)
            except Exception:  # it has no such attribute, or the property fails
                continue
            found.append((name, self.read(item, depth + is_new)))
        name = value.__name__ if isinstance(value, ModuleType | type) else type(value).__name__
        return Namespace(name, tuple(found))

    def _function(self, function: FunctionType, depth: int, *decoration: Any) -> Function:
        code = function.__code__
        names = _names(function.__code__)
        self.attributes |= names.attributes
        used = used_values(function, names.globals)
        used |= {name: _Owner(used[name]) for name in names.owners & used.keys()}
        defaults = tuple(self.read(value, depth) for value in function.__defaults__ or ())
        keyword_defaults = self._named((function.__kwdefaults__ or {}).items(), depth)
        return Function(code, self._named(used.items(), depth), defaults, keyword_defaults, *decoration)


@functools.lru_cache(maxsize=1024)
def _names(code: CodeType) -> _Names:
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    dots = [(before, step) for before, step in pairwise(steps) if step.opname in ("LOAD_ATTR", "LOAD_METHOD")]
    own = _Names(
        frozenset(step.argval for step in steps if step.opname == "LOAD_GLOBAL"),
        frozenset(step.argval for _, step in dots),
        frozenset(before.argval for before, _ in dots if before.opname in ("LOAD_GLOBAL", "LOAD_DEREF")),
    )
    inner = [_names(constant) for constant in code.co_consts if isinstance(constant, CodeType)]
    return _Names(*(frozenset().union(*sets) for sets in zip(own, *inner, strict=True)))


def _parameters(code: CodeType) -> tuple[int, int]:
    """The number of positional parameters, and that of the others."""
    starred = code.co_flags & (inspect.CO_VARARGS | inspect.CO_VARKEYWORDS)
    return code.co_argcount, code.co_kwonlyargcount + starred.bit_count()


def _is_array(value: Any) -> bool:
    plain = isinstance(value, np.ndarray | np.generic) and not hasattr(value, "mask")
    return plain and not value.dtype.hasobject and value.dtype.itemsize > 0


def _is_container(value: object) -> bool:
    if type(value) is dict:
        return all(isinstance(key, str) for key in value)
    return type(value) in (list, tuple, set, frozenset) or (
        isinstance(value, tuple) and hasattr(value, "_fields")
    )


def _is_left_to_numba(value: object) -> bool:
    """Whether it is a library's module, function or class, or else has a type of its own in Numba."""
    if isinstance(value, Dispatcher | DUFunc | CFunc | JitClassType | functools.partial | _MEMOISED):
        return False
    if isinstance(value, MethodType):
        return _is_left_to_numba(value.__func__)
    if isinstance(value, FunctionType):
        return _is_library(value.__globals__.get("__name__", ""))
    if isinstance(value, ModuleType):
        return _is_library(value.__name__)
    if isinstance(value, np.ufunc | dict | list) or inspect.isroutine(value):
        return True
    if _is_library(origin := (value if isinstance(value, type) else type(value)).__module__) and (
        isinstance(value, type) or origin.startswith(("numpy", "numba"))
    ):
        return True
    try:
        numba.typeof(value)
    except Exception:
        return False
    return True


def _is_library(module: str) -> bool:
    package = module.partition(".")[0]
    if package in sys.stdlib_module_names:  # unless a file of the user's has taken the name
        file = getattr(sys.modules.get(package), "__file__", None)
        return file is None or file.startswith((_STANDARD, sys.base_exec_prefix))
    return package in _LIBRARIES


def _sources(value: Any) -> dict[str, Any]:
    if isinstance(value, JitClassType):
        kind = value.class_type
        accessors = {f"{name} {how}": f for name, pair in kind.jit_props.items() for how, f in pair.items()}
        statics = {f"{name} static": method for name, method in kind.jit_static_methods.items()}
        return {**kind.jit_methods, **accessors, **statics}
    return {"function": inspect.unwrap(value) if isinstance(value, CFunc) else value._dispatcher.py_func}


def _as_function(value: object) -> FunctionType | None:
    """A function that does what a partial, a method, a memoised function or a callable object does."""
    if isinstance(value, FunctionType):
        return value
    if isinstance(value, _MEMOISED):
        return _as_function(value.__wrapped__)
    if isinstance(value, functools.partial):
        return _bound(value.func, value.args, value.keywords)
    if isinstance(value, MethodType):
        return _bound(value.__func__, (_Owner(value.__self__),), {})
    call = inspect.getattr_static(type(value), "__call__", None)
    if isinstance(call, FunctionType) and not _is_left_to_numba(call):
        return _bound(call, (_Owner(value),), {})
    return None


def _bound(target: Any, given: tuple[object, ...], keywords: dict[str, Any]) -> FunctionType:
    """`partial(target, *given, **keywords)`, with its remaining parameters spelt out, as Numba needs."""
    names = {"_target": target, **{f"_given{k}": value for k, value in enumerate(given)}}
    declared = []
    passed = list(names)[1:]
    try:
        partial = functools.partial(getattr(target, "py_func", target), *given, **keywords)
        parameters = list(inspect.signature(partial).parameters.values())
    except ValueError:  # a built-in that does not tell
        parameters = [inspect.Parameter("rest", inspect.Parameter.VAR_POSITIONAL)]
    for parameter in parameters:
        name = parameter.name
        optional = parameter.default is not parameter.empty
        if optional and name not in keywords and _is_left_to_numba(target):
            continue  # Numba's version of a library's function may lack it
        if parameter.kind is parameter.VAR_POSITIONAL:
            declared.append(f"*{name}")
            passed.append(f"*{name}")
        elif parameter.kind is not parameter.VAR_KEYWORD:
            by_keyword = parameter.kind is parameter.KEYWORD_ONLY
            if by_keyword and not any(text.startswith("*") for text in declared):
                declared.append("*")
            declared.append(f"{name}=_default_{name}" if optional else name)
            passed.append(f"{name}={name}" if by_keyword else name)
            names[f"_default_{name}"] = parameter.default
    for k, name in enumerate(keywords):
        if f"_default_{name}" not in names:
            names[f"_keyword{k}"] = keywords[name]
            passed.append(f"{name}=_keyword{k}")
    return _written(", ".join(declared), ", ".join(passed), names)


def _written(declared: str, passed: str, names: dict[str, Any]) -> FunctionType:
    function: FunctionType = eval(_lambda(declared, passed), {"__name__": __name__, **names})
    return function


@functools.lru_cache(maxsize=256)
def _lambda(declared: str, passed: str) -> CodeType:
    return compile(f"lambda {declared}: _target({passed})", GENERATED, "eval")
