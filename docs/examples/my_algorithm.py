import numpy as np

import hardsearch


@hardsearch.vertex_iterative(uses_preferences=False)
def low_degree_first(graph, rng):
    """A random decision order; each vertex prefers neighbours of low degree, with random ties."""
    degrees = np.diff(graph.starts)
    order = rng.permutation(graph.vertices)
    ranking = np.argsort(degrees + rng.random(graph.vertices))
    return order, ranking
