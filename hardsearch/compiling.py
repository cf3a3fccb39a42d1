"""The decorators under which Numba compiles a function, and keeps it in the kernel cache."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba
import numpy as np

from hardsearch.kernel_cache import KernelCache, cache_root

F = TypeVar("F", bound=Callable[..., object])

_ALWAYS: dict[str, object] = {"error_model": "numpy", "no_cfunc_wrapper": True}
_LEAN = {"_nrt": False, "fastmath": {"reassoc", "contract", "nsz", "arcp"}}
OF_OVERLOADS = {**_ALWAYS, **_LEAN, "forceinline": True}  # for a body that only passes a call on

# Casts for kernels, typed as giving the plain integers that they give there.
signed = cast(Callable[[object], int], np.int64)
unsigned = cast(Callable[[object], int], np.uint64)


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
    """A `kernel` that makes arrays and that a lean one calls, whose options it would otherwise inherit."""
    return _compile(function, _nrt=True, fastmath=False)


def lean_kernel(function: F) -> F:
    """A kernel that allocates nothing, so its arrays are not reference-counted. Its sums may be reordered."""
    return _compile(function, **_LEAN)


def lean_helper(function: F) -> F:
    """A `lean_kernel` that only kernels may call. Having no entry from Python, it compiles much sooner."""
    return cast(F, numba.njit(function, no_cpython_wrapper=True, **_ALWAYS, **_LEAN))


def lean_inlined(function: F) -> F:
    """A `lean_helper` that LLVM pastes into its callers, so that no call copies a large tuple."""
    return cast(F, numba.njit(function, no_cpython_wrapper=True, forceinline=True, **_ALWAYS, **_LEAN))


def _compile(function: F, **options: object) -> F:
    dispatcher = numba.njit(function, nogil=True, **_ALWAYS, **options)
    # NUMBA_DISABLE_JIT leaves `py_func` out. Two closures from one factory would share a name in the cache.
    if (root := cache_root()) and hasattr(dispatcher, "py_func") and not function.__closure__:
        dispatcher._cache = KernelCache(function, root)
    return cast(F, dispatcher)
