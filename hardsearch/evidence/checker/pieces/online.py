"""Online matching. One side arrives, and each arrival takes a free neighbour at once, if it has one."""

import math
import random
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import cache
from itertools import pairwise

from hardsearch.evidence.checker.pieces.answers import rank_grid
from hardsearch.evidence.checker.pieces.graphs import Lists, Types, Weight, members, require
from hardsearch.evidence.checker.pieces.on_lists import probe, shuffled
from hardsearch.evidence.checker.pieces.on_trees import Numbered, Tree
from hardsearch.evidence.checker.pieces.on_types import probe_links

# Of an offline vertex's weight and random rank, the arrival's time, and the number of earlier arrivals that
# were adjacent to the offline vertex. The highest score is taken, and a tie goes to the lower rank.
ArrivalScore = Callable[[float, float, float, int], float]


def ranking_score(weight: float, rank: float, time: float, seen: int) -> float:
    return -rank


def aggarwal_score(weight: float, rank: float, time: float, seen: int) -> float:
    return weight * (1 - math.exp(rank - 1))


def huang_score(weight: float, rank: float, time: float, seen: int) -> float:
    def h(x: float) -> float:
        return min(1.0, math.exp(x) / 2)

    return weight * (1 - h(rank) + h(time))


def checked_arrivals(
    graph: Lists, names: list[str], arriving: list[str], offline: dict[str, Weight], in_order: bool
) -> list[int]:
    """The arrivals' numbers. If they come `in_order`, that is the start of the decision order."""
    require(sorted([*arriving, *offline]) == sorted(names), "each vertex either arrives or is offline")
    require(not in_order or names[: len(arriving)] == arriving, "the arrivals decide first, in their order")
    for v, row in enumerate(graph):
        for u, weight in row.items():
            ends = [offline[name] for name in (names[v], names[u]) if name in offline]
            require(len(ends) == 1, "every edge joins an arrival to an offline vertex")
            require(weight == ends[0], "every edge weighs what its offline end does")
    print("the sides and the weights of the offline vertices agree with the edges")
    return [v for v, name in enumerate(names) if name not in offline]


def checked_arrivals_of_types(
    types: Types, arriving: list[str], offline: dict[str, Weight], in_order: bool
) -> list[int]:
    number = {a: k for k, a in enumerate(types)}
    linked: Lists = [{number[link.to]: link.weight for link in t.links} for t in types.values()]
    checked_arrivals(linked, list(types), arriving, offline, in_order)
    return [v for v, (a, _) in enumerate(members(types)) if a not in offline]


def with_times(arrivals: list[int], in_order: bool) -> list[tuple[float, int]]:
    """An adversary's k-th arrival of n has the time (k - 1/2) / n, and a random one a uniform time."""
    if in_order:
        return [((k + 0.5) / len(arrivals), v) for k, v in enumerate(arrivals)]
    return sorted((random.random(), v) for v in arrivals)


def online_greedy(graph: Lists, arrivals: list[int]) -> Weight:
    """Each arrival takes its favourite free neighbour."""
    return probe(graph, ((v, u) for v in arrivals for u in graph[v]))


def online_greedy_on_types(types: Types, arriving: list[str]) -> Weight:
    return probe_links(types, ((a, i, types[a].links) for a, i in members(types) if a in arriving))


def online_uniform(graph: Lists, arrivals: list[int]) -> Weight:
    """Each arrival takes a random free neighbour."""
    return probe(graph, ((v, u) for v in arrivals for u in shuffled(graph[v])))


def online_by_score(graph: Lists, arrivals: list[int], in_order: bool, score: ArrivalScore) -> Weight:
    rank = [random.random() for _ in graph]
    free, seen = [True] * len(graph), [0] * len(graph)
    total: Weight = 0
    for time, v in with_times(arrivals, in_order):
        row = graph[v]
        if keys := [(-score(float(row[u]), rank[u], time, seen[u]), rank[u], u) for u in row if free[u]]:
            _, _, u = min(keys)
            free[u] = False
            total += row[u]
        for u in row:
            seen[u] += 1
    return total


def numbered_arrivals(graph: Numbered, arriving: list[str], in_order: bool) -> list[tuple[float, int]]:
    return with_times([graph.first[a] + i for a, i in members(graph.types) if a in arriving], in_order)


def online_by_scanning(types: Types, arriving: list[str], in_order: bool, score: ArrivalScore) -> Weight:
    """Every free neighbour of every arrival is scored."""
    graph = Numbered(types)
    rank = [random.random() for _ in graph.vertices]
    free, seen = [True] * len(rank), [0] * len(rank)
    total: Weight = 0
    for time, v in numbered_arrivals(graph, arriving, in_order):
        keys = []
        for start, stop, weight in graph.runs(v):
            w = float(weight)
            keys += [
                (-score(w, rank[u], time, seen[u]), rank[u], u, weight) for u in range(start, stop) if free[u]
            ]
            seen[start:stop] = [count + 1 for count in seen[start:stop]]
        if keys:
            _, _, u, weight = min(keys)
            free[u] = False
            total += weight
    return total


def online_by_firsts(
    types: Types, arriving: list[str], in_order: bool, score: ArrivalScore, by_seen: int | None
) -> Weight:
    """Of each run of neighbours, which have one weight, only the free one that comes first is scored.

    If `by_seen` is None, a vertex's score never changes, and they come in the order of their scores.
    Otherwise they come by `by_seen` times their count of earlier arrivals, and then by rank.
    """
    graph = Numbered(types)
    n = len(graph.vertices)
    rank = [random.random() for _ in range(n)]
    queue = sorted(range(n), key=rank.__getitem__)
    if by_seen is None:
        weights = {link.to: float(link.weight) for a in arriving for link in types[a].links}
        kinds = [a for a, _ in graph.vertices]
        queue.sort(key=lambda u: -score(weights[kinds[u]], rank[u], 0.5, 0) if kinds[u] in weights else 0)
    # A vertex's value is its place in the queue, plus n * by_seen * seen, plus 4 n^2 once it is matched.
    values = Tree(sorted(range(n), key=queue.__getitem__), 0, n)
    total: Weight = 0
    for time, v in numbered_arrivals(graph, arriving, in_order):
        keys = []
        for start, stop, weight in graph.runs(v):
            level, place = divmod(values.least_in(start, stop), n)
            if level < 2 * n:
                u = queue[place]
                keys.append((-score(float(weight), rank[u], time, abs(level)), rank[u], u, weight))
            if by_seen:
                values.add(start, stop, n * by_seen)
        if keys:
            _, _, u, weight = min(keys)
            values.add(u, u + 1, 4 * n * n)
            total += weight
    return total


def counts_up_to(most: int) -> list[int]:
    """All the small counts, and then ever fewer pairs of consecutive ones."""
    spread = [int(most * 0.7**k) for k in range(40)]
    return sorted(
        count for count in {*range(20), *spread, *(count - 1 for count in spread)} if 0 <= count <= most
    )


def ordered_on_grid(score: ArrivalScore, weights: Iterable[Weight], most_seen: int, by_seen: int) -> bool:
    """Whether neighbours of one weight are preferred by `by_seen` times their count, and then by rank.

    If `by_seen` is 0, only those with the same count are compared.
    """
    counts = counts_up_to(most_seen)
    ranks = rank_grid(30 if most_seen else 500)
    rows = [[(rank, seen) for rank in ranks] for seen in counts[:: by_seen or 1]]
    if by_seen:
        rows = [[neighbour for row in rows for neighbour in row]]
    return all(
        first <= second
        for weight in map(float, weights)
        for time in rank_grid(8)
        for row in rows
        for first, second in pairwise((-score(weight, rank, time, seen), rank) for rank, seen in row)
    )


def assume_ordered(
    score: ArrivalScore, weights: Iterable[Weight], most_seen: int, by_seen: int, in_words: str
) -> None:
    require(ordered_on_grid(score, weights, most_seen, by_seen), in_words)
    print(f"ASSUMED: {in_words}, which was tested only on a grid")


def expected_online(
    graph: Lists, arrivals: list[int], in_order: bool, score: ArrivalScore, counts_seen: bool
) -> Fraction:
    """For a score that never rises with the rank, and that ignores the time if that is random.

    Each choice must rest on the order of the ranks alone, and not on their values. That is checked. The
    ranks are shown from the best down, and only as far as the next choice needs.
    """

    def contenders(v: int, waiting: frozenset[int], free: frozenset[int]) -> list[int]:
        """The free neighbours among which the lowest rank wins."""
        time = (len(arrivals) - len(waiting) + 0.5) / len(arrivals)
        kinds = {
            u: (float(w), counts_seen * len(graph[u].keys() - waiting))
            for u, w in graph[v].items()
            if u in free
        }
        spans = {
            u: [score(w, rank, time, seen) for rank in (2**-40, 1 - 2**-40)] for u, (w, seen) in kinds.items()
        }
        high, low = max(spans.values(), default=[0, 0])
        best = [u for u in spans if spans[u] == [high, low]]
        alike = high == low or len({kinds[u] for u in best}) == 1
        apart = all(spans[u][0] < low for u in spans if u not in best)
        require(alike and apart, "only the order of the ranks decides")
        return best

    @cache
    def expected(waiting: frozenset[int], free: frozenset[int], shown: tuple[int, ...]) -> Fraction:
        if not free:
            return Fraction()
        coming = [min(waiting)] if in_order else waiting
        totals = [choosing(v, contenders(v, waiting, free), waiting, free, shown) for v in coming]
        return sum(totals, Fraction()) / len(totals)

    def choosing(
        v: int, best: list[int], waiting: frozenset[int], free: frozenset[int], shown: tuple[int, ...]
    ) -> Fraction:
        if len(best) > 1 and not set(best).intersection(shown):
            totals = [choosing(v, best, waiting, free, (*shown, u)) for u in free.difference(shown)]
            return sum(totals, Fraction()) / len(totals)
        taken = next((u for u in (*shown, *best) if u in best), None)
        later = waiting - {v}
        left = frozenset(u for u in free if u != taken and not later.isdisjoint(graph[u]))
        gain = 0 if taken is None else graph[v][taken]
        return gain + expected(later, left, tuple(u for u in shown if u in left))

    return expected(frozenset(arrivals), frozenset(u for v in arrivals for u in graph[v]), ())
