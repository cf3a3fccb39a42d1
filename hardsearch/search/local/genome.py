"""What the local search changes: a small graph or a blueprint around a planted perfect matching.

Types 2i and 2i + 1 are always paired, so the optimum never has to be computed, and on bipartite graphs the
even types are one side. A small graph is a genome with pair links alone, built at one vertex a type.
With weights, each type has a price, and a link weighs at most the sum of its ends' prices, a planted
link exactly that. By LP duality the planted matching is then the heaviest. Only a small graph for
an algorithm that is not `planted` may have a planted link switched off, by a TIGHTNESS of 0.

A large sparse graph is a genome of pair links too, built as many copies of that *cell*. A link with SHIFT s
runs from each copy to the one that is s further on, so one move changes every copy alike.
"""

from __future__ import annotations

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.instances import Blueprint, Graph, Instance, Link, Turn, VertexType
from hardsearch.instances import links as patterns
from hardsearch.instances.arrays import link_table, lower_lists
from hardsearch.instances.optimum import maximum_matching, perfect_type_pairs
from hardsearch.instances.sides import type_sides

# The planes of `links`, each indexed [type, other type]. TIGHTNESS is the weight, in thousandths of the most
# that the prices allow. A join has `base ** LEVEL` blocks, where the base belongs to the search.
KIND, RANK, DESCENDING, TIGHTNESS, LEVEL, SHIFT = range(6)
PLANES = 6
NONE, PAIR, JOIN = range(3)  # the values of KIND
SIZE, PRICE, TURN = range(3)  # the rows of `traits`; types decide by rising TURN
TIGHT = 1000


class Genome(NamedTuple):
    links: Any  # int16 [plane, type, other type]
    traits: Any  # float64 [row, type]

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
        traits, rows = np.array(data["traits"], dtype=float), np.array(data["links"])
        links = np.zeros((PLANES, traits.shape[1], traits.shape[1]), np.int16)
        links[: rows.shape[1] - 2, rows[:, 0], rows[:, 1]] = rows[:, 2:].T  # older runs lack the last planes
        return Genome(links, traits)


class Tiling(NamedTuple):
    """So many copies of a cell, around a ring or else in a row, whose ends lose their outward links."""

    copies: int = 1
    ring: bool = True


ONE_COPY = Tiling()


def bare(pairs: int) -> Genome:
    """Just the planted matching."""
    k = 2 * pairs
    links, everyone = np.zeros((PLANES, k, k), np.int16), np.arange(k)
    links[KIND, everyone, everyone ^ 1] = PAIR
    links[TIGHTNESS, everyone, everyone ^ 1] = TIGHT
    return Genome(links, np.array([np.ones(k), np.full(k, 0.5), everyone / k]))


def switched_on(genome: Genome) -> Genome:
    links, everyone = genome.links.copy(), np.arange(genome.types)
    links[TIGHTNESS, everyone, everyone ^ 1] = TIGHT
    return Genome(links, genome.traits)


def select(genome: Genome, types: Any) -> Genome:
    """The genome on these types in this order. They come in planted pairs."""
    return reranked(genome.links[:, types][:, :, types], genome.traits[:, types])


def reranked(links: Any, traits: Any, keys: Any = None) -> Genome:
    """A genome whose lists are ranked 0, 1, ... by `keys`, or by their present ranks."""
    absent = links[KIND] == NONE
    keys = np.where(absent, np.inf, links[RANK] if keys is None else keys)
    links = np.array(links, np.int16, order="C")
    links[RANK] = keys.argsort(axis=1, kind="stable").argsort(axis=1)
    links[:, absent] = 0
    return Genome(links, np.array(traits, order="C"))


def gadgets(genome: Genome) -> Any:
    """For each type, the lowest type that pair links connect it to."""
    reach = (genome.links[KIND] == PAIR) | np.eye(genome.types, dtype=bool)
    for _ in range(genome.types.bit_length()):
        reach = reach @ reach
    return reach.argmax(axis=1)


def unfold(genome: Genome) -> Genome:
    """The bipartite double cover: two copies of each type, with every link running between the copies.

    It has the same limit if each gadget is a single pair. Types 2i, 2i + 1 become 4i to 4i + 3.
    """
    sides = np.arange(2 * genome.types) % 2
    originals = 2 * (np.arange(2 * genome.types) // 4) + np.tile([0, 1, 1, 0], genome.types // 2)
    links = genome.links[:, originals][:, :, originals] * (sides[:, None] != sides)
    return reranked(links, genome.traits[:, originals])


def build(
    genome: Genome, algorithm: Algorithm, vertices: int | None, base: int = 2, tiling: Tiling = ONE_COPY
) -> Instance:
    """The explicit graph or, given about how many `vertices` to have at most, the blueprint.

    What the algorithm does not use is left at its plainest.
    """
    links, k = genome.links, genome.types
    ranks = links[RANK] if algorithm.uses_preferences else np.broadcast_to(np.arange(k), (k, k))
    owners, others = np.nonzero(links[KIND] * (links[TIGHTNESS] > 0))
    others = others[np.lexsort((ranks[owners, others], owners))]
    weights = link_weights(genome)[owners, others] if algorithm.uses_weights else None
    order = genome.traits[TURN].argsort(kind="stable") if algorithm.uses_order else None
    if vertices is None:
        return _tiled(k, owners, others, links[SHIFT, owners, others], weights, order, tiling)
    starts = np.searchsorted(owners, np.arange(k + 1))
    names = [f"{'UV'[a % 2]}{a // 2 + 1}" for a in range(k)]
    joins = links[KIND, owners, others] == JOIN
    descending = joins & (links[DESCENDING, owners, others] == 1) & algorithm.uses_preferences
    values = [1.0] * len(others) if weights is None else weights.tolist()
    blocks = [base**level for level in (links[LEVEL, owners, others] * joins).tolist()]
    columns = zip(others.tolist(), joins.tolist(), descending.tolist(), values, blocks, strict=True)
    ends = [Link(names[b], "join" if join else "pair", down, w, cut) for b, join, down, w, cut in columns]
    finest, gadget = (links[LEVEL] * (links[KIND] == JOIN)).max(axis=1), gadgets(genome)
    grains = [base ** int(finest[gadget == own].max()) for own in gadget] if finest.any() else [1] * k
    counts = _counts(genome.traits[SIZE], vertices, grains)
    types = tuple(VertexType(names[a], counts[a], tuple(ends[starts[a] : starts[a + 1]])) for a in range(k))
    return Blueprint(types, None if order is None else tuple(Turn(names[a]) for a in order))


def _tiled(k: int, owners: Any, others: Any, shifts: Any, weights: Any, order: Any, tiling: Tiling) -> Graph:
    """The graph with these arcs in each copy. A vertex whose links are all off is left out."""
    copies = np.arange(tiling.copies)[:, None]
    far = (copies + shifts) % tiling.copies if tiling.ring else copies + shifts
    inside = (far >= 0) & (far < tiling.copies)
    tails, heads = (k * copies + owners)[inside], (k * far + others)[inside]
    degrees = np.bincount(tails, minlength=k * tiling.copies)
    numbers, kept = np.cumsum(degrees > 0) - 1, degrees[degrees > 0]
    return Graph(
        _labels(len(kept)),
        np.concatenate([[0], np.cumsum(kept)]),
        numbers[heads],
        None if weights is None else np.broadcast_to(weights, inside.shape)[inside],
        None if order is None else (k * copies + order).T.ravel(),
    )


@lru_cache(maxsize=64)
def _labels(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(count)))


def encode(instance: Instance, algorithm: Algorithm, base: int | None = None) -> Genome | None:
    """The genome that builds this instance up to names, or None where there is none.

    Block joins need a `base`, and get the nearest power of it.
    """
    if instance.stochastic:
        return None
    weighted = algorithm.uses_weights and instance.weighted
    genome = _encode_links(instance, weighted, base)
    return _priced(genome) if genome and weighted else genome


def _priced(genome: Genome) -> Genome | None:
    """Prices come from a linear program. Weights are kept to about a thousandth of the heaviest."""
    from scipy.optimize import linprog

    k, weights = genome.types, genome.links[TIGHTNESS] / TIGHT
    a, b = np.nonzero(genome.links[KIND])
    ends = np.eye(k)[a] + np.eye(k)[b]
    planted = a ^ 1 == b
    prices = linprog(np.zeros(k), -ends, 1e-3 - weights[a, b], ends[planted], weights[a, b][planted])
    if not prices.success:
        return None
    genome.traits[PRICE] = prices.x.clip(1e-3)
    genome.links[TIGHTNESS, a, b] = (
        (TIGHT * weights[a, b] / (ends @ genome.traits[PRICE])).round().clip(1, TIGHT)
    )
    genome.links[TIGHTNESS, a[planted], b[planted]] = TIGHT
    return genome


def _encode_links(instance: Instance, weighted: bool, base: int | None) -> Genome | None:
    """With `weighted`, the TIGHTNESS plane holds the weights in thousandths of the heaviest."""
    sides: Any
    if isinstance(instance, Graph):
        pairs = [(v, int(u)) for v, u in enumerate(maximum_matching(instance, weighted)) if v < u]
        table, sizes, sides = lower_lists(instance).table, np.ones(instance.vertices), instance.sides
        turns = instance.decision_order.argsort() / instance.vertices
    else:
        takes = {patterns.PAIR, patterns.JOIN, *[patterns.BLOCK_JOIN] * bool(base)}
        if not instance.patterns <= takes:
            return None
        pairs, table = perfect_type_pairs(instance, weighted) or [], link_table(instance, takes, "a genome")
        sizes = np.array([t.count / instance.vertices for t in instance.types])
        sides = (found := type_sides(instance)) and [side.first for side in found]
        turns = np.argsort([instance.index[turn.type] for turn in instance.turns]) / len(sizes)
    k, listed = len(sizes), table.links
    owners = np.repeat(np.arange(k), np.diff(table.starts))
    links = np.zeros((PLANES, k, k), np.int16)
    links[:SHIFT, owners, listed["target"]] = (
        np.where(listed["by_index"], PAIR, JOIN),
        np.arange(len(listed)) - table.starts[owners],
        listed["descending"],
        np.round(TIGHT * (listed["weight"] / listed["weight"].max()) ** weighted),
        np.round(np.log(listed["blocks"]) / math.log(base or 2)),
    )
    if 2 * len(pairs) != k or any(links[KIND][pair] != PAIR for pair in pairs):
        return None
    order = [a for pair in pairs for a in (pair[::-1] if sides is not None and sides[pair[0]] else pair)]
    return select(Genome(links, np.array([sizes, np.full(k, 0.5), turns])), order)


def link_weights(genome: Genome) -> Any:
    """In whole thousandths, so that the prices' proof holds exactly for the decimals that are stored."""
    prices = np.maximum(1, np.round(1000 * genome.traits[PRICE])).astype(np.int64)
    return np.maximum(1, np.add.outer(prices, prices) * genome.links[TIGHTNESS] // TIGHT) / 1000


def _counts(sizes: Any, vertices: int, grains: list[int]) -> list[int]:
    """Positive multiples of the grains in these proportions, at most `vertices` in all if possible."""
    units = np.array(grains, float)
    multiples = np.maximum(1, np.round(sizes * float(vertices) / sizes.sum() / units))
    if multiples @ units > vertices:
        multiples = 1 + np.floor(sizes * max(0, vertices - units.sum()) / sizes.sum() / units)
    return [int(multiple) * grain for multiple, grain in zip(multiples, grains, strict=True)]
