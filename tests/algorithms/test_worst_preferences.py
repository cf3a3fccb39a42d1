"""RDO's worst preferences on dense and larger graphs, by two methods that share nothing with the search."""

import math
from functools import cache
from itertools import combinations, permutations

import networkx as nx
import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_array

from hardsearch.algorithms import get_algorithm
from hardsearch.kernels.values import Batch


def sizes_of_every_profile(choices):
    """RDO's expected size, in an array with an axis for the lists that each vertex may have.

    As in the definition, the next to decide is any free vertex that has not decided yet.
    """

    @cache
    def size(waiting):
        total = 0.0
        for v in waiting:
            favourites = [next((u for u in row if u in waiting), v) for row in choices[v]]
            shape = [-1 if other == v else 1 for other in range(len(choices))]
            for u in set(favourites):
                total = total + (np.reshape(favourites, shape) == u) * ((u != v) + size(waiting - {v, u}))
        return total / max(len(waiting), 1)

    return size(frozenset(range(len(choices))))


def lowest_of_all(graph):
    return sizes_of_every_profile([list(permutations(graph[v])) for v in range(len(graph))]).min()


def lowest_by_integer_program(graph):
    """Minimise the expected size over flows of probability, and 0/1 variables for "v prefers u to w".

    The column (free, v, u) is the chance that the free vertices are `free`, and v then takes u.
    """
    columns, rows = {}, []
    for v in graph:
        for u, w in combinations(graph[v], 2):
            rows.append(({(v, u, w): 1, (v, w, u): 1}, 1, 1))
        for a, b, c in permutations(graph[v], 3):
            if a < min(b, c):
                rows.append(({(v, a, b): 1, (v, b, c): 1, (v, c, a): 1}, 0, 2))
    everyone = frozenset(graph)
    arrivals, layer = {everyone: []}, [everyone]
    for free in layer:
        options = {v: free & set(graph[v]) for v in free if free & set(graph[v])}
        for v, others in options.items():
            arriving, start = dict.fromkeys(arrivals[free], -1), int(free == everyone)
            rows.append(({(free, v, u): len(options) for u in others} | arriving, start, start))
            for u in others:
                rows += [({(free, v, u): len(options), (v, u, w): -1}, -1, 0) for w in others - {u}]
                if free - {v, u} not in arrivals:
                    layer.append(free - {v, u})
                arrivals.setdefault(free - {v, u}, []).append((free, v, u))
    for row, _, _ in rows:
        for column in row:
            columns.setdefault(column, len(columns))
    matrix = dok_array((len(rows), len(columns)))
    for k, (row, _, _) in enumerate(rows):
        for column, factor in row.items():
            matrix[k, columns[column]] = factor
    is_flow = np.array([isinstance(column[0], frozenset) for column in columns])
    constraints = LinearConstraint(matrix.tocsr(), [row[1] for row in rows], [row[2] for row in rows])
    scale = 1e4  # the solver stops within 1e-6
    found = milp(
        scale * is_flow,
        constraints=constraints,
        integrality=~is_flow,
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": 0},
    )
    assert found.success
    return found.fun / scale


def check(graph, lowest):
    """Returns whether the bound alone fell short, so that the search had to branch."""
    rows = np.array([sum(1 << u for u in graph[v]) for v in range(len(graph))], np.uint32)
    bound = get_algorithm("rdo").bounding.lower_bounds(Batch(rows[None], np.array([len(graph)])))[0]
    size, lists = get_algorithm("rdo").bounding.solve(rows, math.inf)
    assert bound <= size == pytest.approx(lowest, abs=1e-7)
    assert [sorted(row) for row in lists] == [sorted(graph[v]) for v in range(len(graph))]
    assert sizes_of_every_profile([[row] for row in lists]).item() == pytest.approx(size, abs=1e-12)
    assert (
        get_algorithm("rdo").bounding.solve(rows, size + 1e-9)[0] == size
    )  # a sweep's cutoff must prune no winner
    assert get_algorithm("rdo").bounding.solve(rows, size - 1e-9) is None
    return bound < size


def profiles(graph):
    return math.prod(math.factorial(degree) for _, degree in graph.degree)


def test_against_every_profile_of_every_graph_of_six_vertices_that_has_up_to_100_000():
    graphs = [g for g in nx.graph_atlas_g()[3:209] if nx.is_connected(g) and profiles(g) <= 100_000]
    assert sum(check(graph, lowest_of_all(graph)) for graph in graphs) >= 8  # that had to branch


@pytest.mark.parametrize("graph6", [b"GixUJ[", b"GI|Vec", b"HITScu@", b"Ioj@?Gfe?"])
def test_against_an_integer_program_where_the_search_must_branch(graph6):
    """These have 8 to 10 vertices, and 3 x 10^8 to 6 x 10^11 profiles."""
    graph = nx.from_graph6_bytes(graph6)
    assert check(graph, lowest_by_integer_program(graph))
