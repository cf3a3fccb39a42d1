"""Small networkx graphs to print or convert, and what must survive."""

from itertools import combinations

import networkx as nx
from hypothesis import strategies as st

from hardsearch import to_networkx


@st.composite
def networks(draw, weighted=False):
    n = draw(st.integers(4, 8))
    graph = nx.empty_graph(n)
    for edge in sorted(draw(st.sets(st.sampled_from(list(combinations(range(n), 2))), min_size=3))):
        graph.add_edge(*edge, **({"weight": draw(st.sampled_from([0.1, 1, 2.5, 7]))} if weighted else {}))
    return graph


def weights_of(graph):
    graph = graph if isinstance(graph, nx.Graph) else to_networkx(graph)
    return {frozenset((str(v), str(u))): weight for v, u, weight in graph.edges(data="weight", default=1)}
