"""Pictures of instances too large to label: dots and lines, or the density of the adjacency matrix."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from hardsearch.formats.escaping import whole_text
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.optimum import maximum_matching
from hardsearch.views.scene import BLUE, GREY, INK, RED, Box, Line, Scene, Shape, tint

MAX_DOTS = 300
MAX_LINES = 600
BINS = 48
SIDE = 240.0


def overview(instance: Instance, weighted: bool) -> tuple[Scene, str]:
    """The picture, and what it shows."""
    size = f"{whole_text(instance.vertices)} vertices and {whole_text(instance.edges)} edges"
    if isinstance(instance, Blueprint):
        ends = np.array([(a, instance.index[k.to]) for a, t in enumerate(instance.types) for k in t.links])
        types = len(instance.types)
        return _density(
            types, ends[:, 0], ends[:, 1]
        ), f"{size}: the links of {types:,} types; darker is denser"
    if instance.vertices <= MAX_DOTS and instance.edges <= MAX_LINES:
        return _dots(instance, weighted), f"{size}, with a maximum{'-weight' * weighted} matching in bold"
    picture = _density(instance.vertices, instance.owners, instance.neighbours)
    return picture, f"{size}: the adjacency matrix; darker is denser"


@lru_cache(maxsize=1)  # a site draws an entry in three formats
def _dots(graph: Graph, weighted: bool) -> Scene:
    import networkx as nx

    arcs = graph.edge_arcs()
    edges = list(zip(graph.owners[arcs].tolist(), graph.neighbours[arcs].tolist(), strict=True))
    skeleton = nx.empty_graph(graph.vertices)
    skeleton.add_edges_from(edges)
    # A finite distance between components keeps them on the page.
    apart = nx.floyd_warshall_numpy(skeleton)
    apart[np.isinf(apart)] = apart[np.isfinite(apart)].max() / 2 + 1
    places = nx.kamada_kawai_layout(skeleton, {v: dict(enumerate(row)) for v, row in enumerate(apart)})
    spread = np.array([places[v] for v in skeleton])
    spread = spread @ np.linalg.svd(spread, full_matrices=False)[2].T  # its long axis across the page
    spread *= (200, 150) / np.abs(spread).max()
    points = [(x, y) for x, y in spread.tolist()]
    dot = float(np.clip(0.4 * np.median([np.hypot(*(spread[v] - spread[u])) for v, u in edges]), 1.2, 3.6))
    mates = maximum_matching(graph, weighted)
    shapes: list[Shape] = [Line((points[v], points[u]), GREY, 0.4) for v, u in edges if mates[v] != u]
    shapes += [Line((points[v], points[u]), RED, 0.42 * dot) for v, u in edges if mates[v] == u]
    return Scene.around([*shapes, *(Box(x, y, dot, dot, dot / 2, INK) for x, y in points)], 1)


def _density(nodes: int, rows: NDArray[np.integer], columns: NDArray[np.integer]) -> Scene:
    bins = min(BINS, nodes)
    bin_of = (np.arange(nodes) * bins // nodes).astype(np.int16)
    sizes = np.bincount(bin_of)
    arcs = np.bincount(bin_of[rows] * bins + bin_of[columns], minlength=bins * bins).reshape(bins, bins)
    density, cell = arcs / np.outer(sizes, sizes), SIDE / bins
    shades = 0.2 + 0.8 * np.round(8 * density / density.max()) / 8
    shapes: list[Shape] = [
        Box((j + 0.5) * cell, (i + 0.5) * cell, cell, cell, fill=tint(BLUE, shades[i, j]))
        for i, j in np.argwhere(arcs).tolist()
    ]
    return Scene.around([*shapes, Box(SIDE / 2, SIDE / 2, SIDE, SIDE, fill=None, colour=GREY)], 1)
