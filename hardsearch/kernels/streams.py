"""The random numbers of a sample. Stored results are reproduced from these, so they never change.

Sample i of a seed has its own SplitMix64 stream, and any word of it can be read directly. So a kernel
may skip, batch or reorder its work without changing what it draws. Of n items:

- word k, for k < n, is step k of a Fisher-Yates shuffle;
- word n + v is vertex v's choice of a neighbour, or the v-th gap between ranks;
- word PROBING + e says whether edge e exists.

Kernels index with unsigned numbers, `U(...)`, which spares Numba's test for a negative index.
"""

import math

import numpy as np
from numpy.typing import NDArray

from hardsearch.bits import prefetch
from hardsearch.compiling import inlined
from hardsearch.kernels.values import Ids

U = np.uint64

ONE = U(1)
GAMMA = U(0x9E3779B97F4A7C15)
PROBING = 1 << 40
CACHED = 100_000  # a longer deck does not stay in a core's own cache
BATCH = 64  # deciders drawn at a time: more would be matched while they wait, fewer cost more loop exits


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
def below(stream: U, place: int | U, bound: int | np.unsignedinteger) -> U:
    """Uniform on 0, ..., bound - 1, for a bound under 2^32, with each probability right to within 2^-64.

    This is the upper half of word x bound, in 32-bit pieces so that it runs in vector lanes.
    """
    z = word(stream, place)
    half = U(0xFFFFFFFF)
    return ((z >> U(32)) * (U(bound) & half) + ((z & half) * (U(bound) & half) >> U(32))) >> U(32)


@inlined
def uniform(stream: U, place: int | U) -> float:
    """Uniform on [0, 1)."""
    return np.int64(word(stream, place) >> U(11)) * 2.0**-53


@inlined
def rising_ranks(ranks: NDArray[np.float64], stream: U) -> None:
    """Fill with uniform ranks in rising order, which are running sums of exponential gaps, rescaled."""
    n = len(ranks)
    length = 0.0
    for rank in range(n + 1):
        length -= math.log(1 - uniform(stream, n + rank))
        if rank < n:
            ranks[U(rank)] = length
    for rank in range(n):
        ranks[U(rank)] /= length


@inlined
def deal(deck: Ids, picks: Ids, stream: U, dealt: int) -> int:
    """Put the next BATCH items of the shuffle in their places, after the first `dealt`. Returns how many.

    The random numbers come first, into `picks`, which has room for BATCH: that loop runs in vector lanes,
    and the swaps then never wait for an address.
    """
    count = min(BATCH, len(deck) - dealt)
    for k in range(count):
        picks[U(k)] = U(dealt + k) + below(stream, dealt + k, len(deck) - dealt - k)
    for k in range(count if len(deck) > CACHED else 0):
        prefetch(deck, picks[U(k)])
    for k in range(count):
        here = U(dealt + k)
        there = picks[U(k)]
        deck[here], deck[there] = deck[there], deck[here]
    return count


@inlined
def keep_free(batch: Ids, deciders: Ids, dealt: int, count: int, free: NDArray[np.uint8]) -> U:
    """Copy the free ones of the next `count` deciders into `batch`, without a branch. Returns how many."""
    kept = U(0)
    for k in range(count):
        batch[kept] = v = deciders[U(dealt + k)]
        kept += free[v]
    return kept


@inlined
def restack(deck: Ids) -> None:
    for k in range(len(deck)):
        deck[U(k)] = k


@inlined
def shuffle(deck: Ids, picks: Ids, stream: U) -> None:
    """Fill `deck` with the stream's permutation of 0, 1, ..."""
    restack(deck)
    for dealt in range(0, len(deck), BATCH):
        deal(deck, picks, stream, dealt)


@inlined
def rank_vertices(by_rank: Ids, rank_of: NDArray, picks: Ids, stream: U) -> None:
    """The stream's permutation of the vertices, and its inverse."""
    shuffle(by_rank, picks, stream)
    for rank in range(len(by_rank)):
        rank_of[by_rank[U(rank)]] = rank
