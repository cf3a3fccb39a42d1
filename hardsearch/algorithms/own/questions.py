"""The questions that tell two versions of a rule apart, for each way to write one. They must never change.

Answers are rounded, so that the last bits of a library's `exp` or `pow` do not count. Randomness comes from
Python's `random()` and NumPy's `RandomState`, whose streams are promised to stay as they are.

A rule is asked at each evaluation, for 2 to 10 ms. An error counts as an answer, and what it prints is
dropped.

- An adaptive rule is asked about all pairs of degrees up to 32, each degree up to 2,048 at either end, and
  some up to 2^24. The order of the priorities counts, and the chances to 10 digits.
- A score is asked about each end's rank in 2,048 bands, at weight 1 and at 2,048 weights from 1e-18 to 1e18.
  The scores count to 6 digits, and so does the order of those in a row, which shows how ties are broken.
- An online rule is asked likewise, with either of the two ranks for the time, and with `seen` up to 4,095.
- A vertex-iterative function gives its orders on about 60 graphs of up to 1,100 vertices.
"""

import math
import random
from functools import cache, lru_cache, partial
from itertools import product
from numbers import Real
from typing import Any

import numpy as np

from hardsearch.algorithms.own.degrees import as_odds
from hardsearch.algorithms.own.question_graphs import Edges, graphs_of_size
from hardsearch.instances import Graph
from hardsearch.rules import DegreeTable
from hardsearch.rules.online_score import ARGUMENTS
from hardsearch.usercode.identity import Round, answers_to, digest, rounded

CHANCE_BITS = 34  # which tell any two simple fractions apart
SCORE_BITS = 22
TIE = 2.0**-46  # two scores that are relatively so close may differ by rounding alone
RANKS = 2048  # narrow bands of [0, 1], in each of which both ends' ranks are tried


def table_digest(table: DegreeTable) -> str:
    """Priorities count by their order alone, as they do in a run."""
    order = np.unique(table.priorities.ravel(), return_inverse=True)[1]
    return digest(order, rounded(table.chances.ravel(), CHANCE_BITS))


def _ask_degrees(most: int, function: Any) -> str | None:
    return _digest_of(_odds_digest, answers_to(function, *_degrees(most)))


@cache
def _degrees(most: int) -> tuple[tuple[int, ...], ...]:
    """All pairs that a sweep can meet; past those, each degree at either end; and then ever fewer."""
    rng = random.Random(0)
    pairs = list(product(range(1, min(most, 32) + 1), repeat=2))
    degree = 33
    while degree <= most:
        small, near = 1 + int(32 * rng.random() ** 2), 1 + int(min(2 * degree, most) * rng.random())
        pairs += [(degree, small), (near, degree)] if degree % 2 else [(degree, near), (small, degree)]
        if degree % 8 == 0:
            pairs.append((degree, degree))
        degree += 1 if degree < 2048 else degree // 16
    return tuple(zip(*pairs, strict=True))


@lru_cache(maxsize=16)
def _odds_digest(answers: tuple[object, ...]) -> str | None:
    odds = np.array([pair or (math.inf, -1.0) for pair in answers_to(as_odds, answers)])
    return table_digest(DegreeTable(*odds.T)) if (odds[:, 1] >= 0).any() else None


def _as_compiled(function: object, arguments: int) -> Any:
    """In Python, what a kernel would be made from. A jitted helper itself may still hold an old constant."""
    from hardsearch.usercode.compiling.rebuilding import Plain
    from hardsearch.usercode.compiling.snapshots import snapshot

    return answers_to(lambda given: Plain(snapshot(given, arguments)).function(), [function])[0] or function


def _ask_scores(weighted: bool, count: int, function: object) -> str | None:
    return _digest_of(_scores_digest, answers_to(_as_compiled(function, 3), *_edges(weighted, count)))


@cache
def _edges(weighted: bool, count: int) -> tuple[tuple[float, ...], ...]:
    """Weights and ranks. Two edges in a row have one weight, so that the breaking of ties shows."""
    uniform = random.Random(count).random
    edges = []
    for band in range(count):
        rank = (band + uniform()) / count
        weight = 1.0
        if weighted:
            spread = (
                1.0 + band // 8 % 128,
                2 * uniform(),
                1 + 3 * uniform(),
                math.ldexp(1 + uniform(), int(24 * uniform()) - 12),
                math.ldexp(1 + uniform(), int(120 * uniform()) - 60),
            )
            weight = spread[(0, 1, 2, 3, 1, 2, 3, 4)[band % 8]]
        edges += [(weight, rank * uniform(), rank), (weight, rank, rank + (1 - rank) * uniform())]
    return tuple(zip(*edges, strict=True))


def _ask_online(reads: tuple[str, ...], weighted: bool, count: int, function: object) -> str | None:
    from hardsearch.usercode.compiling.snapshots import by_name

    score = _as_compiled(by_name(function, ARGUMENTS, reads), len(ARGUMENTS))
    return _digest_of(_scores_digest, answers_to(score, *_arrivals(weighted, count)))


@cache
def _arrivals(weighted: bool, count: int) -> tuple[tuple[float, ...], ...]:
    """Weights, ranks, times and counts. Two neighbours in a row have one weight and one count."""
    uniform = random.Random(count + 1).random
    neighbours = []
    for place, (weight, low, high) in enumerate(zip(*_edges(weighted, count), strict=True)):
        if place % 2 == 0:
            seen = place // 4 % 32 if place % 4 else int(4096 * uniform() ** 3)
        neighbours += [(weight, low, high, seen), (weight, high, low, seen)]
    return tuple(zip(*neighbours, strict=True))


@lru_cache(maxsize=16)
def _scores_digest(answers: tuple[object, ...]) -> str | None:
    scores = np.array([math.nan if x is None else x for x in answers_to(_as_score, answers)])
    steps = np.diff(scores)
    tie = TIE * np.minimum(abs(scores[1:]), abs(scores[:-1]))
    return None if np.isnan(scores).all() else digest(rounded(scores, SCORE_BITS), steps > tie, steps < -tie)


def _as_score(answer: object) -> float | None:
    return float(answer) if isinstance(answer, Real | np.bool_) else None


def _digest_of(summary: Any, answers: list[Any]) -> str | None:
    """The digest is cached by the answers themselves, as making it takes longer than asking."""
    try:
        found: str | None = summary(tuple(answers))
    except (TypeError, ValueError):  # some answer cannot be a key
        found = summary.__wrapped__(tuple(answers))
    return found


def _ask_orders(compiled: bool, sizes: tuple[int, ...], each: int, function: Any) -> str | None:
    from hardsearch.algorithms.own.plain_rng import PlainRng, rng_of
    from hardsearch.algorithms.own.same_orders import as_plain
    from hardsearch.kernels.sampling.drawn_orders import checked

    draw = _as_compiled(function, 2) if compiled else function

    def orders(seed: int, graph: Graph) -> str:
        given = (as_plain(graph), PlainRng(rng_of(seed))) if compiled else (graph, _LastingGenerator(seed))
        order, places = checked(graph, draw(*given))
        return digest(order, np.lexsort((places, graph.owners)))

    graphs = _instances(sizes, each)
    answers = answers_to(orders, range(len(graphs)), graphs)
    return digest(answers) if any(answers) else None


@cache
def _instances(sizes: tuple[int, ...], each: int) -> list[Graph]:
    from hardsearch.kernels.sampling.drawn_orders import read_only

    return [read_only(_instance(n, edges)) for n in sizes for edges in graphs_of_size(n)[:each] if edges]


def _instance(n: int, edges: Edges) -> Graph:
    """With random preferences, decision order and weights."""
    uniform = random.Random(len(edges)).random
    lists: dict[int, list[int]] = {v: [] for v in range(n)}
    for u, v in sorted(edges, key=lambda _: uniform()):
        lists[u].append(v)
        lists[v].append(u)
    weights = {edge: 1 + 3 * uniform() for edge in edges}
    return Graph.from_preferences(lists, weights=weights, order=sorted(lists, key=lambda _: uniform()))


class _LastingGenerator(np.random.Generator):
    """A Generator's draws may change with NumPy, so this one has a RandomState draw wherever that can."""

    def __init__(self, seed: int) -> None:
        super().__init__(np.random.PCG64(seed))
        self._lasting = np.random.RandomState(np.random.PCG64(seed))

    def __getattribute__(self, name: str) -> Any:
        own = super().__getattribute__(name)
        if name.startswith("_") or not (lasting := getattr(self._lasting, _OLD_NAMES.get(name, name), None)):
            return own

        def draw(*arguments: object, **keywords: object) -> Any:
            try:
                return lasting(*arguments, **keywords)
            except TypeError:  # a keyword that only the Generator has
                return own(*arguments, **keywords)

        return draw


_OLD_NAMES = {"integers": "randint"}

OF_DEGREES: tuple[Round, ...] = tuple(partial(_ask_degrees, most) for most in (8, 32, 2**24))
OF_RANKS: tuple[Round, ...] = tuple(partial(_ask_scores, False, count) for count in (16, RANKS))
OF_WEIGHTS_AND_RANKS: tuple[Round, ...] = (*OF_RANKS, partial(_ask_scores, True, RANKS))
_GRAPHS = ((4, 6), 4), ((2, 3, 5, 7, 8, 10, 13, 16, 24), 5), ((40, 100), 4), ((1100,), 1)
OF_ORDERS: tuple[Round, ...] = tuple(partial(_ask_orders, False, *graphs) for graphs in _GRAPHS)
OF_COMPILED_ORDERS: tuple[Round, ...] = tuple(partial(_ask_orders, True, *graphs) for graphs in _GRAPHS)


def of_online(reads: tuple[str, ...]) -> tuple[Round, ...]:
    return tuple(partial(_ask_online, reads, *size) for size in ((False, 16), (False, RANKS), (True, RANKS)))
