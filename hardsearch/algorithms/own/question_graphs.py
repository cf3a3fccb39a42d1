"""The graphs on which a user's function is tried, to tell its versions apart. They must never change."""

import random
from functools import cache
from itertools import combinations

Edges = list[tuple[int, int]]

DENSE = 40  # the most vertices of a dense one


@cache
def graphs_of_size(n: int) -> list[Edges]:
    """Random and regular graphs on 0, ..., n - 1, sparse and dense. The most varied come first."""
    uniform = random.Random(n).random

    def below(count: int) -> int:
        return int(count * uniform())

    def scattered(count: int) -> Edges:
        return [(below(n), below(n)) for _ in range(count)]

    def tree() -> Edges:
        return [(below(v), v) for v in range(1, n)]

    half = n // 2
    width = max(2, int(n**0.5))
    path, star = [(v - 1, v) for v in range(1, n)], [(0, v) for v in range(1, n)]
    cycle = [*path, (0, n - 1)]
    graphs = [
        [(int(v * uniform() ** 4), v) for v in range(1, n)] + scattered(half),  # with hubs
        tree() + scattered(2 * n),
        [(v, half + below(n - half)) for v in range(half) for _ in range(3)],  # bipartite
        tree(),
        scattered(n),
        tree() + scattered(2),
        tree() + scattered(half),
        path,
        cycle,
        star,
        star + path + [(1, n - 1)],  # a wheel
        cycle + [(v, v + half) for v in range(half)],  # cubic, if n is even
        [(v - 1, v) for v in range(1, n) if v % width] + [(v - width, v) for v in range(width, n)],  # a grid
        [(v - step, v) for step in (1, 2, 3) for v in range(step, n)],  # a triangulation
    ]
    if n <= DENSE:
        graphs += [[pair for pair in combinations(range(n), 2) if uniform() < p] for p in (0.5, 0.8, 1)]
        graphs.append([(u, v) for u in range(half) for v in range(half, n)])
    return [sorted({(min(edge), max(edge)) for edge in edges if edge[0] != edge[1]}) for edges in graphs]
