"""Large changes that make a trial's starting point out of earlier finds."""

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike, NDArray

from hardsearch.search.genomes.genome import (
    JOIN,
    KIND,
    LEVEL,
    NONE,
    OFF,
    PAIR,
    RANK,
    SIZE,
    TIGHT,
    TIGHTNESS,
    Genome,
    bare,
    gadgets,
    reranked,
    select,
)


def resize(genome: Genome, pairs: int, rng: Generator) -> Genome:
    """Grow by a pair of types at a time, new or copied, or drop pairs, the small ones first."""
    while genome.types < 2 * pairs:
        if rng.random() < 0.6:
            genome = _copy_part(genome, _both_ends([rng.integers(genome.types // 2)]), rng)
        else:
            genome = _beside(genome, bare(1))
            genome.traits[SIZE, -2:] = genome.traits[SIZE, rng.integers(genome.types - 2)] * rng.uniform(
                0.1, 1
            )
    while genome.types > 2 * pairs:
        odds = 1 / genome.traits[SIZE, ::2]
        dropped = rng.choice(len(odds), p=odds / odds.sum())
        genome = select(genome, _both_ends(np.delete(np.arange(len(odds)), dropped)))
    return genome


def duplicate(genome: Genome, pairs: int, rng: Generator) -> Genome:
    """Add a copy of a connected part of up to this many pairs, linked as the original is."""
    return _copy_part(genome, _part(genome, pairs, rng), rng)


def splice(host: Genome, donor: Genome, pairs: int, across: int, rng: Generator) -> Genome:
    """Add a part of `donor`, whose links to the rest become links of kind `across` to the host's hubs."""
    part = _part(donor, pairs, rng)
    child = _beside(host, select(donor, part))
    keys = child.links[RANK].astype(float)
    keys[host.types :, host.types :] = donor.links[RANK][np.ix_(part, part)]
    degrees = (host.links[KIND] != NONE).sum(axis=1) ** 2
    for outside in np.setdiff1d(np.arange(donor.types), part):
        odds = degrees * (np.arange(host.types) % 2 == outside % 2)  # the same side, in case there are sides
        hub = rng.choice(host.types, p=odds / odds.sum())
        for place in np.flatnonzero(donor.links[KIND, part, outside]):
            new = host.types + place
            child.links[KIND, new, hub] = child.links[KIND, hub, new] = across
            child.links[TIGHTNESS, new, hub] = child.links[TIGHTNESS, hub, new] = TIGHT
            level = donor.links[LEVEL, part[place], outside]
            child.links[LEVEL, new, hub] = child.links[LEVEL, hub, new] = level
            keys[new, hub] = donor.links[RANK, part[place], outside]
            keys[hub, new] = rng.uniform(-1, keys[hub, hub ^ 1])
    return reranked(child.links, child.traits, keys)


def lift(graph: Genome, bipartite: bool, rng: Generator) -> Genome:
    """Make a gadget of a small graph: its hubs are joined across the copies."""
    links = graph.links.copy()
    keys = graph.links[RANK].astype(float)
    links[KIND, links[KIND] == OFF] = PAIR
    degrees = (links[KIND] != NONE).sum(axis=1)
    hubs = np.argsort(-degrees - rng.random(graph.types))[: rng.integers(1, 4)]
    for hub in hubs:
        for other in np.flatnonzero(links[KIND, hub]):
            if other != hub ^ 1 and (other in hubs or degrees[other] > 2) and rng.random() < 0.8:
                links[KIND, hub, other] = links[KIND, other, hub] = JOIN
        if not bipartite and rng.random() < 0.5:
            links[KIND, hub, hub], links[TIGHTNESS, hub, hub] = JOIN, TIGHT
            keys[hub, hub] = rng.uniform(-1, keys[hub, hub ^ 1])
    return reranked(links, graph.traits, keys)


def thinned(genome: Genome, rng: Generator) -> Genome:
    """Without one of the links that are not planted, if it has one."""
    links = genome.links.copy()
    if spare := [(a, b) for a, b in np.argwhere(links[KIND]) if b != a ^ 1]:
        a, b = spare[rng.integers(len(spare))]
        links[KIND, a, b] = links[KIND, b, a] = NONE
    return reranked(links, genome.traits)


def _both_ends(pairs: ArrayLike) -> NDArray[np.int64]:
    return (2 * np.asarray(pairs)[:, None] + [0, 1]).ravel()


def _part(genome: Genome, pairs: int, rng: Generator) -> NDArray[np.int64]:
    """The types of up to this many pairs that hang together by pair links, or failing that by joins."""
    count = genome.types // 2
    kinds = genome.links[KIND].reshape(count, 2, count, 2)
    paired, linked = (kinds == PAIR).any(axis=(1, 3)), kinds.any(axis=(1, 3))
    chosen = [int(rng.integers(count))]
    while len(chosen) < pairs:
        near = [np.setdiff1d(np.flatnonzero(ties[chosen].any(axis=0)), chosen) for ties in (paired, linked)]
        options = near[0] if len(near[0]) else near[1]
        if not len(options):
            break
        chosen.append(int(rng.choice(options)))
    return _both_ends(chosen)


def _beside(first: Genome, second: Genome) -> Genome:
    k = first.types
    links = np.zeros((len(first.links), k + second.types, k + second.types), np.int16)
    links[:, :k, :k], links[:, k:, k:] = first.links, second.links
    return Genome(links, np.hstack([first.traits, second.traits]))


def _copy_part(genome: Genome, part: NDArray[np.int64], rng: Generator) -> Genome:
    """A gadget that is copied whole shares its size with the copy, which leaves the ratio about as it was."""
    k = genome.types
    types = np.r_[np.arange(genome.types), part]
    links, traits = genome.links[:, types][:, :, types], genome.traits[:, types]
    copies = np.arange(k, len(types))
    for rows, columns in ((part, copies), (copies, part)):
        between = links[KIND][np.ix_(rows, columns)]
        links[KIND][np.ix_(rows, columns)] = np.where(between == JOIN, JOIN, NONE)
    gadget = gadgets(genome.links)
    if (genome.links[KIND] == JOIN).any():
        whole = np.isin(gadget[types], np.setdiff1d(gadget, np.delete(gadget, part)))
        traits[SIZE, whole] /= 2
    return reranked(links, traits, links[RANK] + (np.arange(len(types)) >= k) * rng.choice([-0.5, 0.5]))
