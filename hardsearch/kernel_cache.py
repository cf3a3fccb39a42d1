"""Compiled kernels on disk, in a cache that is never stale and never required.

Numba's own cache keeps old code when a helper or a constant in another file changes. It also shares one index
among a function's signatures, which two processes can write at once, and it raises on a damaged file. Here a
compiled kernel is one file with a checksum, in a folder named by all the source that went into it.

A kernel may also call code that its module does not import: a compiled method of an argument's class, as the
search's walk calls a scorer's. So a file's name covers the source of those classes too. What cannot be traced
to its source is not cached: a closure, and a kernel for a class from outside this package.
"""

import getpass
import hashlib
import os
import pickle
import re
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache
from numbers import Number
from pathlib import Path
from types import ModuleType

import llvmlite.binding
import numba
import numpy as np
from numba import types
from numba.core.base import BaseContext
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.serialize import dumps
from numba.core.sigutils import normalize_signature
from numba.core.typing import Signature

from hardsearch.errors import InputError
from hardsearch.files import write_atomically

UNUSED_DAYS = 30  # after which a folder of kernels is deleted

_IMPORT = re.compile(r"^from (hardsearch[\w.]*) import", re.MULTILINE)
_SUFFIXES = {".kernel", ".tmp", ".nbi", ".nbc"}  # ours, a draft of one, and Numba's


def short_digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode(errors="backslashreplace")).hexdigest()[:16]


class KernelCache(NullCache):
    """One function's kernels. A file that cannot be read or written only costs the time to compile."""

    def __init__(self, function: Callable[..., object], root: Path) -> None:
        self._name = f"{function.__module__}.{function.__qualname__}"
        self._folder = root / _source_digest(function.__module__)

    def load_overload(
        self, signature: Signature | tuple[types.Type, ...], context: BaseContext
    ) -> CompileResult | None:
        context.refresh()
        if (path := self._path(signature)) is None:
            return None
        try:
            data = path.read_bytes()
        except OSError:
            return None
        if hashlib.sha256(data[32:]).digest() != data[:32]:
            return None
        with suppress(OSError):
            os.utime(self._folder)
        return CompileResult._rebuild(context, *pickle.loads(data[32:]))

    def save_overload(self, signature: Signature | tuple[types.Type, ...], compiled: CompileResult) -> None:
        path = self._path(signature)
        if path and not compiled.library.has_dynamic_globals:  # addresses in this process
            data = dumps(compiled._reduce())
            with suppress(InputError):
                write_atomically(path, hashlib.sha256(data).digest() + data)

    def _path(self, signature: Signature | tuple[types.Type, ...]) -> Path | None:
        """None where one of the arguments' classes is not ours."""
        arguments = normalize_signature(signature)[0]
        modules = sorted(numba_type.instance_class.__module__ for numba_type in _named_tuples(arguments))
        if not all(name.startswith("hardsearch.") for name in modules):
            return None
        key = short_digest(str(signature), compiler_key(), [*map(_source_digest, modules)])
        return self._folder / f"{self._name}-{key}.kernel"


def _named_tuples(numba_types: Iterable[types.Type]) -> Iterator[types.BaseNamedTuple]:
    """Those among these types, or nested in them."""
    for numba_type in numba_types:
        if isinstance(numba_type, types.BaseNamedTuple):
            yield numba_type
        if isinstance(numba_type, types.BaseTuple):
            yield from _named_tuples(numba_type)


@cache
def compiler_key() -> str:
    """What compiled code depends on besides its source: the processor, and the versions of the tools."""
    processor = llvmlite.binding.get_process_triple(), llvmlite.binding.get_host_cpu_name()
    features = numba.core.codegen.get_host_cpu_features()
    settings = [getattr(numba.config, name) for name in ("CPU_NAME", "CPU_FEATURES", "BOUNDSCHECK", "OPT")]
    versions = sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__
    return short_digest(processor, features, settings, versions)


@cache
def cache_root() -> Path | None:
    """The first writable folder for compiled code, or None, and then every process compiles afresh."""
    for candidate in (_chosen_folder, _home_folder, _temporary_folder):
        with suppress(OSError, KeyError, RuntimeError):
            folder = candidate()
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            _prune(folder)
            return folder
    return None


def _chosen_folder() -> Path:
    return Path(os.environ["HARDSEARCH_CACHE"]).absolute()


def _home_folder() -> Path:
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "hardsearch"


def _temporary_folder() -> Path:
    folder = Path(tempfile.gettempdir()) / f"hardsearch-cache-{getpass.getuser()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    if hasattr(os, "getuid") and folder.lstat().st_uid != os.getuid():
        raise PermissionError(f"{folder} belongs to another user")  # a cache is code
    return folder


def _prune(root: Path) -> None:
    """Delete the folders that have long gone unused, if they hold nothing but compiled code."""
    for folder in root.glob("[0-9a-f]" * 16):
        with suppress(OSError):
            unused = folder.stat().st_mtime < time.time() - UNUSED_DAYS * 86_400
            if unused and all(path.suffix in _SUFFIXES or path.is_dir() for path in folder.rglob("*")):
                shutil.rmtree(folder)


@cache
def _source_digest(module: str) -> str:
    return short_digest(sorted(_ingredients(module)))


@cache
def _ingredients(name: str) -> frozenset[str]:
    """A module's text and the values of its constants and, if it has kernels, the same of all it imports.

    Numba freezes a constant into the code, and its value may have been computed from any other module.
    """
    module = sys.modules[name]
    text = Path(module.__file__ or "").read_text(encoding="utf-8")
    values = vars(module).items()
    own = {text, *(f"{name}.{key} = {_frozen(value)}" for key, value in values if _frozen(value))}
    if name == __name__ or ("numba" not in text and "hardsearch.compiling" not in text):
        return frozenset(own)
    modules = {value.__name__ for _, value in values if isinstance(value, ModuleType)}
    imported = {*_IMPORT.findall(text), *(other for other in modules if other.startswith("hardsearch."))}
    return frozenset(own).union(*map(_ingredients, imported - {name}))


def _frozen(value: object) -> str:
    """The text of a value that a kernel could use as a constant, or else nothing."""
    if isinstance(value, np.ndarray):
        return short_digest(value.dtype, value.shape, value.tobytes())
    if isinstance(value, tuple):
        return ",".join(map(_frozen, value))
    return repr(value) if isinstance(value, Number | np.dtype) else ""
