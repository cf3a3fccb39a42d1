"""The *board*, which is the set of pairs that an algorithm may probe, and the algorithm's states up to
symmetry.

A set of pairs is a word, with a bit for each. A *state* is two sets: the pairs known to be absent, and the
matching so far. Vertices of one *kind* are interchangeable, so states that differ by a permutation within the
kinds have one value.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.bits import count_bits, lowest_bit
from hardsearch.compiling import kernel, lean_helper, signed
from hardsearch.kernels.streams import ONE, U
from hardsearch.kernels.values import Words

MAX_PAIRS = 64
MAX_VERTICES = 64

Ints = NDArray[np.int64]
Pair = tuple[int, int]


class Board(NamedTuple):
    ends: Ints  # [pair, 2]
    bits: Words  # [vertex, vertex]: their pair, or nothing
    at: Words  # [vertex]: its pairs
    kinds: Ints

    @property
    def everything(self) -> int:
        return (1 << len(self.ends)) - 1

    def set_of(self, pairs: Iterable[Pair]) -> int:
        return sum(int(self.bits[pair]) for pair in pairs)

    def pairs_of(self, pairs: int) -> list[Pair]:
        return [(v, u) for k, (v, u) in enumerate(self.ends.tolist()) if pairs >> k & 1]

    def touching(self) -> Words:
        """For each pair, those that share a vertex with it, itself included."""
        return self.at[self.ends[:, 0]] | self.at[self.ends[:, 1]]


def board_of(pairs: Sequence[Pair], kinds: Sequence[int]) -> Board:
    """Every permutation within the kinds must map the pairs onto themselves."""
    bits = np.zeros((len(kinds), len(kinds)), np.uint64)
    for k, (v, u) in enumerate(pairs):
        bits[v, u] = bits[u, v] = 1 << k
    ends = np.array(pairs, np.int64).reshape(-1, 2)
    return Board(ends, bits, np.bitwise_or.reduce(bits), np.array(kinds, np.int64))


def unlabelled(sides: Sequence[int]) -> Board:
    """The board of an algorithm that knows only each vertex's side. With one side, it has every pair."""
    n = len(sides)
    one_side = len(set(sides)) == 1
    return board_of(
        [(v, u) for v in range(n) for u in range(v + 1, n) if one_side or sides[v] != sides[u]], sides
    )


@kernel
def scratch(board: Board) -> Words:
    return np.zeros((5, len(board.kinds)), np.uint64)


@lean_helper
def mix(word: U) -> U:
    word = (word ^ word >> U(31)) * U(0x9E3779B97F4A7C15)
    return (word ^ word >> U(29)) * U(0xBF58476D1CE4E5B9)


@lean_helper
def list_neighbours(board: Board, pairs: U, rows: Words) -> None:
    for k in range(len(rows)):
        rows[k] = 0
    while pairs:
        v, u = U(board.ends[U(lowest_bit(pairs)), 0]), U(board.ends[U(lowest_bit(pairs)), 1])
        rows[v] |= ONE << u
        rows[u] |= ONE << v
        pairs &= pairs - ONE


@lean_helper
def are_twins(absent: Words, mates: Words, v: int, u: int) -> bool:
    """Whether swapping the two leaves the state as it is."""
    return not ((absent[v] ^ absent[u]) | (mates[v] ^ mates[u])) & ~(ONE << U(v) | ONE << U(u))


@lean_helper
def renumbered(board: Board, absent: U, matched: U, choice: int, room: Words) -> tuple[U, U, int]:
    """The state with its vertices sorted by colour refinement, and the number of choices that were met.

    Where vertices that are not twins stay tied, `choice` says which to single out. Whatever it is, the result
    is a renumbering of the state, so two states with one result are alike. The converse nearly always holds.
    """
    n = len(board.kinds)
    choices = 1
    classes = 0
    rows, mates, colours, sums, places = room[0], room[1], room[2], room[3], room[4]
    list_neighbours(board, absent, rows)
    list_neighbours(board, matched, mates)
    for v in range(n):
        colours[v] = mix(U(1 + count_bits(rows[v]) + 128 * count_bits(mates[v]) + 256 * board.kinds[v]))
    while True:
        before = classes
        classes = 0
        tied = U(0)
        least = ~U(0)
        for v in range(n):
            alike = U(0)
            for u in range(n):
                alike |= U(colours[u] == colours[v]) << U(u)
            classes += lowest_bit(alike) == v
            if colours[v] < least and not are_twins(rows, mates, v, lowest_bit(alike)):
                tied = alike
                least = colours[v]
        if not tied:
            break
        if classes <= before:
            count = count_bits(tied)
            for _ in range(choice % count):
                tied &= tied - ONE
            colours[lowest_bit(tied)] = mix(least + ONE)
            choice, choices = choice // count, choices * count
        for v in range(n):
            total = colours[v] * U(0x2545F4914F6CDD1D)
            rest = rows[v]
            while rest:
                total, rest = total + colours[U(lowest_bit(rest))], rest & (rest - ONE)
            sums[v] = total + (colours[U(lowest_bit(mates[v]))] >> U(7) if mates[v] else U(0))
        for v in range(n):
            colours[v] = mix(sums[v])
    for v in range(n):
        kind = U(0)
        earlier = 0
        for u in range(n):
            same = board.kinds[u] == board.kinds[v]
            kind |= U(same) << U(u)
            earlier += same & ((colours[u] < colours[v]) | ((colours[u] == colours[v]) & (u < v)))
        for _ in range(earlier):
            kind &= kind - ONE
        places[v] = lowest_bit(kind)
    return _moved(board, absent, places), _moved(board, matched, places), choices


@lean_helper
def _moved(board: Board, pairs: U, places: Words) -> U:
    moved = U(0)
    while pairs:
        k = U(lowest_bit(pairs))
        moved |= board.bits[places[U(board.ends[k, 0])], places[U(board.ends[k, 1])]]
        pairs &= pairs - ONE
    return moved


@kernel
def canonical(board: Board, absent: Words, matched: Words) -> tuple[Words, Words]:
    """Each state's least renumbering over all choices. Two states are alike just if these are equal."""
    absent = absent.copy()
    matched = matched.copy()
    room = scratch(board)
    for k in range(len(absent)):
        least = (~U(0), ~U(0))
        choice = signed(0)
        choices = 1
        while choice < choices:
            first, second, met = renumbered(board, absent[k], matched[k], choice, room)
            if first < least[0] or (first == least[0] and second < least[1]):
                least = first, second
            choice = choice + 1
            choices = max(choices, met)
        absent[k], matched[k] = least
    return absent, matched


@lean_helper
def has_matching(board: Board, edges: U, size: int, room: Words) -> bool:
    """Some maximum matching covers any given vertex that has an edge, so only its edges need be tried."""
    if size <= 0 or not edges:
        return size <= 0
    left = room[0]
    untried = room[1]
    depth = 0
    left[0], untried[0] = edges, edges & board.at[U(board.ends[U(lowest_bit(edges)), 0])]
    while depth >= 0 and depth + 1 < size:
        if not untried[depth]:
            depth -= 1
            continue
        k = U(lowest_bit(untried[depth]))
        untried[depth] &= untried[depth] - ONE
        rest = left[depth] & ~(board.at[U(board.ends[k, 0])] | board.at[U(board.ends[k, 1])])
        if rest:
            depth += 1
            left[depth], untried[depth] = rest, rest & board.at[U(board.ends[U(lowest_bit(rest)), 0])]
    return depth >= 0


@kernel
def optima(board: Board, graphs: Words) -> Ints:
    """The size of a maximum matching in each set of edges."""
    sizes = np.zeros(len(graphs), np.int64)
    room = scratch(board)
    for k in range(len(graphs)):
        while has_matching(board, graphs[k], sizes[k] + 1, room):
            sizes[k] += 1
    return sizes


def labellings(board: Board, edges: int) -> Words:
    """Every different graph that a permutation within the kinds makes of this one.

    The permutations of k vertices are those of the first k - 1, followed by a swap of the last with any.
    """
    found = np.array([edges], np.uint64)
    for last, kind in enumerate(board.kinds):
        found = _swapped(board, found, np.flatnonzero(board.kinds[: last + 1] == kind))
        found.sort()
        found = found[np.append(True, found[1:] != found[:-1])]
    return found


@kernel
def _swapped(board: Board, graphs: Words, vertices: Ints) -> Words:
    """The graphs with the last of these vertices swapped with each."""
    swapped = np.empty(len(vertices) * len(graphs), np.uint64)
    by_byte = np.zeros((8, 256), np.uint64)
    for k, v in enumerate(vertices):
        places = np.arange(len(board.kinds)).astype(np.uint64)
        places[v], places[vertices[-1]] = vertices[-1], v
        for pair in range(len(board.ends)):
            bit = 1 << pair % 8
            image = _moved(board, ONE << U(pair), places)
            for lower in range(bit):
                by_byte[pair // 8, bit + lower] = by_byte[pair // 8, lower] | image
        for j, graph in enumerate(graphs):
            image = U(0)
            for byte in range(8):
                image |= by_byte[byte, graph >> U(8 * byte) & U(255)]
            swapped[k * len(graphs) + j] = image
    return swapped
