"""A *genome* is what the local search changes: a small pattern of types and links, around a perfect matching.

Types 2i and 2i + 1 always have one size and a link, the *planted* one, so the optimum never has to be
computed. On bipartite graphs the even types are one side. `growth` turns a genome into an instance of any
size. With weights, each type has a price, and a link weighs at most the sum of its ends' prices, a planted
link exactly that. By LP duality the planted matching is then the heaviest. Under an online rule the even
types arrive, and an odd type's price is its weight.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.bits import lowest_bit
from hardsearch.compiling import kernel, lean_kernel, signed

Links = NDArray[np.int16]  # [plane, type, other type]
Traits = NDArray[np.float64]  # [row, type]

# The planes of `links`. RANK is the place in the owner's preferences. TIGHTNESS is the weight, in thousandths
# of the most that the prices allow. A join has `base ** LEVEL` blocks. Where there are copies of the pattern,
# a link runs to the copy that is SHIFT further on, and a type's link to itself that far in both directions.
KIND, RANK, DESCENDING, TIGHTNESS, LEVEL, SHIFT = range(6)
PLANES = 6
# The values of KIND. A planted link is OFF where a graph without a perfect matching may be harder.
OFF, NONE, PAIR, JOIN, STAIRS, STAIRS_BACK = range(-1, 5)
SIZE, PRICE, TURN = range(3)  # the rows of `traits`; types decide by rising TURN
TIGHT = 1000
SMALL_VERTICES = 24  # the most in an explicit graph that is one genome, and not copies of it
MAX_TYPES = 62  # as the moves keep a set of types in a word


class Genome(NamedTuple):
    links: Links
    traits: Traits

    @property
    def types(self) -> int:
        return int(self.traits.shape[1])

    def copy(self) -> Genome:
        return Genome(self.links.copy(), self.traits.copy())

    def to_data(self) -> dict[str, Any]:
        """For JSON: for each end of each link, a row of its two types and its planes."""
        ends = np.argwhere(self.links[KIND])
        rows = np.hstack([ends, self.links[:, ends[:, 0], ends[:, 1]].T])
        return {"links": rows.tolist(), "traits": self.traits.tolist()}

    @staticmethod
    def from_data(data: dict[str, Any]) -> Genome:
        """Older runs lack the last planes, and mark a link that is off by a tightness of 0."""
        traits, rows = np.array(data["traits"], dtype=float), np.array(data["links"])
        links = np.zeros((PLANES, traits.shape[1], traits.shape[1]), np.int16)
        links[: rows.shape[1] - 2, rows[:, 0], rows[:, 1]] = rows[:, 2:].T
        off = (links[KIND] != NONE) & (links[TIGHTNESS] == 0)
        links[KIND, off], links[TIGHTNESS, off] = OFF, TIGHT
        return Genome(links, traits)


def bare(pairs: int) -> Genome:
    """Just the planted matching."""
    k = 2 * pairs
    links = np.zeros((PLANES, k, k), np.int16)
    everyone = np.arange(k)
    links[KIND, everyone, everyone ^ 1] = PAIR
    links[TIGHTNESS, everyone, everyone ^ 1] = TIGHT
    return Genome(links, np.array([np.ones(k), np.full(k, 0.5), everyone / k]))


def select(genome: Genome, types: NDArray[np.int64] | list[int]) -> Genome:
    """The genome on these types in this order. They come in planted pairs."""
    return reranked(genome.links[:, types][:, :, types], genome.traits[:, types])


def reranked(links: Links, traits: Traits, keys: NDArray[np.float64] | None = None) -> Genome:
    """A genome whose lists are ranked 0, 1, ... by `keys`, or by their present ranks."""
    absent = links[KIND] == NONE
    places = np.where(absent, np.inf, links[RANK] if keys is None else keys)
    links = np.array(links, np.int16, order="C")
    links[RANK] = places.argsort(axis=1, kind="stable").argsort(axis=1)
    links[SHIFT] = np.triu(links[SHIFT]) - np.triu(links[SHIFT], 1).T
    links[:, absent] = 0
    return Genome(links, np.array(traits, order="C"))


@lean_kernel
def gadget_of(links: Links, a: int) -> int:
    """A mask of the types that must have the size of this one: all that links other than joins lead to."""
    reached = 1 << a
    done = 0
    while reached != done:
        v = lowest_bit(reached & ~done)
        done |= 1 << v
        for u in range(links.shape[1]):
            reached |= signed(u == v ^ 1 or (links[KIND, v, u] != NONE and links[KIND, v, u] != JOIN)) << u
    return reached


@kernel
def gadgets(links: Links) -> NDArray[np.int64]:
    """For each type, the lowest of its gadget."""
    lowest = np.empty(links.shape[1], np.int64)
    for a in range(0, len(lowest), 2):
        lowest[a] = lowest[a + 1] = lowest_bit(gadget_of(links, a))
    return lowest
