"""An instance in a few words, for a message that must say which one is meant."""

from collections.abc import Collection

from hardsearch.instances.blueprint import Blueprint, Instance
from hardsearch.instances.graph import Graph

MOST_LISTED = 30  # edges


def in_words(instance: Instance) -> str:
    if isinstance(instance, Blueprint):
        return blueprint_in_words(len(instance.types), instance.vertices)
    return graph_in_words(instance.vertices, instance.edges)


def blueprint_in_words(types: int, vertices: int) -> str:
    return f"a blueprint of {types:,} types and {vertices:,} vertices"


def graph_in_words(vertices: int, edges: int) -> str:
    return f"a graph of {vertices:,} vertices and {edges:,} {'edge' if edges == 1 else 'edges'}"


def edges_in_words(edges: Collection[tuple[int, int]]) -> str:
    """The edges as text for a message, or an empty string if they are many.

    >>> edges_in_words([(0, 1), (1, 2)])
    'edges 0-1 1-2'
    """
    return " ".join(["edges", *(f"{v}-{u}" for v, u in edges)]) if 0 < len(edges) <= MOST_LISTED else ""


def as_python(graph: Graph) -> str:
    """An expression that builds it, but for any probabilities.

    >>> as_python(Graph.from_preferences({0: [1], 1: [0]}))
    "hardsearch.Graph.from_preferences({'0': ['1'], '1': ['0']})"
    """
    labels = graph.labels
    keywords: dict[str, object] = {}
    if graph.weights is not None:
        ends = ((arc, labels[graph.owners[arc]], labels[graph.neighbours[arc]]) for arc in graph.edge_arcs())
        keywords["weights"] = {(v, u): float(graph.weights[arc]) for arc, v, u in ends}
    if graph.order is not None:
        keywords["order"] = [labels[v] for v in graph.order]
    if graph.online is not None:
        keywords["online"] = [label for label, arrives in zip(labels, graph.online, strict=True) if arrives]
    if graph.vertex_weights is not None:
        keywords["vertex_weights"] = dict(zip(labels, graph.vertex_weights.tolist(), strict=True))
    arguments = [repr(graph.preferences()), *(f"{name}={value!r}" for name, value in keywords.items())]
    return f"hardsearch.Graph.from_preferences({', '.join(arguments)})"


def edges_of(instance: Instance) -> str:
    """The edges of a small graph in words, by the numbers of its vertices. Empty for any other instance."""
    if isinstance(instance, Blueprint) or instance.edges > MOST_LISTED:
        return ""
    return edges_in_words([(v, u) for v, row in enumerate(instance.lists()) for u in row if v < u])
