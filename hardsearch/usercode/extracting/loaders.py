"""Gathering a function, and all that it uses, into functions that define and return it."""

from __future__ import annotations

import builtins
import keyword
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import count
from types import BuiltinMethodType, FunctionType, MethodType, ModuleType, SimpleNamespace
from typing import Any

from hardsearch.usercode.extracting import values
from hardsearch.usercode.extracting.definitions import INDENT, Chain, Definition, NotExtractableError
from hardsearch.usercode.spelling import used_values

LOADER = "load_rule"
MAX_CHARACTERS = 5_000_000

# With these a function reaches what its text does not show.
_OPAQUE = {"open", "input", "eval", "exec", "globals", "__import__", "__file__"}
_CACHED = type(lru_cache(print))


@dataclass(frozen=True)
class Extracted:
    source: str
    needs_numpy: bool

    def load(self) -> Callable[..., Any]:
        """The function, from the source alone."""
        names: dict[str, Any] = {"__name__": "extracted"}
        exec(compile(self.source, "<extracted>", "exec", dont_inherit=True), names)
        function: Callable[..., Any] = names[LOADER]()
        return function


def extract(function: Callable[..., object]) -> Extracted:
    """Raises NotExtractableError with the cause. The caller should test that the result behaves the same."""
    file = _File()
    try:
        file.add_loader(LOADER, function)
    except RecursionError:
        raise NotExtractableError("it uses a value that holds itself") from None
    source = "\n\n\n".join(file.loaders.values())
    if len(source) > MAX_CHARACTERS:
        raise NotExtractableError(f"its constants would take {len(source):,} characters")
    return Extracted(source, "numpy" in file.packages)


@dataclass
class _File:
    """The loaders' sources by name, the packages that they import, and the functions being written."""

    loaders: dict[str, str] = field(default_factory=dict)
    packages: set[str] = field(default_factory=set)
    unfinished: list[object] = field(default_factory=list)

    def add_loader(self, name: str, function: object) -> None:
        if any(function is other for other in self.unfinished):
            raise NotExtractableError(f"{_title(function)} and a function of another module call each other")
        self.loaders[name] = ""
        self.unfinished.append(function)
        self.loaders[name] = _Loader(self, function).source(name)
        self.unfinished.pop()


class _Loader:
    """Its variables stand for the globals of one *main* function, and for what that encloses.

    A function is defined before what it uses, which is needed only when it is called. A module or an object
    whose attributes are read becomes a namespace with just those.
    """

    def __init__(self, file: _File, function: object) -> None:
        self._file = file
        self._function = function
        main = _main_function(function)
        # What each name means to the main function, whether or not it is needed.
        self._globals = main.__globals__ if main else {}
        self._meanings = {**vars(builtins), **self._globals, **(used_values(main, ()) if main else {})}
        self._bound: dict[str, Any] = {}
        self._namespaces: dict[int, str] = {}
        self._attributes: dict[str, Any] = {}  # that have been set, as `namespace.attribute`
        self._imports: list[str] = []
        self._statements: list[str] = []
        self._waiting: deque[Callable[[], object]] = deque()
        self._use = "it is"  # how the value at hand was reached, for a refusal

    def source(self, name: str) -> str:
        result = self._expression(self._function)
        while self._waiting:
            self._waiting.popleft()()
        imports = "\n".join(INDENT + line for line in sorted(self._imports, key=lambda s: (s[0] == "f", s)))
        parts = [imports, *self._statements, f"{INDENT}return {result}"]
        return f"def {name}():\n" + "\n\n".join(filter(None, parts))

    # Names.

    def _is_free(self, name: str, value: object) -> bool:
        """Whether the name can stand for this value without hiding what another function means by it."""
        for names in self._bound, self._meanings:
            if name in names:
                return names[name] is value
        return True

    def _new_name(self, wish: str, value: object) -> str:
        stem = wish if wish.isidentifier() and not keyword.iskeyword(wish) else "function"
        # A rule's own name stands for what its decorator made, in its module.
        held = self._meanings.get(stem)
        if values.library_of(held) == "hardsearch" and stem not in self._bound:
            return stem
        return next(
            name
            for name in (stem if k == 1 else f"{stem}_{k}" for k in count(1))
            if name not in self._bound and self._is_free(name, value)
        )

    def _bind(self, name: str, value: object, chains: Sequence[Chain] = ((),)) -> None:
        """Make a variable of the value, which is used in these ways."""
        if name not in self._bound:
            self._bound[name] = value
            plain = values.without_numba(value)
            if origin := values.import_of(plain):
                self._import(name, *origin)
            elif self._belongs_here(plain):
                self._define(name, plain)
            elif id(value) not in self._namespaces and self._is_namespace(value, chains):
                self._add_namespace(name, value)
            else:
                self._assign(name, self._unnamed(value, chains))
        elif self._bound[name] is not value:
            raise NotExtractableError(f"{self._use} {_described(value)}")
        self._add_attributes(value, chains)

    def _assign(self, target: str, expression: str) -> None:
        self._statements.append(f"{INDENT}{target} = {expression}")

    def _import(self, name: str, module: str | None, imported: str) -> None:
        self._file.packages.add((module or imported).partition(".")[0])
        line = f"import {imported}" + f" as {name}" * (name != imported)
        self._imports.append(f"from {module} {line}" if module else line)

    # Values.

    def _expression(self, value: object) -> str:
        if (text := values.spelt(value, self._expression)) is not None:
            return text
        plain = values.without_numba(value)
        if not (values.import_of(plain) or self._belongs_here(plain)):
            return self._unnamed(value, ((),))
        name = next((name for name, other in self._bound.items() if other is value), None)
        if name is None:
            name = self._new_name(_title(plain).rpartition(".")[2], value)
            self._bind(name, value)
        return name

    def _unnamed(self, value: object, chains: Sequence[Chain]) -> str:
        """An expression for what is neither imported nor a function that is defined here."""
        if (text := values.spelt(value, self._expression)) is not None:
            return text
        if self._is_namespace(value, chains):
            return self._namespace(value)
        plain = values.without_numba(value)
        if _own_function(plain):
            stem = f"load_{_title(plain).strip('<>')}"
            names = (stem if k == 1 else f"{stem}_{k}" for k in count(1))
            name = next(n for n in names if n not in self._file.loaders and self._is_free(n, self))
            self._file.add_loader(name, plain)
            return f"{name}()"
        if isinstance(value, MethodType) and _own_function(value.__func__):
            return self._method(value.__func__, value.__self__)
        if callable(value) and _own_function(type(value).__call__):
            return self._method(type(value).__call__, value)
        raise NotExtractableError(f"{self._use} {_described(value)}")

    # Functions.

    def _belongs_here(self, value: object) -> bool:
        """Whether it is a function that means by each of its names what the main function does."""
        function = _own_function(value)
        if function is None or function.__globals__ is not self._globals:
            return False
        used = used_values(function, Definition(function).outer_names())
        return all(name in self._meanings and self._meanings[name] is held for name, held in used.items())

    def _define(self, name: str, value: object) -> None:
        function = _own_function(value)
        assert function
        definition = Definition(function)
        title = _title(function)
        for module in definition.imports():
            if not values.is_available(module):
                raise NotExtractableError(f"{title} imports {module}{_NOT_AVAILABLE}")
            self._file.packages.add(module.partition(".")[0])
        use = self._use
        self._use = f"a default of {title} is"
        defaults = [self._expression(default) for default in function.__defaults__ or ()]
        keywords = {key: self._expression(item) for key, item in (function.__kwdefaults__ or {}).items()}
        self._use = use
        self._statements.append(definition.text(name, defaults, keywords))
        if isinstance(value, _CACHED):
            self._assign(name, f"{self._expression(lru_cache)}({value.cache_info().maxsize})({name})")
        self._waiting.append(partial(self._add_used, function, definition))

    def _add_used(self, function: FunctionType, definition: Definition) -> None:
        names = definition.outer_names()
        used = used_values(function, names)
        for name in names:
            if name in _OPAQUE and (name not in used or name == "__file__"):
                raise NotExtractableError(
                    f"{_title(function)} uses `{name}`, and so may depend on more than its source"
                )
            if name in used:
                self._use = f"{_title(function)} uses `{name}`, which is or holds"
                self._bind(name, used[name], definition.chains(name))

    def _method(self, function: Any, owner: object) -> str:
        """The function, given a namespace with what it reads of its object."""
        chains = Definition(function).chains(function.__code__.co_varnames[0])
        if () in chains:
            raise NotExtractableError(f"{self._use} {_described(owner)}")
        namespace = self._namespace(owner)
        self._waiting.append(partial(self._add_attributes, owner, chains))
        return f"{self._expression(partial)}({self._expression(function)}, {namespace})"

    # Modules and objects.

    def _is_namespace(self, value: object, chains: Sequence[Chain]) -> bool:
        """Whether only its attributes are used, and it is the user's own, or a mere holder of them."""
        if () in chains or values.import_of(value) or values.spelt(value, lambda _: "") is not None:
            return False
        is_numba = isinstance(value, ModuleType) and value.__name__ == "numba"  # for `prange`
        return is_numba or isinstance(value, SimpleNamespace) or values.library_of(value) is None

    def _namespace(self, owner: object) -> str:
        if id(owner) not in self._namespaces:
            wish = owner.__name__ if isinstance(owner, ModuleType | type) else type(owner).__name__.lower()
            name = self._new_name(wish.rpartition(".")[2], owner)
            self._bound[name] = owner
            self._add_namespace(name, owner)
        return self._namespaces[id(owner)]

    def _add_namespace(self, name: str, owner: object) -> None:
        self._namespaces[id(owner)] = name
        self._assign(name, f"{self._expression(SimpleNamespace)}()")

    def _add_attributes(self, owner: object, chains: Sequence[Chain]) -> None:
        if id(owner) not in self._namespaces or () in chains:
            return
        for attribute in dict.fromkeys(chain[0] for chain in chains):
            target = f"{self._namespaces[id(owner)]}.{attribute}"
            further = [chain[1:] for chain in chains if chain[0] == attribute]
            if target not in self._attributes and hasattr(owner, attribute):
                value = self._attributes[target] = getattr(owner, attribute)
                self._use = f"it uses `{target}`, which is or holds"
                is_namespace = self._is_namespace(value, further)
                self._assign(target, self._namespace(value) if is_namespace else self._expression(value))
            self._add_attributes(self._attributes.get(target), further)


_NOT_AVAILABLE = ", and a checker may need only the standard library and NumPy"


def _own_function(value: object) -> FunctionType | None:
    """The user's function that this is, or that it caches."""
    function = value.__wrapped__ if isinstance(value, _CACHED) else value
    return function if isinstance(function, FunctionType) and not values.library_of(function) else None


def _main_function(value: object) -> FunctionType | None:
    """The user's function that is run when this is called."""
    if isinstance(value, partial):
        return _main_function(value.func)
    if isinstance(value, MethodType):
        return _own_function(value.__func__)
    return _own_function(values.without_numba(value)) or _own_function(type(value).__call__)


def _title(value: object) -> str:
    return str(getattr(value, "__name__", "function"))


def _described(value: object) -> str:
    if isinstance(value, MethodType | BuiltinMethodType):
        value = value.__self__
    if (library := values.library_of(value)) and not values.is_available(library):
        return f"a part of {library}{_NOT_AVAILABLE}"
    if isinstance(value, ModuleType | type):
        kind = "class" if isinstance(value, type) else "module"
        return f"the {kind} {value.__name__}; only its functions and constants can be written out, by name"
    return (
        f"an object of the class {type(value).__name__}, which cannot be written as source; "
        "use numbers, text, arrays, lists, dictionaries and functions"
    )
