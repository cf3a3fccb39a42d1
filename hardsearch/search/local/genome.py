"""What the local search changes: a small graph or a blueprint around a planted perfect matching.

Types 2i and 2i + 1 are always paired, so the optimum never has to be computed, and on bipartite graphs the
even types are one side. A small graph is a genome with pair links alone, built at one vertex a type.
With weights, each type has a price, and a link weighs at most the sum of its ends' prices, a planted
link exactly that. By LP duality the planted matching is then the heaviest.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.evaluation.fluid_states import DESCENDING, JOIN, KIND, NONE, PAIR, RANK
from hardsearch.instances import Blueprint, Graph, Instance, Link, Turn, VertexType
from hardsearch.instances.optimum import maximum_matching, perfect_type_pairs

TIGHTNESS = 3  # the fourth plane of `links`: the weight, in thousandths of the most that the prices allow
SIZE, PRICE, TURN = range(3)  # the rows of `traits`; types decide by rising TURN
TIGHT = 1000


class Genome(NamedTuple):
    links: Any  # int16 [plane, type, other type], with the planes of fluid_states and TIGHTNESS
    traits: Any  # float64 [row, type]

    @property
    def types(self) -> int:
        return int(self.traits.shape[1])

    def copy(self) -> Genome:
        return Genome(self.links.copy(), self.traits.copy())

    def to_data(self) -> dict[str, Any]:
        """For JSON: a row (a, b, kind, rank, descending, tightness) for each end of each link."""
        ends = np.argwhere(self.links[KIND])
        rows = np.hstack([ends, self.links[:, ends[:, 0], ends[:, 1]].T])
        return {"links": rows.tolist(), "traits": self.traits.tolist()}

    @staticmethod
    def from_data(data: dict[str, Any]) -> Genome:
        traits, rows = np.array(data["traits"], dtype=float), np.array(data["links"])
        links = np.zeros((4, traits.shape[1], traits.shape[1]), np.int16)
        links[:, rows[:, 0], rows[:, 1]] = rows[:, 2:].T
        return Genome(links, traits)


def bare(pairs: int) -> Genome:
    """Just the planted matching."""
    k = 2 * pairs
    links, everyone = np.zeros((4, k, k), np.int16), np.arange(k)
    links[KIND, everyone, everyone ^ 1] = PAIR
    links[TIGHTNESS, everyone, everyone ^ 1] = TIGHT
    return Genome(links, np.array([np.ones(k), np.full(k, 0.5), everyone / k]))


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


def build(genome: Genome, algorithm: Algorithm, vertices: int | None) -> Instance:
    """The explicit graph or, given about how many `vertices` to have at most, the blueprint.

    What the algorithm does not use is left at its plainest.
    """
    links, k = genome.links, genome.types
    ranks = links[RANK] if algorithm.uses_preferences else np.broadcast_to(np.arange(k), (k, k))
    owners, others = np.nonzero(links[KIND])
    others = others[np.lexsort((ranks[owners, others], owners))]
    starts = np.searchsorted(owners, np.arange(k + 1))
    weights = link_weights(genome)[owners, others] if algorithm.uses_weights else None
    order = genome.traits[TURN].argsort(kind="stable") if algorithm.uses_order else None
    if vertices is None:
        return Graph(tuple(map(str, range(k))), starts, others.astype(np.int32), weights, order)
    names = [f"{'UV'[a % 2]}{a // 2 + 1}" for a in range(k)]
    joins = links[KIND, owners, others] == JOIN
    descending = joins & (links[DESCENDING, owners, others] == 1) & algorithm.uses_preferences
    values = [1.0] * len(others) if weights is None else weights.tolist()
    columns = zip(others.tolist(), joins.tolist(), descending.tolist(), values, strict=True)
    ends = [Link(names[b], "join" if join else "pair", down, weight) for b, join, down, weight in columns]
    counts = _counts(genome.traits[SIZE], vertices)
    types = tuple(VertexType(names[a], counts[a], tuple(ends[starts[a] : starts[a + 1]])) for a in range(k))
    return Blueprint(types, None if order is None else tuple(Turn(names[a]) for a in order))


def encode(instance: Instance, algorithm: Algorithm) -> Genome | None:
    """The genome that builds this instance up to names, or None where there is none."""
    if instance.stochastic or (algorithm.uses_weights and instance.weighted):
        return _encode_weighted(instance) if not instance.stochastic else None
    return _encode_plain(instance, False)


def _encode_weighted(instance: Instance) -> Genome | None:
    """Prices come from a linear program. Weights are kept to about a thousandth of the heaviest."""
    from scipy.optimize import linprog

    genome = _encode_plain(instance, True)
    if genome is None:
        return None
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


def _encode_plain(instance: Instance, weighted: bool) -> Genome | None:
    """With `weighted`, the TIGHTNESS plane holds the weights in thousandths of the heaviest."""
    rows: list[tuple[int, int, int, int, bool, float]]
    if isinstance(instance, Graph):
        mates = maximum_matching(instance, weighted)
        pairs = [(v, int(u)) for v, u in enumerate(mates) if v < u]
        firsts, sizes = np.arange(instance.vertices), np.ones(instance.vertices)
        values = np.ones(2 * instance.edges) if instance.weights is None else instance.weights
        arcs = enumerate(zip(instance.owners, instance.neighbours, strict=True))
        rows = [(v, u, PAIR, arc - instance.starts[v], False, values[arc]) for arc, (v, u) in arcs]
        sides = instance.sides
    else:
        pairs = perfect_type_pairs(instance, weighted) or []
        firsts, sizes = np.array(instance.offsets[:-1]), np.diff(instance.offsets) / instance.vertices
        kinds = {"pair": PAIR, "join": JOIN}
        rows = [
            (a, instance.index[link.to], kinds.get(link.kind, NONE), rank, link.descending, link.weight)
            for a, vertex_type in enumerate(instance.types)
            for rank, link in enumerate(vertex_type.links)
        ]
        sides = (
            instance.with_counts([1] * len(sizes)).expand().sides if pairs and instance.bipartite else None
        )
    k, heaviest = len(sizes), max(row[5] for row in rows)
    links = np.zeros((4, k, k), np.int16)
    for a, b, kind, rank, descending, weight in rows:
        links[:, a, b] = kind, rank, descending, round(TIGHT * weight / heaviest) if weighted else TIGHT
    if (
        2 * len(pairs) != k
        or any(row[2] == NONE for row in rows)
        or any(links[KIND][p] != PAIR for p in pairs)
    ):
        return None
    turns = instance.decision_order.argsort()[firsts] / instance.vertices
    order = [a for pair in pairs for a in (pair[::-1] if sides is not None and sides[pair[0]] else pair)]
    return select(Genome(links, np.array([sizes, np.full(k, 0.5), turns])), order)


def link_weights(genome: Genome) -> Any:
    """In whole thousandths, so that the prices' proof holds exactly for the decimals that are stored."""
    prices = np.maximum(1, np.round(1000 * genome.traits[PRICE])).astype(np.int64)
    return np.maximum(1, np.add.outer(prices, prices) * genome.links[TIGHTNESS] // TIGHT) / 1000


def _counts(sizes: Any, vertices: int) -> list[int]:
    """Counts in these proportions, each at least 1, and at most `vertices` in all if that is possible."""
    counts = np.maximum(1, np.round(sizes * vertices / sizes.sum()))
    if counts.sum() > vertices:
        counts = 1 + np.floor(sizes * max(0, vertices - len(sizes)) / sizes.sum())
    return list(map(int, counts))
