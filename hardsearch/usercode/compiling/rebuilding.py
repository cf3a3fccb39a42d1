"""Making two functions from one snapshot: one for Numba, and one that is Python all the way down."""

import inspect
from types import CellType, FunctionType, ModuleType
from typing import Any

import numba
import numpy as np
from numba.core.ccallback import CFunc
from numba.experimental.jitclass.base import JitClassType

from hardsearch.usercode.compiling import plain_numpy
from hardsearch.usercode.compiling.polling import Polling
from hardsearch.usercode.compiling.snapshots import (
    Array,
    Constant,
    Function,
    Items,
    Named,
    Namespace,
    Precompiled,
    Snapshot,
    Value,
)


class Plain:
    """Builds the function as the user wrote it, but that each jitted helper is its Python function."""

    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self._made: dict[int, Any] = {}

    def function(self) -> Any:
        return self._build(self._snapshot.function)

    def _build(self, value: Value) -> Any:
        if isinstance(value, Constant):
            return self._constant(value.value)
        if isinstance(value, Array):
            flat = np.frombuffer(value.data, value.dtype)
            if value.shape is None:
                return flat[0]
            return self._constant(flat.reshape(value.shape, order="F" if value.fortran else "C"))
        if isinstance(value, Items):
            return self._container(value, [self._build(item) for item in value.items])
        if value.place not in self._made:
            part = self._snapshot.parts[value.place]
            if isinstance(part, Function):
                self._function(value.place, part)
            elif isinstance(part, Namespace):  # Numba reads a module's attributes as constants
                self._made[value.place] = module = ModuleType(part.name)
                vars(module).update(self._named(part.attributes))
            else:
                self._made[value.place] = self._precompiled(part)
        return self._made[value.place]

    def _named(self, values: Named) -> dict[str, Any]:
        return {name: self._build(value) for name, value in values}

    def _function(self, place: int, part: Function) -> None:
        cells = {name: CellType() for name in part.code.co_freevars}
        names = {"__name__": __name__, "__builtins__": __builtins__}  # Numba needs a real module to recurse
        defaults = tuple(map(self._build, part.defaults))
        function = FunctionType(part.code, names, None, defaults or None, tuple(cells.values()))
        function.__kwdefaults__ = self._named(part.keyword_defaults) or None
        self._made[place] = self._decorated(function, part)  # before its names, which may lead back to it
        for name, value in self._named(part.names).items():
            if name in cells:
                cells[name].cell_contents = value
            else:
                names[name] = value

    def _constant(self, value: object) -> Any:
        return plain_numpy.stand_in(value)

    def _container(self, value: Items, items: list[Any]) -> Any:
        if value.kind is dict:
            return dict(zip(value.keys, items, strict=True))
        return value.kind(items) if value.kind in (list, tuple, set, frozenset) else _record(value, items)

    def _decorated(self, function: FunctionType, part: Function) -> Any:
        return function

    def _precompiled(self, part: Precompiled) -> Any:
        original = part.original.value
        sources = self._named(part.sources)
        if not isinstance(original, JitClassType):
            function = sources["function"]
            return function if isinstance(original, CFunc) else plain_numpy.elementwise(function)
        members: dict[str, Any] = {}
        for label, function in sources.items():
            name, _, role = label.partition(" ")
            if role in ("get", "set"):
                members[name] = property(sources.get(f"{name} get"), sources.get(f"{name} set"))
            else:
                members[name] = staticmethod(function) if role else function
        return type(original.__name__, (), members)


class ForNumba(Plain):
    """Builds the function as a dispatcher, with fresh ones for its helpers, and arrays for its lists.

    Numba cannot index a mixture of ints and floats by a variable, nor count with a float. So a mixture keeps
    its types unless `as_floats`, and `mixed` tells whether there was one.
    """

    def __init__(self, snapshot: Snapshot, as_floats: bool) -> None:
        self._as_floats = as_floats
        self.mixed = False
        self._declared: list[tuple[Any, tuple[Any, ...]]] = []
        super().__init__(snapshot)

    def compiled(self, arguments: tuple[object, ...]) -> Any:
        function = self.function()
        for helper, signatures in reversed(self._declared):  # a helper's own helpers first
            for signature in signatures:
                helper.compile(signature)
            helper.disable_compile()
        function.compile(arguments)
        return function

    def _constant(self, value: object) -> Any:
        return value

    def _container(self, value: Items, items: list[Any]) -> Any:
        if value.kind is dict:
            return _by_name(dict(zip(value.keys, items, strict=True)))
        if value.kind not in (list, tuple, set, frozenset):
            return _record(value, items)
        kinds = _kinds(items)
        if len(kinds) > 1 and kinds <= set("biuf"):
            self.mixed = True
            if not self._as_floats:
                return tuple(items)
            items = [_floats(item) for item in items]
        stackable = all(isinstance(item, int | float | np.generic | np.ndarray) for item in items)
        if value.kind is not tuple and stackable and len({np.shape(item) for item in items}) <= 1:
            array = np.array(items)
            return tuple(items) if array.dtype.hasobject else array
        return tuple(items)

    def _decorated(self, function: FunctionType, part: Function) -> Any:
        _without_keyword_only(function)
        options = self._named(part.options) | {"nopython": True, "boundscheck": True, "nogil": True}
        if "fastmath" in dict(part.options) and not isinstance(options["fastmath"], bool):
            options["fastmath"] = set(options["fastmath"])
        dispatcher = numba.jit(locals=dict(part.local_types), pipeline_class=Polling, **options)(function)
        if part.signatures:
            self._declared.append((dispatcher, part.signatures))
        return dispatcher

    def _precompiled(self, part: Precompiled) -> Any:
        return part.original.value


def _record(value: Items, items: list[Any]) -> Any:
    """A named tuple, made without the `__new__` that a subclass may have."""
    return tuple.__new__(value.kind, items)


def _by_name(items: dict[str, Any]) -> Any:
    """A dictionary of numbers and arrays as a record of NumPy's, which Numba indexes by a literal name."""
    arrays = {name: np.asarray(item) for name, item in items.items() if _kinds([item]) <= set("biufc")}
    fields = [(name, array.dtype, array.shape) for name, array in arrays.items()]
    return np.array([tuple(arrays.values())], fields)[0] if arrays else items


def _kinds(items: Any) -> set[str]:
    """NumPy's letters for the kinds of number in nested tuples and arrays, and O for anything else."""
    kinds = set()
    for item in items:
        if isinstance(item, tuple) and not hasattr(item, "_fields"):
            kinds |= _kinds(item)
        else:
            numeric = isinstance(item, int | float | complex | np.generic | np.ndarray)
            kinds.add(np.asarray(item).dtype.kind if numeric else "O")
    return kinds


def _floats(item: Any) -> Any:
    if isinstance(item, tuple):
        return tuple(map(_floats, item))
    return item.astype(np.float64) if isinstance(item, np.ndarray) else float(item)


def _without_keyword_only(function: FunctionType) -> None:
    """Make keyword-only parameters ordinary ones, since Numba overlooks their defaults."""
    code = function.__code__
    defaults = function.__kwdefaults__ or {}
    if code.co_kwonlyargcount and not code.co_flags & inspect.CO_VARARGS:
        count = code.co_argcount + code.co_kwonlyargcount
        later = tuple(defaults.get(name) for name in code.co_varnames[code.co_argcount : count])
        function.__code__ = code.replace(co_argcount=count, co_kwonlyargcount=0)
        function.__defaults__, function.__kwdefaults__ = (*(function.__defaults__ or ()), *later), None
