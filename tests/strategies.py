"""Hypothesis strategies for small instances."""

from functools import cache
from itertools import combinations, combinations_with_replacement

from hypothesis import strategies as st

from hardsearch.instances import Blueprint, Graph, Link, Turn, VertexType
from hardsearch.instances.links import BLOCK_JOIN, KINDS

WEIGHTS = st.sampled_from([0.1, 0.5, 1.0, 1.25, 2.0, 3.7])
_orders = cache(lambda n: st.permutations(range(n)))  # a new strategy costs more than a draw


def _shuffled(draw, items):
    return [items[k] for k in draw(_orders(len(items)))]


@st.composite
def graphs(draw, max_vertices=8, bipartite=False, weighted=False):
    """A graph with random preferences and a random decision order."""
    n = draw(st.integers(2, max_vertices))
    possible = [(v, u) for v, u in combinations(range(n), 2) if (v + u) % 2 or not bipartite]
    edges = [edge for edge in possible if draw(st.booleans())] or possible[:1]
    lists = {v: _shuffled(draw, [a + b - v for a, b in edges if v in (a, b)]) for v in range(n)}
    weights = {edge: draw(WEIGHTS) for edge in edges} if weighted else None
    return Graph.from_preferences(lists, weights=weights, order=draw(_orders(n)))


@st.composite
def blueprints(
    draw, max_types=5, counts=(1, 2, 3, 5), kinds=tuple(KINDS), bipartite=False, weighted=False, blocks=(1,)
):
    """A blueprint with every kind of link that its counts allow, and a random decision order.

    `blocks` divide one another.
    """
    k = draw(st.integers(2, max_types))
    two_counts = draw(st.tuples(st.sampled_from(counts), st.sampled_from(counts)))
    sizes = [draw(st.sampled_from(two_counts)) for _ in range(k)]
    links = [[] for _ in range(k)]
    for a, b in combinations_with_replacement(range(k), 2):
        if (bipartite and (a + b) % 2 == 0) or ((a, b) != (0, 1) and draw(st.booleans())):
            continue
        kind = draw(st.sampled_from(kinds)) if a != b and sizes[a] == sizes[b] else "join"
        weight = draw(WEIGHTS) if weighted else 1.0
        fitting = tuple(cut for cut in blocks if kind == "join" and sizes[a] % cut == sizes[b] % cut == 0)
        cut = draw(st.sampled_from(fitting)) if fitting[1:] else 1
        links[a].append(Link(f"T{b}", kind, kind != "pair" and draw(st.booleans()), weight, cut))
        if a != b:
            links[b].append(
                Link(f"T{a}", KINDS[kind].opposite, kind != "pair" and draw(st.booleans()), weight, cut)
            )
    types = tuple(VertexType(f"T{a}", sizes[a], tuple(_shuffled(draw, links[a]))) for a in range(k))
    return Blueprint(types, tuple(Turn(t.name, draw(st.booleans())) for t in _shuffled(draw, types)))


def block_blueprints(**options):
    """Blueprints with at least one block join, down to blocks of one vertex."""
    drawn = blueprints(**{"counts": (2, 4, 6, 8, 12), "blocks": (1, 2, 4)} | options)
    return drawn.filter(lambda blueprint: BLOCK_JOIN in blueprint.patterns)
