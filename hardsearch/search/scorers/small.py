"""The exact ratio of RDO or MRG on a genome of pair links, in floating point and in microseconds.

Probability flows forward through the sets of free vertices that still have a free neighbour, largest
first, and each visit to a set makes one match. A memoised recursion spends its time on mispredicted
branches: the scan of a list, and "is this set known?". Here a vertex's favourite and a set's neighbourhood
each come from three table look-ups, and a new set is queued without a branch.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.bits import count_bits, lowest_bit
from hardsearch.compiling import inlined, lean_helper, lean_inlined, lean_kernel, signed, unsigned
from hardsearch.search.genomes.genome import KIND, NONE, RANK, Links, Traits

NOBODY = 255
WIDTH = 32
ONE = unsigned(1)


class Tables(NamedTuple):
    """The scorer's memory. A set is looked up by each third of its bits."""

    chance: NDArray[np.float64]  # by set; all zero between calls
    queues: NDArray[np.uint32]  # by size, the sets that have been reached
    lengths: NDArray[np.uint64]
    nearby: NDArray[np.uint32]  # [third, bits]: the neighbours of those vertices
    ranks: NDArray[np.uint8]  # [third, bits, vertex]: the vertex's best rank among those vertices
    chosen: NDArray[np.uint32]  # [vertex, rank]: that neighbour's bit
    adjacent: NDArray[np.uint32]


def tables(vertices: int) -> Tables:
    """Large arrays of zeros cost memory only where they are touched."""
    rows = 1 << -(-vertices // 3)
    return Tables(
        chance=np.zeros(1 << vertices),
        queues=np.zeros((vertices + 1, min(1 << vertices, 1 << 19) + vertices**2), np.uint32),
        lengths=np.zeros(vertices + 1, np.uint64),
        nearby=np.zeros((3, rows), np.uint32),
        ranks=np.full((3, rows, WIDTH), NOBODY, np.uint8),
        chosen=np.zeros((WIDTH, WIDTH), np.uint32),
        adjacent=np.zeros(WIDTH, np.uint32),
    )


@lean_inlined
def note_neighbours(memory: Tables, links: Links, width: int) -> int:
    """Set the neighbourhoods, and return the number of planted links that are on."""
    planted = 0
    for u in range(links.shape[1]):
        third = u // width
        bit = unsigned(1 << u % width)
        adjacent = 0
        for v in range(links.shape[1]):
            adjacent |= signed(links[KIND, u, v] > NONE) << v
        memory.adjacent[u] = adjacent
        planted += adjacent >> (u ^ 1) & 1
        for lower in range(bit):
            memory.nearby[third, bit + lower] = memory.nearby[third, lower] | adjacent
    return planted // 2


@lean_helper
def _note_ranks(memory: Tables, links: Links, width: int) -> None:
    n = links.shape[1]
    ranks = memory.ranks
    for u in range(n):
        third = u // width
        bit = unsigned(1 << u % width)
        for v in range(n):
            linked = links[KIND, v, u] != NONE
            ranks[third, bit, v] = links[RANK, v, u] if linked else NOBODY
            memory.chosen[v, links[RANK, v, u] if linked else WIDTH - 1] = 1 << u
        for lower in range(unsigned(1), bit):
            for lane in range(WIDTH):
                ranks[third, bit + lower, lane] = min(ranks[third, lower, lane], ranks[third, bit, lane])


@inlined
def push(memory: Tables, rest: int, share: float, width: int, low: int) -> None:
    """Add a chance to the set of those of `rest` that have a neighbour in it."""
    nearby = memory.nearby
    live = rest & (nearby[0, rest & low] | nearby[1, rest >> width & low] | nearby[2, rest >> width >> width])
    size = unsigned(count_bits(live))
    before = memory.chance[live]
    memory.chance[live] = before + share
    memory.queues[size, memory.lengths[size]] = live
    memory.lengths[size] += unsigned(before == 0)


@inlined
def flow(step: Callable[..., int], rule: Any, memory: Tables, n: int) -> tuple[float, int]:
    """The expected size, or infinity for a graph with too many sets, and the work of the steps.

    `step(rule, memory, free, size, chance, width, low)` pushes a set's chance on to what each match leaves.
    """
    width = unsigned(-(-n // 3))
    low = (ONE << width) - ONE
    room = unsigned(memory.queues.shape[1] - n * n)
    push(memory, (ONE << unsigned(n)) - ONE, 1.0, width, low)
    matches, work = 0.0, 0
    for size in range(n, -1, -1):
        for place in range(memory.lengths[size]):
            free = unsigned(memory.queues[size, place])
            chance, memory.chance[free] = memory.chance[free], 0
            matches += chance * (size > 0)
            if size >= 4 and matches < np.inf:  # two or three connected vertices make just one match
                work += step(rule, memory, free, size, chance, width, low)
                if n > 19 and longest(memory.lengths, size) > room:
                    matches = np.inf
        memory.lengths[size] = 0
    return matches, work


class ChoiceState(NamedTuple):
    """The state of a walk for RDO, or for MRG if the choice of a neighbour is `uniform`."""

    memory: Tables
    uniform: bool

    @lean_kernel
    def score(self, links: Links, traits: Traits, threshold: float) -> tuple[float, int]:
        """The ratio against a perfect matching."""
        memory, uniform = self
        n = links.shape[1]
        note_neighbours(memory, links, -(-n // 3))
        if not uniform:
            _note_ranks(memory, links, -(-n // 3))
        matches, steps = flow(_each_decides, uniform, memory, n)
        return 2 * matches / n, (3 if uniform else 4 + n * n // 100) * steps + 15 * n * n


@lean_inlined
def _each_decides(
    uniform: bool, memory: Tables, free: int, size: int, chance: float, width: int, low: int
) -> int:
    share = chance / size
    rest = free
    steps = size
    ranks = memory.ranks
    first, second, third = free & low, free >> width & low, free >> width >> width
    for _ in range(size):
        v = unsigned(lowest_bit(rest))
        others = free ^ (rest & (~rest + ONE))
        rest &= rest - ONE
        if uniform:
            options = memory.adjacent[v] & free
            steps += count_bits(options)
            each = share / count_bits(options)
            while options:
                push(memory, others ^ (options & (~options + ONE)), each, width, low)
                options &= options - ONE
        else:
            rank = min(ranks[0, first, v], ranks[1, second, v], ranks[2, third, v])
            push(memory, others ^ memory.chosen[v, rank], share, width, low)
    return steps


@inlined
def longest(lengths: NDArray[np.uint64], below: int) -> int:
    most = lengths[0]
    for size in range(below):
        most = max(most, lengths[size])
    return most
