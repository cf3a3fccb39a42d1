"""From a genome to an instance of any size: the counts of its types, its copies and its double cover."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.compiling import inlined, kernel, signed
from hardsearch.instances import Blueprint, Graph, Instance, Link, Turn, VertexType
from hardsearch.instances.arrays import LINK, Arrays, LinkTable
from hardsearch.instances.blossom import blossom_matching
from hardsearch.instances.links import Kind
from hardsearch.kernels.tables import two_sides
from hardsearch.rules import Uses
from hardsearch.search.genomes.genome import (
    DESCENDING,
    JOIN,
    KIND,
    LEVEL,
    NONE,
    PAIR,
    PRICE,
    RANK,
    SHIFT,
    SIZE,
    STAIRS,
    STAIRS_BACK,
    TIGHT,
    TIGHTNESS,
    TURN,
    Genome,
    Links,
    Traits,
    gadgets,
)

OFFLINE_DELAY = 1e6  # of a turn, which puts it after every arrival's


class Growth(NamedTuple):
    """A blueprint of `fewest` to `vertices` vertices, as far as its blocks allow; with 0, an explicit graph.

    The `copies` stand in a row, whose ends lose their outward links, or else in a `ring`. Each takes its
    turns `pace` later than the last. With `double_cover`, a genome that has an odd cycle is replaced by its
    bipartite double cover: every type twice, and every link between the two sides. Under an online
    rule it always is, so that the even types are one side.
    """

    vertices: float = 0.0
    fewest: float = 0.0
    copies: int = 1
    ring: bool = False
    pace: float = 0.0
    double_cover: bool = False
    base: float = 2.0


class Grown(NamedTuple):
    """A type has `multiples * base ** levels` vertices. Types 2i and 2i + 1 are still the planted pairs."""

    table: LinkTable
    multiples: NDArray[np.float64]
    levels: NDArray[np.int64]
    turns: NDArray[np.uint32]
    planted: float  # the size or weight of the planted matching, or NaN if a part of it is off

    def arrays(self, base: float) -> Arrays:
        offsets = np.zeros(len(self.levels) + 1, np.int64)
        np.cumsum((self.multiples * base**self.levels).astype(np.int64), out=offsets[1:])
        return Arrays(offsets, self.table)

    def optimum(self) -> float:
        """That of the planted matching. Only in an explicit graph can a part of that be off."""
        if not math.isnan(self.planted):
            return self.planted
        mates = blossom_matching(self.table.starts, self.table.links["target"].astype(np.int32))
        return float((mates >= 0).sum() // 2)


def grow(genome: Genome, growth: Growth, algorithm: Algorithm) -> Grown:
    return grown_from(genome.links, genome.traits, growth, algorithm.uses)


def build(genome: Genome, growth: Growth, algorithm: Algorithm) -> Instance:
    return instance_of(grow(genome, growth, algorithm), growth, algorithm)


def instance_of(grown: Grown, growth: Growth, algorithm: Algorithm) -> Instance:
    starts, links = grown.table
    if not growth.vertices:  # a vertex whose links are all off is left out
        kept = np.diff(starts) > 0
        numbers = np.cumsum(kept, dtype=np.int32) - 1
        weights = links["weight"] if algorithm.uses_weights else None
        order = numbers[grown.turns[kept[grown.turns]]] if algorithm.uses_order else None
        graph = Graph(
            _labels(kept.sum()), np.r_[0, starts[1:][kept]], numbers[links["target"]], weights, order
        )
        if not algorithm.uses.online:
            return graph
        online = np.flatnonzero(kept) % 2 == 0
        of_vertices = None if weights is None else np.where(online, 1, weights[graph.starts[:-1]])
        return replace(graph, online=online, vertex_weights=of_vertices)
    names = [f"{'UV'[a % 2]}{a // 2 + 1}" for a in range(len(grown.levels))]
    base = int(growth.base)
    ends = []
    for target, by_index, earlier, later, descending, blocks, weight in links.tolist():
        kind: Kind = "staircase" if later else "staircase-back" if earlier else "pair" if by_index else "join"
        ends.append(Link(names[target], kind, descending, weight, base ** round(math.log(blocks, base))))
    types = (
        VertexType(
            name,
            int(grown.multiples[a]) * base ** int(grown.levels[a]),
            tuple(ends[starts[a] : starts[a + 1]]),
            online=algorithm.uses.online and a % 2 == 0,
            weight=ends[starts[a]].weight if algorithm.uses.online and a % 2 else 1.0,
        )
        for a, name in enumerate(names)
    )
    return Blueprint(
        tuple(types), tuple(Turn(names[a]) for a in grown.turns) if algorithm.uses_order else None
    )


def stretched(genome: Genome, power: float, sizes_too: bool) -> Genome:
    """Each number of blocks raised to this power, and with `sizes_too` each type's share of the vertices.

    The levels are rounded, and the sizes follow them: a type that outnumbered a block still does.
    """
    links, traits = genome.copy()
    levels = np.unique(np.r_[0, links[LEVEL].ravel(), 64])
    links[LEVEL] = np.round(power * links[LEVEL])
    if sizes_too:
        traits[SIZE] = 2 ** -np.interp(
            -np.log2(traits[SIZE] / traits[SIZE].max()), levels, np.round(power * levels)
        )
    return Genome(links, traits)


@lru_cache(maxsize=64)
def _labels(count: int) -> tuple[str, ...]:
    return tuple(map(str, range(count)))


@kernel
def grown_from(links: Links, traits: Traits, growth: Growth, uses: Uses) -> Grown:
    k = links.shape[1]
    table, originals, turns = _copied(links, traits, growth, uses, signed(1))
    if growth.double_cover and (uses.online or not len(two_sides(table, turns))):
        table, originals, turns = _copied(links, traits, growth, uses, signed(2))
    multiples = np.ones(k)
    levels = np.zeros(k, np.int64)
    planted = 0.0
    if growth.vertices:
        multiples, levels = _counts(links, traits, growth, len(originals) // k)
    for a in range(0, k, 2):
        value = _weight(links, traits, a, a + 1, uses)
        planted += value * multiples[a] * growth.base ** levels[a] if links[KIND, a, a + 1] > NONE else np.nan
    return Grown(table, multiples[originals], levels[originals], turns, planted * (len(originals) // k))


@kernel
def _copied(
    links: Links, traits: Traits, growth: Growth, uses: Uses, sides: int
) -> tuple[LinkTable, NDArray[np.int64], NDArray[np.uint32]]:
    """The links of all the copies, the genome's type that each type is a copy of, and the order of turns."""
    k = links.shape[1]
    types = links.shape[1] * growth.copies * sides
    end = 0
    room = (np.count_nonzero(links[KIND]) + k) * growth.copies * sides
    starts, listed = np.zeros(types + 1, np.int64), np.zeros(room, LINK)
    originals, times, by_rank = np.empty(types, np.int64), np.empty(types), np.empty(k, np.int64)
    for t in range(types):
        copy, place = divmod(t, k * sides)
        side = place % sides
        a = place if sides == 1 else _covered_by(place)
        originals[t], times[t] = a, traits[TURN, a] + copy * growth.pace if uses.order else t
        times[t] += OFFLINE_DELAY if uses.online and uses.order and t % 2 else 0.0
        by_rank[:] = -1
        for b in range(k):
            if links[KIND, a, b] > NONE:
                by_rank[links[RANK, a, b] if uses.preferences else b] = b
        for rank in range(k):
            b = by_rank[rank]
            shift = links[SHIFT, a, b] * (growth.copies > 1)
            for way in range(0 if b < 0 else 2 if b == a and shift else 1):
                far = copy + (-shift if way else shift)
                far = far % growth.copies if growth.ring else far
                if 0 <= far < growth.copies:
                    link = listed[end]
                    kind = links[KIND, a, b]
                    end = end + 1
                    link.target = far * k * sides + (b if sides == 1 else _cover_of(b, 1 - side))
                    link.by_index = kind != JOIN
                    link.later = kind == STAIRS
                    link.earlier = kind == STAIRS_BACK
                    link.descending = uses.preferences and kind != PAIR and links[DESCENDING, a, b] != 0
                    link.blocks = growth.base ** links[LEVEL, a, b] if kind == JOIN else 1.0
                    link.weight = _weight(links, traits, a, b, uses)
        starts[t + 1] = end
    return LinkTable(starts, listed[:end]), originals, np.argsort(times, kind="mergesort").astype(np.uint32)


@inlined
def _cover_of(a: int, side: int) -> int:
    """Where type `a` is on this side of the double cover, whose even types are side 0.

    A planted pair (u, v) becomes the four types u, v, v, u, so that planted partners stay side by side.
    """
    return a // 2 * 4 + (a + side) % 2 * 2 + side


@inlined
def _covered_by(place: int) -> int:
    """The genome's type that this type of the double cover is a copy of."""
    return place // 4 * 2 + (place // 2 + place) % 2


@inlined
def _weight(links: Links, traits: Traits, a: int, b: int, uses: Uses) -> float:
    """In whole thousandths, so that the prices' proof holds exactly for the decimals that are stored."""
    if not uses.weights:
        return 1.0
    if uses.online:
        return max(1, round(1000 * traits[PRICE, a if a % 2 else b])) / 1000
    prices = max(1, round(1000 * traits[PRICE, a])) + max(1, round(1000 * traits[PRICE, b]))
    return max(1, prices * links[TIGHTNESS, a, b] // TIGHT) / 1000


@kernel
def _counts(
    links: Links, traits: Traits, growth: Growth, times: int
) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """Each type's count as a multiple of its gadget's finest blocks, where each occurs so many times."""
    k = links.shape[1]
    room = growth.vertices / times
    gadget = gadgets(links)
    finest = np.zeros(k, np.int64)
    for a in range(k):
        for b in range(k):
            finest[gadget[a]] = max(finest[gadget[a]], links[LEVEL, a, b] * (links[KIND, a, b] == JOIN))
    levels = finest[gadget]
    multiples = np.empty(k)
    grains = np.empty(k)
    total = 0.0
    least = 0.0
    used = 0.0
    for a in range(k):
        grains[a] = growth.base ** levels[a]
        total, least = total + traits[SIZE, a], least + grains[a]
    for a in range(k):
        multiples[a] = max(1.0, np.floor(traits[SIZE, a] / total * room / grains[a] + 0.5))
        used += multiples[a] * grains[a]
    if used > room:
        used = 0.0
        for a in range(k):
            multiples[a] = 1 + np.floor(traits[SIZE, a] / total * max(0.0, room - least) / grains[a])
            used += multiples[a] * grains[a]
    for first in range(k):  # fill up to the floor, a gadget at a time
        step = grains[first] * np.count_nonzero(gadget == first)
        if step and used * times < growth.fewest:
            more = max(
                0.0, min(np.ceil((growth.fewest / times - used) / step), np.floor((room - used) / step))
            )
            for a in range(k):
                multiples[a] += more * (gadget[a] == first)
            used += more * step
    return multiples, levels
