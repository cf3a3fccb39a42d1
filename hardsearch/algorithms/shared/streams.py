"""The random numbers of a sample. Stored results are reproduced from these, so they never change.

Sample i of a seed has its own SplitMix64 stream, and any word of it can be read directly. So a kernel
may skip, batch or reorder its work without changing what it draws. Of n items:

- word k, for k < n, is step k of a Fisher-Yates shuffle;
- word n + v is vertex v's choice of a neighbour, or the v-th gap between ranks;
- word PROBING + e says whether edge e exists.

Kernels index with unsigned numbers, `U(...)`, which spares Numba's test for a negative index.
"""

import numpy as np
from numpy.typing import NDArray

from hardsearch.bits import multiply_high
from hardsearch.compiling import inlined

U = np.uint64
Ids = NDArray[np.uint32]

ONE = U(1)
GAMMA = U(0x9E3779B97F4A7C15)
PROBING = 1 << 40
BATCH = 32  # deciders drawn at a time: more would be matched while they wait, fewer cost more loop exits


@inlined
def word(stream: U, place: int | U) -> U:
    z = stream + (U(place) + ONE) * GAMMA
    z = (z ^ (z >> U(30))) * U(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> U(27))) * U(0x94D049BB133111EB)
    return z ^ (z >> U(31))


@inlined
def stream_of(seed: U, sample: int) -> U:
    return word(word(seed, 0), sample)


@inlined
def below(stream: U, place: int | U, bound: int | U) -> U:
    """Uniform on 0, ..., bound - 1, with each probability right to within 2^-64."""
    return multiply_high(word(stream, place), bound)


@inlined
def uniform(stream: U, place: int | U) -> float:
    """Uniform on [0, 1)."""
    return np.int64(word(stream, place) >> U(11)) * 2.0**-53


@inlined
def deal(deck: Ids, stream: U, k: int) -> U:
    """Item k of the shuffle. Call it for k = 0, 1, ... on a fresh deck, and stop when you like."""
    j = U(k) + below(stream, k, len(deck) - k)
    item = deck[j]
    deck[j] = deck[U(k)]
    return U(item)


@inlined
def restack(deck: Ids) -> None:
    for k in range(len(deck)):
        deck[U(k)] = k


@inlined
def shuffle(deck: Ids, stream: U) -> None:
    """Fill `deck` with the stream's permutation of 0, 1, ..."""
    restack(deck)
    for k in range(len(deck)):
        deck[U(k)] = deal(deck, stream, k)
