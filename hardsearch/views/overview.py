"""Pictures of instances too large to label: dots and lines, or the density of the adjacency matrix."""

import numpy as np
from numpy.typing import NDArray

from hardsearch.formats.escaping import whole_text
from hardsearch.instances import Blueprint, Graph, Instance
from hardsearch.instances.optimum import maximum_matching
from hardsearch.views.layout import Layout
from hardsearch.views.scene import BLUE, GREY, INK, RED, Box, Line, Scene, Shape, tint

MAX_DOTS = 300
MAX_LINES = 600
BINS = 48
SIDE = 240.0


def overview(instance: Instance, weighted: bool, layout: Layout | None) -> tuple[Scene, str]:
    """The picture, and what it shows. `layout` is what `spread_out` gives for explicit lists."""
    size = f"{whole_text(instance.vertices)} vertices and {whole_text(instance.edges)} edges"
    if isinstance(instance, Blueprint):
        ends = np.array([(a, instance.index[k.to]) for a, t in enumerate(instance.types) for k in t.links])
        types = len(instance.types)
        return _density(
            types, ends[:, 0], ends[:, 1]
        ), f"{size}: the links of {types:,} types; bluer is denser"
    if layout:
        matching = f"a maximum{'-weight' if weighted else ''} matching"
        return _dots(instance, weighted, layout), f"{size}, with {matching} in bold"
    picture = _density(instance.vertices, instance.owners, instance.neighbours)
    return picture, f"{size}: the adjacency matrix; bluer is denser"


def spread_out(graph: Graph) -> Layout | None:
    """A place for each dot, or None where there are too many."""
    if graph.vertices > MAX_DOTS or graph.edges > MAX_LINES:
        return None
    import networkx as nx

    skeleton = nx.empty_graph(graph.vertices)
    skeleton.add_edges_from(_edges(graph))
    # A finite distance between components keeps them on the page.
    apart = nx.floyd_warshall_numpy(skeleton)
    apart[np.isinf(apart)] = apart[np.isfinite(apart)].max() / 2 + 1
    places = nx.kamada_kawai_layout(skeleton, {v: dict(enumerate(row)) for v, row in enumerate(apart)})
    spread = np.array([places[v] for v in skeleton])
    spread = spread @ np.linalg.svd(spread, full_matrices=False)[2].T  # its long axis across the page
    return Layout.at(spread * (200, 150) / np.abs(spread).max())


def _edges(graph: Graph) -> list[tuple[int, int]]:
    arcs = graph.edge_arcs()
    return list(zip(graph.owners[arcs].tolist(), graph.neighbours[arcs].tolist(), strict=True))


def _dots(graph: Graph, weighted: bool, layout: Layout) -> Scene:
    edges = _edges(graph)
    points = layout.points
    spread = np.array(layout.points)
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
