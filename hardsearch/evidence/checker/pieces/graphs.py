"""Building a graph from preference lists or from types."""

from fractions import Fraction
from typing import NamedTuple

Weight = int | Fraction
# For each vertex, {neighbour: weight}, favourite first. Vertices count from 0 in the decision order.
Lists = list[dict[int, Weight]]


def require(condition: bool, claim: str) -> None:
    if not condition:
        raise SystemExit(f"FAILED: it is not true that {claim}")


def from_preferences(preferences: dict[str, list[str]], weights: dict[tuple[str, str], str]) -> Lists:
    number = {label: v for v, label in enumerate(preferences)}
    weight = {frozenset(edge): Fraction(text) for edge, text in weights.items()}
    graph: Lists = [
        {number[b]: weight.get(frozenset((a, b)), 1) for b in row} for a, row in preferences.items()
    ]
    simple = all(u != v and v in graph[u] for v, row in enumerate(graph) for u in row)
    require(simple, "the lists describe a simple undirected graph")
    return graph


class Link(NamedTuple):
    """A type's neighbours in the type `to`. The lowest index is the favourite, unless `descending`.

    A join in k `blocks` cuts both types into k equal parts, and joins part j to part j.
    """

    to: str
    kind: str
    descending: bool = False
    weight: Weight = 1
    blocks: int = 1


class Type(NamedTuple):
    """Vertices that rank their links alike. In a fixed order, index 0 is first unless `descending`."""

    size: int
    links: list[Link]
    descending: bool = False


Types = dict[str, Type]


def reach(types: Types, a: str, i: int, link: Link) -> range:
    """The indices that vertex i of type a reaches by a link."""
    n = types[link.to].size
    if link.kind == "join":
        block, width = i * link.blocks // types[a].size, n // link.blocks
        return range(block * width, (block + 1) * width)
    return {"pair": range(i, i + 1), "staircase": range(i, n), "staircase-back": range(i + 1)}[link.kind]


def members(types: Types) -> list[tuple[str, int]]:
    """Every vertex as its type and index, in the decision order."""
    return [(a, i) for a, t in types.items() for i in range(t.size)[:: -1 if t.descending else 1]]


def check_links(types: Types) -> None:
    for a, t in types.items():
        for link in t.links:
            kind = {"staircase": "staircase-back", "staircase-back": "staircase"}.get(link.kind, link.kind)
            back = [(k.kind, k.weight, k.blocks) for k in types[link.to].links if k.to == a]
            by_index = a != link.to and t.size == types[link.to].size
            fits = t.size % link.blocks == 0 if link.kind == "join" else by_index
            require(
                fits and back == [(kind, link.weight, link.blocks)],
                f"{a!r} and {link.to!r} agree on their link",
            )


def from_types(types: Types) -> Lists:
    check_links(types)
    number = {vertex: v for v, vertex in enumerate(members(types))}
    return [
        {
            number[link.to, j]: link.weight
            for link in types[a].links
            for j in reach(types, a, i, link)[:: -1 if link.descending else 1]
            if (link.to, j) != (a, i)
        }
        for a, i in number
    ]


def first_side(graph: Lists) -> list[int]:
    """The side of a bipartite graph that holds each component's first vertex."""
    side: dict[int, int] = {}
    for root in range(len(graph)):
        queue = [] if root in side else [root]
        side.setdefault(root, 0)
        for v in queue:
            for u in graph[v]:
                if u not in side:
                    side[u] = 1 - side[v]
                    queue.append(u)
                require(side[u] != side[v], "the graph is bipartite")
    return [v for v in range(len(graph)) if side[v] == 0]
