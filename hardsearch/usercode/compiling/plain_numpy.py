"""NumPy as the Python version of a compiled function sees it.

`argsort` does not promise an order among equal keys. NumPy's depends on the processor, and Numba has its own,
which is as right as any. So that this is not taken for a fault, arrays here sort their ties as Numba does.
They also add from left to right as it does, since a sum's last bit decides whether two keys tie.
"""

from collections.abc import Callable
from contextvars import ContextVar
from types import ModuleType
from typing import Any

import numba
import numpy as np
from numba.np.numpy_support import as_dtype

from hardsearch.compiling import kernel

# While this holds a list, each `argsort` adds its keys and its result.
SORTS: ContextVar[list[tuple[np.ndarray, np.ndarray]] | None] = ContextVar("sorts", default=None)

_WIDEST = {"b": np.int64, "i": np.int64, "u": np.uint64, "f": np.float64}


def stand_in(value: object) -> Any:
    """For NumPy's arrays, functions and modules. Anything else is returned as it is."""
    if type(value) is np.ndarray:
        return value.view(_Array)
    if isinstance(value, ModuleType):
        return _Module(value) if value.__name__.partition(".")[0] == "numpy" else value
    from_numpy = isinstance(value, np.ufunc) or str(getattr(value, "__module__", "")).startswith("numpy")
    return _adapted(value) if from_numpy and callable(value) and not isinstance(value, type) else value


def elementwise(function: Callable[..., object]) -> Callable[..., Any]:
    """What `numba.vectorize` makes of a function, in Python."""
    over_arrays = _adapted(np.vectorize(function))
    return lambda *arguments: (over_arrays if any(map(np.ndim, arguments)) else function)(*arguments)


class _Array(np.ndarray):
    def argsort(self, axis: Any = -1, kind: Any = None, order: Any = None, **options: Any) -> Any:
        keys = np.array(self)
        if keys.ndim == 1 and keys.dtype.kind in _WIDEST and kind in (None, "quicksort"):
            result = _argsort(keys.astype(_WIDEST[keys.dtype.kind]))
        else:
            result = keys.argsort(axis, kind, order, **options)
        if (sorts := SORTS.get()) is not None:
            sorts.append((keys, result.copy()))
        return result.view(_Array)

    def sum(self, axis: Any = None, dtype: Any = None, out: Any = None, **options: Any) -> Any:
        if self.dtype == np.float64 and self.size and axis is None and dtype is None:
            return np.cumsum(np.asarray(self))[-1]
        return super().sum(axis, dtype, out, **options)

    def mean(self, axis: Any = None, dtype: Any = None, out: Any = None, **options: Any) -> Any:
        return self.sum() / self.size if axis is None else super().mean(axis, dtype, out, **options)

    def __array_wrap__(self, array: Any, context: object = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else array.view(_Array)


class _Module:
    def __init__(self, module: ModuleType) -> None:
        self.__module = module

    def __getattr__(self, name: str) -> Any:
        vars(self)[name] = value = stand_in(getattr(self.__module, name))
        return value


def _adapted(function: Callable[..., object]) -> Callable[..., Any]:
    def call(*arguments: object, **keywords: object) -> Any:
        result = function(*map(_dtype, arguments), **{name: _dtype(item) for name, item in keywords.items()})
        if type(result) is tuple:
            return tuple(map(stand_in, result))
        return result.view(_Array) if type(result) is np.ndarray else result

    return call


def _dtype(argument: object) -> object:
    """Compiled code may write `np.zeros(n, numba.int64)`."""
    return as_dtype(argument) if isinstance(argument, numba.types.Type) else argument


@kernel
def _argsort(keys: np.ndarray) -> np.ndarray:
    return np.argsort(keys)
