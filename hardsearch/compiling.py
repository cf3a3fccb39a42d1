"""The `kernel` decorator: Numba compilation with a cache that is never stale and never required.

Numba keys its cache on the kernel's own file, so a kernel keeps old code when a helper in another
file changes. Here each module caches into a folder named by its source and by the source of every
module that it imports, followed onward through those that are compiled.
"""

import getpass
import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

F = TypeVar("F", bound=Callable[..., Any])

_IMPORT = re.compile(r"^from (hardsearch[\w.]*) import", re.MULTILINE)
_LEAN = {"_nrt": False, "no_cfunc_wrapper": True, "fastmath": {"reassoc", "contract", "nsz", "arcp"}}

# Casts for kernels, typed as giving the plain integers that they give there.
signed = cast(Callable[[Any], int], np.int64)
unsigned = cast(Callable[[Any], int], np.uint64)


def kernel(function: F) -> F:
    """Compile `function` on first use. It releases the GIL, so plain threads run it in parallel."""
    return _compile(function)


def inlined(function: F) -> F:
    """A small helper of kernels, pasted into its callers so that its arrays are not reference-counted."""
    return _compile(function, inline="always")


def vector_kernel(function: F) -> F:
    """A kernel whose floating-point sums may be reordered, which lets them use vector lanes."""
    return _compile(function, fastmath={"reassoc", "contract", "nsz", "arcp"})


def allocating_kernel(function: F) -> F:
    """A kernel that makes arrays and that a lean one calls, from which it would inherit that it cannot."""
    return _compile(function, _nrt=True)


def lean_kernel(function: F) -> F:
    """A kernel that allocates nothing, so its arrays are not reference-counted. Its sums may be reordered."""
    return _compile(function, **_LEAN)


def lean_helper(function: F) -> F:
    """A `lean_kernel` that only kernels may call. Having no entry from Python, it compiles much sooner."""
    return cast(F, numba.njit(function, no_cpython_wrapper=True, error_model="numpy", **_LEAN))


def lean_inlined(function: F) -> F:
    """A `lean_helper` that LLVM pastes into its callers, so that no call copies a large tuple."""
    options = {"no_cpython_wrapper": True, "error_model": "numpy", "forceinline": True, **_LEAN}
    return cast(F, numba.njit(function, **options))


@cache
def cache_root() -> Path | None:
    """The first writable folder for compiled code, or None, and then every process compiles afresh."""
    for candidate in (_chosen_folder, _home_folder, _temporary_folder):
        with suppress(OSError, KeyError, RuntimeError):
            folder = candidate()
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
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


@cache
def _sources(module: str) -> frozenset[str]:
    """The text of a module and, if it uses Numba, the sources of those that it imports."""
    file = getattr(sys.modules.get(module), "__file__", None)
    text = Path(file).read_text(encoding="utf-8") if file else ""
    if "numba" not in text and "hardsearch.compiling" not in text:
        return frozenset({text})  # kernels may use its constants
    return frozenset({text}).union(*(_sources(name) for name in _IMPORT.findall(text) if name != module))


def _compile(function: F, **options: Any) -> F:
    root = cache_root()
    digest = hashlib.sha256("".join(sorted(_sources(function.__module__))).encode()).hexdigest()[:16]
    users_choice = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(root / digest) if root else users_choice
    try:
        return cast(F, numba.njit(function, cache=bool(root), nogil=True, error_model="numpy", **options))
    finally:
        numba.config.CACHE_DIR = users_choice
