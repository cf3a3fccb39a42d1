"""How a script computes an algorithm's matching on one instance."""

from dataclasses import dataclass

from hardsearch.evidence.checker import costs, statements
from hardsearch.evidence.checker.pieces.graphs import Weight
from hardsearch.instances import Blueprint, Instance
from hardsearch.instances.graph import decimal

_FEW_EDGES = 20_000
_FEW_EDGES_A_VERTEX = 10
_TESTED_WEIGHTS = 40


@dataclass(frozen=True)
class Plan:
    """`run` is an expression for the weight of one execution, or if `exact` for its expectation.

    It reads TYPES if `on_types`, and otherwise the lists that `graph_name` names. One sample takes about so
    many `steps`. `setup` has statements that follow the instance, and `remarks` paragraphs for the reader.
    """

    run: str
    steps: int
    exact: bool = False
    on_types: bool = False
    setup: tuple[str, ...] = ()
    remarks: tuple[str, ...] = ()


def graph_name(instance: Instance) -> str:
    """The script's variable for the graph that the algorithm runs on.

    Under stochastic probing, GRAPH has every edge that may exist, and `graph` those of one outcome.
    """
    return "graph" if instance.stochastic else "GRAPH"


def listed_steps(instance: Instance, by_degrees: bool = False) -> int:
    statements.check_listable(instance.edges)
    return costs.steps_on_lists(instance, by_degrees)


def is_sparse(instance: Instance) -> bool:
    """Whether scoring every edge costs so little that nothing need be assumed of the score."""
    return instance.edges <= max(_FEW_EDGES, _FEW_EDGES_A_VERTEX * instance.vertices)


def weights_of(instance: Instance, weighted: bool) -> list[Weight]:
    """The distinct weights at which a score is tested: all of a blueprint's, and a spread of a graph's."""
    if not weighted:
        return [1]
    if isinstance(instance, Blueprint):
        return sorted({decimal(link.weight) for _, _, link in instance.each_link()})
    weights = [1.0] if instance.weights is None else sorted(set(instance.weights.tolist()))
    return [decimal(weight) for weight in weights[:: 1 + len(weights) // _TESTED_WEIGHTS]]


def weights_source(on_types: bool) -> str:
    """An expression for the distinct weights of the script's own instance."""
    if on_types:
        return "{link.weight for t in TYPES.values() for link in t.links}"
    return "{weight for row in GRAPH for weight in row.values()}"
