"""The `rng` of a compiled vertex-iterative function.

NumPy's generator is slow to seed, and slower still in Numba, so this is a small stand-in that reads the
sample's stream. Its k-th request reads a stream of its own, made from word k.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload_method

from hardsearch.compiling import inlined, kernel
from hardsearch.kernels.sampling.lists import Rows
from hardsearch.kernels.streams import BATCH, ONE, U, below, shuffle, uniform, word
from hardsearch.kernels.values import Values


class Rng(NamedTuple):
    state: Any  # the sample's stream, and the number of requests so far


@inlined
def _next_stream(rng: Rng) -> U:
    rng.state[1] += ONE
    return word(rng.state[0], rng.state[1])


@kernel
def permutation(rng: Rng, n: int) -> Rows:
    deck = np.empty(n, np.uint32)
    shuffle(deck, np.empty(BATCH, np.uint32), _next_stream(rng))
    return deck.astype(np.int64)


@kernel
def uniforms(rng: Rng, count: int) -> Values:
    stream = _next_stream(rng)
    values = np.empty(count)
    for k in range(count):
        values[k] = uniform(stream, k)
    return values


@kernel
def integer(rng: Rng, low: int, high: int) -> int:
    if not 0 < high - low < 2**32:
        raise ValueError("rng.integers takes a range of 1 to 2^32 - 1 numbers")
    return int(low + np.int64(below(_next_stream(rng), 0, high - low)))


def _method(name: str) -> Any:
    return overload_method(types.NamedUniTuple, name)


# Numba wants each implementation to have just the signature of its overload, so these carry no annotations.
@_method("permutation")
def _(rng, items):  # type: ignore[no-untyped-def]
    if isinstance(items, types.Integer):
        return lambda rng, items: permutation(rng, items)
    return lambda rng, items: items[permutation(rng, len(items))]


@_method("shuffle")
def _(rng, items):  # type: ignore[no-untyped-def]
    def in_place(rng, items):  # type: ignore[no-untyped-def]
        for place, item in enumerate(items[permutation(rng, len(items))]):  # a slice is slow to compile
            items[place] = item

    return in_place


@_method("random")
def _(rng, size=None):  # type: ignore[no-untyped-def]
    if isinstance(size, types.Integer):
        return lambda rng, size=None: uniforms(rng, size)
    return (lambda rng, size=None: uniform(_next_stream(rng), 0)) if _left_out(size) else None


@_method("integers")
def _(rng, low, high=None):  # type: ignore[no-untyped-def]
    if _left_out(high):
        return lambda rng, low, high=None: integer(rng, 0, low)
    return lambda rng, low, high=None: integer(rng, low, high)


def _left_out(argument: Any) -> bool:
    return argument is None or isinstance(argument, types.Omitted | types.NoneType)
