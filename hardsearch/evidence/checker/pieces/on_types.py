"""One execution of each algorithm on types, without a list of the edges."""

import random
from array import array
from bisect import bisect_left, bisect_right
from collections import OrderedDict
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from itertools import accumulate

from hardsearch.evidence.checker.pieces.graphs import Link, Types, Weight, first_side, members, reach
from hardsearch.evidence.checker.pieces.on_lists import shuffled


class Free:
    """The unmatched vertices, as the sorted indices of each type. A link reaches one range of them."""

    def __init__(self, types: Types) -> None:
        self.types = types
        self.indices = {a: array("i", range(t.size)) for a, t in types.items()}

    def stretch(self, a: str, i: int, link: Link) -> range:
        """Where in `indices[link.to]` the free neighbours of vertex i of type a are."""
        reached = reach(self.types, a, i, link)
        indices = self.indices[link.to]
        return range(bisect_left(indices, reached.start), bisect_left(indices, reached.stop))

    def has(self, a: str, i: int) -> bool:
        place = bisect_left(self.indices[a], i)
        return place < len(self.indices[a]) and self.indices[a][place] == i

    def take(self, a: str, i: int) -> bool:
        """Remove vertex i of type a, and say whether it was free."""
        if found := self.has(a, i):
            del self.indices[a][bisect_left(self.indices[a], i)]
        return found

    def degree(self, a: str, i: int) -> int:
        """The number of free neighbours of a free vertex. A type's link to itself reaches the vertex too."""
        return sum(len(self.stretch(a, i, link)) - (link.to == a) for link in self.types[a].links)

    def random_neighbour(self, a: str, i: int) -> tuple[str, int]:
        """A uniform free neighbour of a vertex that has one."""
        options = [(link.to, self.stretch(a, i, link)) for link in self.types[a].links]
        while True:
            [(b, positions)] = random.choices(options, [len(s) for _, s in options])
            if (neighbour := (b, self.indices[b][random.choice(positions)])) != (a, i):
                return neighbour


def in_random_order(types: Types) -> Iterator[tuple[str, int]]:
    """Every vertex as its type and index. They are shuffled as numbers, which take little memory."""
    names = list(types)
    firsts = [0, *accumulate(t.size for t in types.values())]
    numbers = array("i", range(firsts[-1]))
    random.shuffle(numbers)
    for v in numbers:
        a = bisect_right(firsts, v) - 1
        yield names[a], firsts[a + 1] - 1 - v if types[names[a]].descending else v - firsts[a]


def probe_links(types: Types, probes: Iterable[tuple[str, int, list[Link]]]) -> Weight:
    """Each vertex in turn, if it is free, takes its favourite free neighbour by the links given."""
    free = Free(types)
    total: Weight = 0
    for a, i, links in probes:
        for link in links if free.has(a, i) else []:
            places = free.stretch(a, i, link)[:: -1 if link.descending else 1]
            favourites = (free.indices[link.to][place] for place in places)
            if (j := next((j for j in favourites if (link.to, j) != (a, i)), None)) is not None:
                free.take(a, i)
                free.take(link.to, j)
                total += link.weight
                break
    return total


def rdo_on_types(types: Types) -> Weight:
    """In random order, each free vertex takes its favourite free neighbour."""
    return probe_links(types, ((a, i, types[a].links) for a, i in in_random_order(types)))


def random_choices(types: Types, order: Iterable[tuple[str, int]]) -> int:
    """In this order, each free vertex takes a random free neighbour. One that finds none never will."""
    free = Free(types)
    size = 0
    for a, i in order:
        if free.take(a, i) and (
            options := [(k.to, s) for k in types[a].links if (s := free.stretch(a, i, k))]
        ):
            b, positions = random.choices(options, [len(s) for _, s in options])[0]
            del free.indices[b][random.choice(positions)]
            size += 1
    return size


def ranked_choices(types: Types, order: list[tuple[str, int]] | None) -> int:
    """Each free vertex takes its free neighbour of lowest random rank. Without an order, they go by rank."""
    ranked = shuffled(members(types))
    ranks: dict[str, OrderedDict[int, int]] = {a: OrderedDict() for a in types}  # free vertices, best first
    for rank, (a, i) in enumerate(ranked):
        ranks[a][i] = rank
    free = Free(types)
    size = 0

    def best(a: str, i: int, link: Link, positions: range) -> tuple[int, str, int]:
        rank = ranks[link.to]
        reached = reach(types, a, i, link)
        if len(positions) ** 2 < len(rank):  # both ways give the same vertex; this one is quicker for a few
            j = min(free.indices[link.to][positions.start : positions.stop], key=rank.__getitem__)
        else:
            j = next(j for j in rank if j in reached)
        return rank[j], link.to, j

    for a, i in order or ranked:
        if free.take(a, i):
            del ranks[a][i]
            if options := [best(a, i, link, s) for link in types[a].links if (s := free.stretch(a, i, link))]:
                _, b, j = min(options)
                free.take(b, j)
                del ranks[b][j]
                size += 1
    return size


def random_edges(free: Free) -> Iterator[list[tuple[str, int]]]:
    """Each time it is asked, a uniform edge between the vertices that are then free, while there is one.

    A vertex drawn in proportion to its degree, with a uniform neighbour, is a uniform edge. They are drawn
    in an earlier copy of the graph, and skipped if an end has gone since. The copy is renewed now and then.
    """
    vertices = members(free.types)
    while vertices := [(a, i) for a, i in vertices if free.has(a, i) and free.degree(a, i)]:
        earlier = copy(free)
        earlier.indices = {a: copy(indices) for a, indices in free.indices.items()}
        degrees = [earlier.degree(a, i) for a, i in vertices]
        for vertex in random.choices(vertices, degrees, k=2 * len(vertices)):
            if free.has(*vertex) and free.has(*(neighbour := earlier.random_neighbour(*vertex))):
                yield [vertex, neighbour]


def random_edge_on_types(types: Types) -> int:
    """Take a uniform edge between free vertices, again and again."""
    free = Free(types)
    size = 0
    for vertex, neighbour in random_edges(free):
        free.take(*vertex)
        free.take(*neighbour)
        size += 1
    return size


def weighted_greedy_on_types(types: Types) -> Weight:
    """Heaviest edge first. The sort is stable, so ties go by decision order and then by preference."""
    probes = [(a, i, [link]) for a, i in members(types) for link in types[a].links]
    return probe_links(types, sorted(probes, key=lambda probe: -probe[2][0].weight))


def perturbed_greedy_on_types(types: Types, g: Callable[[float], float], ranked: Iterable[str]) -> Weight:
    """Each vertex of the `ranked` types draws a rank y, and its edges go by falling (1 - g(y)) * weight.

    The sort is stable, so ties go by rank and then by preference.
    """
    ranks = sorted((random.random(), a, i) for a in ranked for i in range(types[a].size))
    probes = [((1 - g(y)) * link.weight, a, i, link) for y, a, i in ranks for link in types[a].links]
    probes.sort(key=lambda probe: -probe[0])
    return probe_links(types, ((a, i, [link]) for _, a, i, link in probes))


def first_types(types: Types) -> list[str]:
    """The types on the side that holds each component's first type."""
    names = list(types)
    return [names[a] for a in first_side([{names.index(k.to): 1 for k in t.links} for t in types.values()])]
