"""Every set of a board's pairs, up to symmetry, and what is left of each without any one pair."""

import math
from collections import Counter
from copy import copy
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.errors import TooLargeError
from hardsearch.kernels.best.board import Board, Ints, canonical, optima
from hardsearch.kernels.budgets import Budget
from hardsearch.kernels.values import Words

MAX_SETS = 1 << 21
ARC_STEPS = 150  # for one pair of one set, here and in whole numbers afterwards

Numbers = NDArray[Any]
"""Floats, or Python's integers, which are exact at any length."""


class Level(NamedTuple):
    """The sets of k pairs. Each has a row of k in `pairs`, and in `without` the set less that one."""

    sets: slice
    pairs: NDArray[np.uint8]
    without: NDArray[np.int32]


def symmetries(board: Board) -> int:
    return math.prod(map(math.factorial, Counter(board.kinds.tolist()).values()))


def fewest_sets(board: Board) -> int:
    return -(-(2 ** len(board.ends)) // symmetries(board))


def check_sets(board: Board, found: int = 0) -> None:
    if max(found, fewest_sets(board)) > MAX_SETS:
        raise TooLargeError(f"its {len(board.ends)} edges have over {MAX_SETS:,} subsets that are not alike")


def members(sets: Words, size: int) -> NDArray[np.uint8]:
    """The pairs of each set, where all have this size."""
    bits = np.unpackbits(sets.astype("<u8").view(np.uint8).reshape(-1, 8), axis=1, bitorder="little")
    return np.nonzero(bits)[1].astype(np.uint8).reshape(len(sets), size)


class Lattice:
    """`sets` has one of each class, by rising size. Level k - 1 has those of k pairs."""

    def __init__(self, board: Board, budget: Budget) -> None:
        check_sets(board)
        copy(budget).spend(ARC_STEPS * fewest_sets(board) * len(board.ends) // 2)  # so as to refuse at once
        self.board = board
        self._symmetric = symmetries(board) > 1
        by_size, arcs = [np.array([board.everything], np.uint64)], []
        for size in range(len(board.ends), 0, -1):
            budget.spend(ARC_STEPS * size * len(by_size[-1]))
            pairs = members(by_size[-1], size)
            smaller, places = np.unique(self._least(by_size[-1][:, None] ^ _bits(pairs)), return_inverse=True)
            by_size.append(smaller)
            arcs.append((pairs, places.reshape(pairs.shape).astype(np.int32)))
            check_sets(board, sum(map(len, by_size)))
        self.sets: Words = np.concatenate(by_size[::-1])
        starts = np.cumsum([0, *map(len, by_size[::-1])]).tolist()
        self.levels = [
            Level(slice(starts[k + 1], starts[k + 2]), pairs, places + starts[k])
            for k, (pairs, places) in enumerate(reversed(arcs))
        ]
        self._order = self.sets.argsort()

    def find(self, sets: Words) -> NDArray[np.int32]:
        """The number of each set's class."""
        places = self.sets[self._order].searchsorted(self._least(sets))
        return self._order[places].astype(np.int32)

    @cached_property
    def copies(self) -> Numbers:
        """How many sets each class has, by counting in two ways the sets with a pair more."""
        copies = np.zeros(len(self.sets), object) + (not self._symmetric)
        copies[-1] = 1
        for missing, level in enumerate(reversed(self.levels) if self._symmetric else (), 1):
            np.add.at(copies, level.without, copies[level.sets, None])
            copies[level.without.min() : level.sets.start] //= missing
        return copies

    @cached_property
    def optima(self) -> Ints:
        return optima(self.board, self.sets)

    def _least(self, sets: Words) -> Words:
        if not self._symmetric:
            return sets
        return canonical(self.board, sets.ravel(), np.zeros(sets.size, np.uint64))[0].reshape(sets.shape)


def _bits(pairs: NDArray[np.uint8]) -> Words:
    return np.uint64(1) << pairs.astype(np.uint64)
