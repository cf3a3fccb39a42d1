"""An instance as a networkx graph, and the instance of what a family returns."""

from __future__ import annotations

from typing import TYPE_CHECKING

import hardsearch
from hardsearch.errors import InputError
from hardsearch.instances.blueprint import Blueprint, Instance
from hardsearch.instances.graph import Graph

if TYPE_CHECKING:
    import networkx as nx


def to_networkx(instance: Instance) -> nx.Graph:
    """Convert an instance to a networkx graph, with the attributes that `from_networkx` reads.

    Parameters
    ----------
    instance : Graph or Blueprint
        The instance, such as one from `load` or an entry's. All of a blueprint's edges are listed.

    Returns
    -------
    networkx.Graph
        Its nodes are the labels, each with its `preferences`. Where the instance has them, nodes also carry
        `online` and `weight`, edges `weight` and `probability`, and the graph `order` and `scenarios`.

    Examples
    --------
    >>> import hardsearch
    >>> graph = hardsearch.to_networkx(hardsearch.load("paw"))
    >>> graph.number_of_edges(), graph.nodes["c"]["preferences"]
    (4, ['b', 'a', 'd'])
    """
    import networkx as nx

    graph = instance.expand()
    result = nx.Graph()
    result.add_nodes_from((v, {"preferences": row}) for v, row in graph.preferences().items())
    for name, values in ("online", graph.online), ("weight", graph.vertex_weights):
        if values is not None:
            nx.set_node_attributes(result, dict(zip(graph.labels, values.tolist(), strict=True)), name)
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
    """Whatever is not an instance yet goes to the readers, a later part, through the package's lazy front."""
    if isinstance(value, str):
        raise InputError(f"expected a graph, not the text {value[:60]!r}")
    return value if isinstance(value, Graph | Blueprint) else hardsearch.load(value)
