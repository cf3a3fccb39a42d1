"""Where the particles lie: evenly spread points of a cube, whose coordinates are ranks and an index.

They are rank-1 lattices: particle i has the coordinates i s / N modulo 1, for a few steps s. Any lattice
measures the area under a line badly at some slopes. For Fibonacci's those are 1 and the golden ratio, and
hard instances have both. So N is prime, and there are several lattices of each size.
"""

import math
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


def _prime_from(least: int) -> int:
    return next(n for n in range(least, 2 * least) if all(n % d for d in range(2, math.isqrt(n) + 1)))


COUNTS = tuple(_prime_from(round(21 * 1.6**k)) for k in range(24))
VARIANTS = 6


class Lattice(NamedTuple):
    """Each row is an order of the particles: in it, particle i has place `places[row, i]`.

    The first half of the rows are the coordinates of a lattice, of which row 0 is the index itself. The
    second half are shuffles. `particles` is the inverse, written twice over so that a shift need not wrap.
    """

    places: NDArray[np.int32]
    particles: NDArray[np.int32]


def lattice(count: int, dimensions: int, variant: int = 0) -> Lattice:
    """`count` is one of COUNTS."""
    make = _kept if count * dimensions < 200_000 else _lattice
    return make(count, dimensions, variant % VARIANTS)


def _lattice(count: int, dimensions: int, variant: int) -> Lattice:
    everyone = np.arange(count)
    rng = np.random.default_rng([count, variant])
    rows = [everyone * step % count for step in _steps(count, dimensions, variant)]
    places = np.array(rows + [rng.permutation(count) for _ in rows], np.int32)
    particles = np.empty_like(places)
    np.put_along_axis(particles, places, everyone[None], axis=1)
    return Lattice(places, np.tile(particles, 2))


_kept = lru_cache(maxsize=128)(_lattice)


@cache
def _steps(count: int, dimensions: int, variant: int) -> tuple[int, ...]:
    """Each step is good in the plane with the last two, and with the diagonal, where two ranks are equal.
    Of a few such, it gives the least worst-case error in the whole cube (Sloan and Reztsov, 2002)."""
    if dimensions == 1:
        return (1,)
    steps = _steps(count, dimensions - 1, variant)
    inverses = [pow(step, -1, count) for step in steps[-2:]]
    drawn = np.random.default_rng([dimensions, variant]).integers(2, count, 200 if dimensions < 4 else 20)
    candidates = sorted(
        drawn.tolist(),
        key=lambda step: sum(
            _quotients(step * inverse - less, count) for inverse in inverses for less in (0, 1)
        ),
    )
    if dimensions == 2:
        return *steps, candidates[0]
    half = np.arange(count // 2 + 1)
    bernoulli = 2 * math.pi**2 * ((np.arange(count) / count - 0.5) ** 2 - 1 / 12)
    product = np.ones(len(half))
    for age, step in enumerate(steps[:-9:-1]):
        product *= 1 + bernoulli[half * step % count] / max(1, age) ** 2
    return *steps, min(candidates[:8], key=lambda step: round(product @ bernoulli[half * step % count], 6))


def _quotients(step: int, count: int) -> int:
    """The sum of the partial quotients of step / count, which bounds a plane lattice's discrepancy."""
    step %= count
    total = 0 if step else count
    while step:
        total, count, step = total + count // step, step, count % step
    return total
