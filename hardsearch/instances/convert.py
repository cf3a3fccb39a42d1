"""Instances to and from networkx."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from hardsearch.errors import InputError
from hardsearch.instances.blueprint import Blueprint, Instance
from hardsearch.instances.graph import Graph

if TYPE_CHECKING:
    import networkx as nx


def from_networkx(graph: nx.Graph) -> Graph:
    """The instance of a simple undirected networkx graph. Labels become text.

    A node's `preferences` attribute is its list, favourite first; without one it prefers its neighbours
    in adjacency order. Edges may carry `weight` and `probability`, and the graph `order` (the decision
    order) and `scenarios` (pairs of a probability and a list of edges).
    """
    if graph.is_directed() or graph.is_multigraph():
        raise InputError("the graph must be simple and undirected: convert it with networkx.Graph(graph)")
    preferences = {v: list(data.get("preferences", graph[v])) for v, data in graph.nodes(data=True)}
    for v, row in preferences.items():
        if set(row) != set(graph[v]):
            raise InputError(f"the `preferences` of node {v!r} are not its neighbours")

    def values(name: str) -> dict[Any, float] | None:
        return {(v, u): data[name] for v, u, data in graph.edges(data=True) if name in data} or None

    return Graph.from_preferences(
        preferences,
        weights=values("weight"),
        order=graph.graph.get("order"),
        probabilities=values("probability"),
        scenarios=graph.graph.get("scenarios"),
    )


def to_networkx(instance: Instance) -> nx.Graph:
    """A networkx graph with the attributes that `from_networkx` reads."""
    import networkx as nx

    graph = instance.expand()
    result = nx.Graph()
    result.add_nodes_from((v, {"preferences": row}) for v, row in graph.preferences().items())
    ends = {
        arc: (graph.labels[graph.owners[arc]], graph.labels[graph.neighbours[arc]])
        for arc in graph.edge_arcs()
    }
    columns = {"weight": graph.weights, "probability": graph.probabilities}
    for arc, edge in ends.items():
        result.add_edge(
            *edge, **{name: float(values[arc]) for name, values in columns.items() if values is not None}
        )
    if graph.order is not None:
        result.graph["order"] = [graph.labels[v] for v in graph.order]
    if graph.scenarios:
        result.graph["scenarios"] = [
            (s.probability, [edge for arc, edge in ends.items() if s.present[arc]]) for s in graph.scenarios
        ]
    return result


def as_instance(value: object) -> Instance:
    """An instance, from an instance, a networkx graph or a dictionary of preference lists."""
    if isinstance(value, Graph | Blueprint):
        return value
    if isinstance(value, dict):
        return Graph.from_preferences(value)
    if hasattr(value, "is_multigraph"):
        return from_networkx(value)
    raise InputError(
        f"expected a Graph, a Blueprint, a networkx graph or a dict of lists, not {type(value).__name__}"
    )
