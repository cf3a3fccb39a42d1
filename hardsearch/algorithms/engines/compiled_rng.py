"""The `rng` of a compiled vertex-iterative function, for Numba and for Python.

NumPy's generator is slow to seed, and slower still in Numba, so this is a small stand-in that reads the
sample's stream. Its k-th request reads a stream of its own, made from word k.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import types
from numba.extending import overload_method

from hardsearch.algorithms.algorithm import Values
from hardsearch.algorithms.engines.lists import Rows
from hardsearch.algorithms.engines.plain_numpy import stand_in
from hardsearch.algorithms.engines.streams import BATCH, ONE, U, below, shuffle, stream_of, uniform, word
from hardsearch.compiling import inlined, kernel


class Rng(NamedTuple):
    state: Any  # the sample's stream, and the number of requests so far


def rng_of(sample: int) -> Rng:
    """At the start of this sample of seed 0."""
    return Rng(np.array([stream_of(U(0), sample), 0], U))


class PlainRng:
    """The same draws, for the function as Python runs it."""

    def __init__(self, rng: Rng) -> None:
        self._rng = rng

    def permutation(self, items: Any) -> Any:
        if isinstance(items, int | np.integer):
            return stand_in(_permutation(self._rng, int(items)))
        return items[_permutation(self._rng, len(items))]

    def shuffle(self, items: Any) -> None:
        items[:] = self.permutation(items)

    def random(self, size: int | None = None) -> Any:
        return (
            float(_uniforms(self._rng, 1)[0]) if size is None else stand_in(_uniforms(self._rng, int(size)))
        )

    def integers(self, low: int, high: int | None = None) -> int:
        return _integer(self._rng, 0, int(low)) if high is None else _integer(self._rng, int(low), int(high))


@inlined
def _next_stream(rng: Rng) -> U:
    rng.state[1] += ONE
    return word(rng.state[0], rng.state[1])


@kernel
def _permutation(rng: Rng, n: int) -> Rows:
    deck = np.empty(n, np.uint32)
    shuffle(deck, np.empty(BATCH, np.uint32), _next_stream(rng))
    return deck.astype(np.int64)


@kernel
def _uniforms(rng: Rng, count: int) -> Values:
    stream, values = _next_stream(rng), np.empty(count)
    for k in range(count):
        values[k] = uniform(stream, k)
    return values


@kernel
def _integer(rng: Rng, low: int, high: int) -> int:
    if not 0 < high - low < 2**32:
        raise ValueError("rng.integers takes a range of 1 to 2^32 - 1 numbers")
    return int(low + np.int64(below(_next_stream(rng), 0, high - low)))


def _method(name: str) -> Any:
    return overload_method(types.NamedUniTuple, name)


# Numba wants each implementation to have just the signature of its overload, so these carry no annotations.
@_method("permutation")
def _(rng, items):  # type: ignore[no-untyped-def]
    if isinstance(items, types.Integer):
        return lambda rng, items: _permutation(rng, items)
    return lambda rng, items: items[_permutation(rng, len(items))]


@_method("shuffle")
def _(rng, items):  # type: ignore[no-untyped-def]
    def in_place(rng, items):  # type: ignore[no-untyped-def]
        for place, item in enumerate(items[_permutation(rng, len(items))]):  # a slice is slow to compile
            items[place] = item

    return in_place


@_method("random")
def _(rng, size=None):  # type: ignore[no-untyped-def]
    if isinstance(size, types.Integer):
        return lambda rng, size=None: _uniforms(rng, size)
    return (lambda rng, size=None: uniform(_next_stream(rng), 0)) if _left_out(size) else None


@_method("integers")
def _(rng, low, high=None):  # type: ignore[no-untyped-def]
    if _left_out(high):
        return lambda rng, low, high=None: _integer(rng, 0, low)
    return lambda rng, low, high=None: _integer(rng, low, high)


def _left_out(argument: Any) -> bool:
    return argument is None or isinstance(argument, types.Omitted | types.NoneType)
