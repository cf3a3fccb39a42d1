"""Exact expected sizes, where the future depends only on which vertices are free.

The free vertices fall into connected sets that evolve independently, and each set with an edge makes one
match and falls apart in its turn. So the expected size is the sum, over connected sets, of the chance that
the set ever occurs. Those chances flow from large sets to small ones, through the table of `connected_sets`.

The chances are fractions with hundreds of bits. The kernel works modulo several primes at once, and the
Chinese remainder theorem recovers the numerator over a denominator that is known in advance.
"""

import math
from fractions import Fraction
from functools import cache, partial

import numpy as np

from hardsearch.bits import count_bits, lowest_bit
from hardsearch.compiling import inlined, kernel
from hardsearch.instances import Instance
from hardsearch.kernels.budgets import SLICE, Budget, too_large
from hardsearch.kernels.exact.components import Lists, neighbour_masks, sum_over_components
from hardsearch.kernels.exact.connected_sets import Sets, component, enlarged, number_of, room
from hardsearch.kernels.kernel import ExactKernel
from hardsearch.kernels.streams import ONE, U
from hardsearch.kernels.tables import common_weight, first_side, padded
from hardsearch.kernels.values import Table, Words
from hardsearch.rules import (
    Choice,
    Order,
    PerturbedOnOneSide,
    PerturbedWeights,
    RandomEdge,
    VertexIterative,
)

# Who decides next in a connected set, and whom it takes.
ANYONE, FIRST_IN_ORDER, ONE_SIDE, ANY_EDGE = map(int, Order)
FAVOURITE, AT_RANDOM = int(Choice.FAVOURITE), int(Choice.UNIFORM)

MAX_BYTES = 2**30


class InResidues(ExactKernel[VertexIterative | PerturbedWeights | RandomEdge]):
    rules = (
        *VertexIterative.taking(Choice.FAVOURITE, Choice.UNIFORM),
        PerturbedWeights,
        PerturbedOnOneSide,
        RandomEdge,
    )

    def expected(self, instance: Instance, steps: int) -> Fraction:
        if self.rule.order is Order.ONE_SIDE:
            first_side(instance)  # which refuses an odd cycle
        connected = partial(expected_size, int(self.rule.order), int(self.rule.choice))
        return common_weight(instance, self.rule) * sum_over_components(instance, steps, 64, connected)


def expected_size(decides: int, takes: int, lists: Lists, budget: Budget) -> Fraction:
    """On a connected graph that is numbered in decision order. ONE_SIDE is the side of vertex 0."""
    n = len(lists)
    edges = sum(map(len, lists)) // 2
    denominator = _denominator(decides, takes, n, edges, max(map(len, lists)))
    primes, inverses, basis = _moduli((denominator * n).bit_length() // 30 + 1, max(n, edges).bit_length())
    deciders = _first_side(lists) if decides == ONE_SIDE else 2**n - 1
    graph = padded(lists), neighbour_masks(lists), U(deciders)
    sets = room(1024, len(primes), np.uint64)
    sets.masks[1], sets.chances[1], sets.waiting[0], sets.waiting[n] = 2**n - 1, 1, 1, 1
    total = np.zeros(len(primes), np.uint64)
    while sets.waiting[1:].any():
        limit = min(SLICE, budget.steps + 1)
        steps = _flow(*graph, decides, takes, primes, inverses, sets, total, limit)
        budget.spend(steps)
        if steps < limit and sets.waiting[1:].any():
            if 32 * len(sets.masks) * (len(primes) + 4) > MAX_BYTES:
                raise too_large(f"it needs over {MAX_BYTES >> 30} GB of memory")
            sets = enlarged(sets, 4 * len(sets.masks))
    residues = sum(part * residue for part, residue in zip(basis, total.tolist(), strict=True))
    return Fraction(residues * denominator % math.prod(primes.tolist()), denominator)


@cache
def _denominator(decides: int, takes: int, n: int, edges: int, degree: int) -> int:
    """A multiple of the denominator of every chance.

    Along a chain of sets, the numbers of possible deciders (or edges) are all different, and a decider
    has two fewer vertices to choose among at every step.
    """
    if decides == ANY_EDGE:
        return math.gcd(math.factorial(edges), math.lcm(*range(1, edges + 1)) ** (n // 2))
    orders = 1 if decides == FIRST_IN_ORDER else math.factorial(n)
    choices = (math.lcm(*range(1, min(degree, others) + 1)) for others in range(n - 1, 0, -2))
    return orders * (math.prod(choices) if takes == AT_RANDOM else 1)


@cache
def _moduli(count: int, bits: int) -> tuple[Words, Words, list[int]]:
    """Primes of 31 bits, the inverses of the numbers under 2^bits, and the Chinese-remainder basis."""
    odd = np.arange(3, 46_342, 2)
    candidate = 2**31 - 1
    primes: list[int] = []
    while len(primes) < count:
        if (candidate % odd).all():
            primes.append(candidate)
        candidate -= 2
    inverses = [[pow(k, -1, p) if k else 0 for p in primes] for k in range(2**bits)]
    product = math.prod(primes)
    basis = [product // p * pow(product // p, -1, p) for p in primes]
    return np.array(primes, np.uint64), np.array(inverses, np.uint64), basis


def _first_side(lists: Lists) -> int:
    side = [0]
    for v in side:
        side += {w for u in lists[v] for w in lists[u]}.difference(side)
    return sum(1 << v for v in side)


@kernel
def _flow(
    lists: Table,
    adjacent: Words,
    deciders: U,
    decides: int,
    takes: int,
    primes: Words,
    inverses: Words,
    sets: Sets,
    total: Words,
    limit: int,
) -> int:
    """Split waiting sets, largest first, until none is left, room runs out, or `limit` steps are spent.

    Returns the steps spent.
    """
    masks, chances, chain, waiting, _ = sets
    n = len(adjacent)
    width = len(primes)
    steps = 0
    shares, takers = np.zeros((n, width), np.uint64), np.zeros(n, np.uint64)
    for size in range(n, 1, -1):
        while waiting[size]:
            number = waiting[size]
            free = masks[number]
            active = free & -free if decides == FIRST_IN_ORDER else free & deciders
            arcs = _options(lists, adjacent, free, active, takes, takers)
            if steps >= limit or waiting[0] + arcs * (size // 2) >= len(masks):
                return steps
            waiting[size] = chain[number]
            for p in range(width):
                chance = chances[number, p] % primes[p]
                total[p] = (total[p] + chance) % primes[p]
                ways = arcs // 2 if decides == ANY_EDGE else count_bits(active)
                chances[number, p] = chance * inverses[ways, p] % primes[p]
            for v in range(n):
                ways = 1 if decides == ANY_EDGE else count_bits(takers[v])
                for p in range(width if takers[v] else 0):
                    share = chances[number, p]
                    shares[v, p] = share * inverses[ways, p] % primes[p] if ways > 1 else share
            steps += n + size * width
            for v in range(n):
                while takers[v]:
                    u = lowest_bit(takers[v])
                    takers[v] &= takers[v] - ONE
                    mutual = (takers[u] >> U(v)) & U(decides != ANY_EDGE)  # one split serves both arcs
                    takers[u] &= ~(ONE << U(v))
                    rest = free & ~(ONE << U(v) | ONE << U(u))
                    while rest:
                        part = component(adjacent, rest)
                        rest ^= part
                        steps += 2 + count_bits(part)
                        if not part & (part - ONE):
                            continue
                        child = number_of(sets, part)
                        for p in range(width):
                            chances[child, p] += shares[v, p] + mutual * shares[u, p]
                        steps += 8 + width
    return steps


@inlined
def _options(lists: Table, adjacent: Words, free: U, active: U, takes: int, takers: Words) -> int:
    """Set `takers[v]` to those whom v may take. Returns how many such arcs there are."""
    arcs = 0
    while active:
        v = lowest_bit(active)
        active &= active - ONE
        takers[v] = adjacent[v] & free
        if takes == FAVOURITE:
            place = 0
            while not (free >> U(lists[v, place])) & ONE:
                place += 1
            takers[v] = ONE << U(lists[v, place])
        arcs += count_bits(takers[v])
    return arcs
