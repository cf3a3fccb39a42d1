"""The genome of a given instance, for a search that starts from it."""

import math

import numpy as np

from hardsearch.algorithms.algorithm import Algorithm
from hardsearch.instances import Graph, Instance
from hardsearch.instances import links as patterns
from hardsearch.instances.arrays import link_table, lower_lists
from hardsearch.instances.arrivals import online_vertices
from hardsearch.instances.optimum import maximum_matching, perfect_type_pairs
from hardsearch.instances.sides import type_sides
from hardsearch.kernels.values import Values
from hardsearch.search.genomes.genome import (
    JOIN,
    KIND,
    MAX_TYPES,
    PAIR,
    PLANES,
    PRICE,
    SHIFT,
    STAIRS,
    STAIRS_BACK,
    TIGHT,
    TIGHTNESS,
    Genome,
    select,
)
from hardsearch.search.hints import hints_for

HEAVIEST = 8.0  # weights are kept in thousandths, and prices up to 10


def encode(
    instance: Instance, algorithm: Algorithm, base: float | None = None, any_link: bool = False
) -> Genome | None:
    """The genome that builds this instance up to names, or None where there is none.

    Block joins need a `base`, and get the nearest power of it. The perfect matching must be made of pair
    links, unless it may lie in `any_link`.
    """
    encoded = encode_with_places(instance, algorithm, base, any_link)
    return encoded[0] if encoded else None


def encode_with_places(
    instance: Instance, algorithm: Algorithm, base: float | None, any_link: bool
) -> tuple[Genome, list[int]] | None:
    """The same, with the number that each of the genome's types has among the instance's types or
    vertices."""
    if instance.stochastic:
        return None
    instance = algorithm.given(instance)
    weighted = algorithm.uses_weights and instance.weighted
    if isinstance(instance, Graph):
        pairs = [(v, int(u)) for v, u in enumerate(maximum_matching(instance, weighted)) if v < u]
        table = lower_lists(instance).table
        sizes = np.ones(instance.vertices)
        sides = None if instance.sides is None else instance.sides.tolist()
        turns = instance.decision_order.argsort() / instance.vertices
    else:
        takes = {patterns.PAIR, patterns.JOIN, patterns.BLOCK_JOIN if base else patterns.JOIN}
        if hints_for(algorithm).takes_staircases:
            takes |= {patterns.STAIRCASE, patterns.STAIRCASE_BACK}
        if not instance.patterns <= takes or len(instance.types) > MAX_TYPES:
            return None
        pairs = perfect_type_pairs(instance, weighted) or []
        table = link_table(instance, takes, "a genome")
        sizes = np.array([t.count / instance.vertices for t in instance.types])
        sides = (found := type_sides(instance)) and [side.first for side in found]
        turns = np.argsort([instance.index[turn.type] for turn in instance.turns]) / len(sizes)
    if algorithm.uses.online:
        online = (
            online_vertices(instance) if isinstance(instance, Graph) else [t.online for t in instance.types]
        )
        sides = [int(not arrives) for arrives in online]
    k = len(sizes)
    listed = table.links
    owners = np.repeat(np.arange(k), np.diff(table.starts))
    links = np.zeros((PLANES, k, k), np.int16)
    links[:SHIFT, owners, listed["target"]] = (
        np.select(
            [listed["later"], listed["earlier"], listed["by_index"]], [STAIRS, STAIRS_BACK, PAIR], JOIN
        ),
        np.arange(len(listed)) - table.starts[owners],
        listed["descending"],
        np.full(len(listed), TIGHT),
        np.round(np.log(listed["blocks"]) / math.log(base or 2)),
    )
    if 2 * len(pairs) != k or any(a == b or not (any_link or links[KIND, a, b] == PAIR) for a, b in pairs):
        return None
    order = [a for pair in pairs for a in (pair[::-1] if sides and sides[pair[0]] else pair)]
    genome = select(Genome(links, np.array([sizes, np.full(k, 0.5), turns])), order)
    weights = np.zeros((k, k))
    weights[owners, listed["target"]] = listed["weight"] / listed["weight"].max()
    weights = weights[np.ix_(order, order)]
    if algorithm.uses.online:
        genome.traits[PRICE] = (HEAVIEST * weights.max(axis=1)).clip(1e-3)
    priced = _priced(genome, weights) if weighted and not algorithm.uses.online else genome
    return (priced, order) if priced else None


def _priced(genome: Genome, weights: Values) -> Genome | None:
    """Prices come from a linear program, which makes the links as tight as it can. So near ties are kept."""
    from scipy.optimize import linprog

    a, b = np.nonzero(genome.links[KIND])
    ends, weights = np.eye(genome.types)[a] + np.eye(genome.types)[b], HEAVIEST * weights[a, b]
    planted = a ^ 1 == b
    prices = linprog((1 / weights) @ ends, -ends, 1e-6 - weights, ends[planted], weights[planted])
    if not prices.success:
        return None
    genome.traits[PRICE] = prices.x.clip(1e-3)
    tightness = (TIGHT * weights / (ends @ genome.traits[PRICE])).round().clip(1, TIGHT)
    genome.links[TIGHTNESS, a, b] = np.where(planted, TIGHT, tightness)
    return genome
