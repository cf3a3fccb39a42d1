"""A blueprint's optimum from its types alone, at a cost that does not depend on their counts.

Take every link for a whole join. A matching is then just a number of edges for each link, which is a
b-matching of the types, and the best one is an upper bound. It is reached if those of its links that are not
whole joins close no odd cycle. Spread evenly over their edges, they are a fractional matching of a bipartite
graph, which rounds to a true one of no less weight that uses as many vertices of each type. The whole joins
then take any vertices that are left.

Where that fails, the blueprint may still be copies of a smaller one, or be cut along its blocks.
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import count, islice, product

import rustworkx

from hardsearch.instances.blueprint import Blueprint, VertexType
from hardsearch.instances.caps import MAX_TYPES
from hardsearch.instances.graph import decimal
from hardsearch.instances.links import JOIN, Link
from hardsearch.instances.sides import lasting_side
from hardsearch.instances.weighted_blossom import heaviest_pairs, whole_numbers

MAX_CUT_LINKS = 20_000

Ends = tuple[int, int]
"""The numbers a <= b of a link's types."""


def optimum_of_types(blueprint: Blueprint, weighted: bool) -> Fraction | None:
    """The value of the best b-matching, or None if the graph may have no such matching."""
    links = {(a, b): link for a, b, link in blueprint.each_link() if blueprint.link_edges(a, link)}
    values = {ends: decimal(link.weight if weighted else 1) for ends, link in links.items()}
    weights = dict(zip(values, whole_numbers(list(values.values())), strict=True))
    counts = [t.count for t in blueprint.types]
    if (names := lasting_side(blueprint)) is not None:
        left = {blueprint.index[name] for name in names}
        amounts = _transport(counts, weights, [(a, b) if a in left else (b, a) for a, b in links])
    else:
        arcs = sorted({arc for a, b in links for arc in ((a, b), (b, a))})
        twice = _transport(counts, weights, arcs)  # the best fractional matching, in halves
        amounts = _improved(counts, weights, Counter({ends: twice[ends] // 2 for ends in links}))
    narrow: rustworkx.PyGraph[None, None] = rustworkx.PyGraph()
    narrow.extend_from_edge_list([ends for ends in +amounts if links[ends].pattern != JOIN])
    if not rustworkx.is_bipartite(narrow):
        return None
    return sum((values[ends] * amount for ends, amount in amounts.items()), Fraction())


def _transport(counts: list[int], weights: Mapping[Ends, int], arcs: list[Ends]) -> Counter[Ends]:
    """The heaviest flow along the arcs, by link, where each type sends and receives at most its count."""
    import networkx as nx

    network = nx.DiGraph()
    for a, b in arcs:
        network.add_edge("hub", ("from", a), capacity=counts[a])
        network.add_edge(("from", a), ("to", b), weight=-weights[min(a, b), max(a, b)])
        network.add_edge(("to", b), "hub", capacity=counts[b])
    flow = nx.network_simplex(network)[1]
    amounts = Counter[Ends]()
    for a, b in arcs:
        amounts[min(a, b), max(a, b)] += flow["from", a]["to", b]
    return amounts


def _improved(counts: list[int], weights: Mapping[Ends, int], amounts: Counter[Ends]) -> Counter[Ends]:
    """The best b-matching, from one that is nearly so."""
    while True:
        changed = _best_exchange(counts, weights, amounts)
        if sum(weight * (changed[ends] - amounts[ends]) for ends, weight in weights.items()) == 0:
            return amounts
        amounts = changed


def _best_exchange(counts: list[int], weights: Mapping[Ends, int], amounts: Counter[Ends]) -> Counter[Ends]:
    """The best b-matching that gives new partners to at most two vertices of each type.

    That gains whenever anything can, since a shortest alternating path or cycle that gains visits no type
    more than twice. It is a matching in a small graph. Each type has two *ports*, between which the new edges
    run. A port is taken up by its *guard*, unless the guard takes a free vertex of that type, or an end of an
    old edge, which is then given up. A guard's edges outweigh all others, so it is always matched.
    """
    number = count()
    ports = [(next(number), next(number)) for _ in counts]
    meaning = {
        (v, u): (a, b) for a, b in weights for v, u in ([ports[a]] if a == b else product(ports[a], ports[b]))
    }
    rest = amounts.copy()
    free = list(counts)
    offered: list[list[int]] = [[] for _ in counts]
    for ends, amount in amounts.items():
        for a in ends:
            free[a] -= amount
        for _ in range(min(2, amount)):
            old = next(number), next(number)
            meaning[old] = ends
            rest[ends] -= 1
            for a, v in zip(ends, old, strict=True):
                offered[a].append(v)
    edges = [(v, u, weights[ends]) for (v, u), ends in meaning.items()]
    heavy = 2 * max(weights.values())
    for a, vertices in enumerate(offered):
        vertices += islice(number, min(2, free[a]))
        for port in ports[a]:
            guard = next(number)
            edges += [(v, guard, heavy) for v in (port, *vertices)]
    pairs = ((min(pair), max(pair)) for pair in heaviest_pairs(next(number), edges))
    return rest + Counter(meaning[pair] for pair in pairs if pair in meaning)


def separate_parts(blueprint: Blueprint) -> Iterator[tuple[int, Blueprint]]:
    """The blueprint as so many disjoint copies of each of some others, without its isolated vertices."""
    for group in blueprint.connected(lambda link: True):
        if not any(blueprint.link_edges(a, link) for a in group for link in blueprint.types[a].links):
            continue
        types = [blueprint.types[a] for a in sorted(group)]
        copies = math.gcd(*(1 if k.pattern.stepped else k.stretches(t.count) for t in types for k in t.links))
        smaller = (
            VertexType(t.name, t.count // copies, tuple(_in_fewer_blocks(k, copies) for k in t.links))
            for t in types
        )
        yield copies, Blueprint(tuple(smaller))


def cut_along_blocks(blueprint: Blueprint) -> Blueprint | None:
    """The same graph with a type for each of its largest blocks. None without blocks, or with too many."""
    types = blueprint.types
    blocks = min((link.blocks for t in types for link in t.links if link.blocks > 1), default=1)
    pieces: dict[str, int] = {}
    for gadget in blueprint.gadgets:
        is_cut = any(link.blocks > 1 for a in gadget for link in types[a].links)
        pieces |= {types[a].name: blocks if is_cut else 1 for a in gadget}
    links = sum(pieces[t.name] * (1 if k.blocks > 1 else pieces[k.to]) for t in types for k in t.links)
    if blocks == 1 or sum(pieces.values()) > MAX_TYPES or links > MAX_CUT_LINKS:
        return None

    def links_of(owner: VertexType, i: int) -> Iterator[Link]:
        for link in owner.links:
            pattern = link.pattern
            for j in range(pieces[link.to]):
                if pattern == JOIN or (pattern.later and j > i) or (pattern.earlier and j < i):
                    yield Link(f"{link.to}.{j}", "join", weight=link.weight)
                elif j == i:
                    yield replace(_in_fewer_blocks(link, blocks), to=f"{link.to}.{j}")

    return Blueprint(
        tuple(
            VertexType(f"{t.name}.{i}", t.count // pieces[t.name], tuple(links_of(t, i)))
            for t in types
            for i in range(pieces[t.name])
        )
    )


def _in_fewer_blocks(link: Link, factor: int) -> Link:
    return link if link.blocks == 1 else replace(link, blocks=link.blocks // factor)
