"""The graphs that tell two versions of a user's test of a class apart. They must never change.

They are all graphs of 2 to 6 vertices, and about 450 of up to 200, with every star and cycle up to 65. A test
may raise on any of them.
"""

from collections.abc import Callable, Iterable
from functools import cache, partial
from numbers import Integral
from typing import Any

import numpy as np

from hardsearch.algorithms.own.question_graphs import Edges, graphs_of_size
from hardsearch.usercode.identity import Round, answers_to, digest

Graphs = list[tuple[int, Edges]]

ATLAS_UP_TO = {4: 19, 6: 209}  # where the graphs of so many vertices end in networkx's atlas
STAR_AND_CYCLE = slice(8, 10)


def as_networkx(vertices: int, edges: Iterable[tuple[int, int]]) -> Any:
    """The graph that a test sees. Its nodes are 0, 1, ..."""
    import networkx as nx

    graph = nx.empty_graph(vertices)
    graph.add_edges_from(edges)
    return graph


def _ask(graphs: Callable[[], Graphs], test: Callable[..., object]) -> str | None:
    answers = answers_to(lambda given: test(as_networkx(*given)), graphs())
    verdicts = [bool(one) if isinstance(one, Integral | np.bool_) else None for one in answers]
    return digest(verdicts) if set(verdicts) != {None} else None


@cache
def _atlas() -> Graphs:
    import networkx as nx

    return [(len(graph), sorted(graph.edges)) for graph in nx.graph_atlas_g()]


def _of_sizes(*sizes: int, which: slice = slice(None)) -> Graphs:
    return [(n, edges) for n in sizes for edges in graphs_of_size(n)[which]]


_GRAPHS: tuple[Callable[[], Graphs], ...] = (
    lambda: _atlas()[2 : ATLAS_UP_TO[4]],
    lambda: _atlas()[ATLAS_UP_TO[4] : ATLAS_UP_TO[6]],
    lambda: _atlas()[ATLAS_UP_TO[6] :: 7] + _of_sizes(7, 8),
    lambda: _of_sizes(9, 10, 11, 12),
    lambda: _of_sizes(14, 16, 20, 32) + _of_sizes(*range(13, 34), which=STAR_AND_CYCLE),
    lambda: _of_sizes(*range(34, 66), 100, which=STAR_AND_CYCLE),
    lambda: _of_sizes(48, 100, which=slice(7)) + _of_sizes(200, which=STAR_AND_CYCLE),
)
OF_GRAPHS: tuple[Round, ...] = tuple(partial(_ask, graphs) for graphs in _GRAPHS)
