"""An instance as JSON data. Zoo entries and runs store this form, so it only ever gains optional keys."""

from itertools import compress
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, StrictBool, StrictInt, TypeAdapter, ValidationError

from hardsearch.errors import InputError
from hardsearch.instances.blueprint import Blueprint, Instance, Turn, VertexType
from hardsearch.instances.graph import Graph
from hardsearch.instances.links import Kind, Link


class _Model(BaseModel):
    model_config = ConfigDict(extra="forbid", coerce_numbers_to_str=True)


class _Link(_Model):
    to: str
    kind: Kind
    descending: StrictBool = False
    weight: float = 1.0
    blocks: StrictInt = 1


class _Type(_Model):
    name: str
    count: StrictInt
    links: list[_Link]
    online: StrictBool = False
    weight: float = 1.0


class _Turn(_Model):
    type: str
    descending: StrictBool = False


class _Blueprint(_Model):
    kind: Literal["blueprint"]
    types: list[_Type]
    order: list[_Turn] | None = None


class _Scenario(_Model):
    probability: float
    edges: list[tuple[str, str]]


class _Graph(_Model):
    kind: Literal["graph"]
    preferences: dict[str, list[str]]
    weights: list[tuple[str, str, float]] | None = None
    order: list[str] | None = None
    probabilities: list[tuple[str, str, float]] | None = None
    scenarios: list[_Scenario] | None = None
    online: list[str] | None = None
    vertex_weights: dict[str, float] | None = None


_INSTANCE: TypeAdapter[_Blueprint | _Graph] = TypeAdapter(
    Annotated[_Blueprint | _Graph, Field(discriminator="kind")]
)


def to_data(instance: Instance) -> dict[str, Any]:
    """Plain data for `json.dumps`. The order of the keys under `preferences` is that of the vertices."""
    model = _blueprint_model(instance) if isinstance(instance, Blueprint) else _graph_model(instance)
    return model.model_dump(mode="json", exclude_defaults=True)


def from_data(data: object) -> Instance:
    """The instance that `to_data` described, checked."""
    try:
        model = _INSTANCE.validate_python(data)
    except ValidationError as error:
        raise InputError(f"not an instance: {first_fault(error)}") from error
    if isinstance(model, _Blueprint):
        types = (
            VertexType(t.name, t.count, tuple(Link(**dict(k)) for k in t.links), t.online, t.weight)
            for t in model.types
        )
        order = None if model.order is None else tuple(Turn(**dict(turn)) for turn in model.order)
        return Blueprint(tuple(types), order)
    return Graph.from_preferences(
        model.preferences,
        weights=_by_edge(model.weights, "weight"),
        order=model.order,
        probabilities=_by_edge(model.probabilities, "probability"),
        scenarios=None if model.scenarios is None else [(s.probability, s.edges) for s in model.scenarios],
        online=model.online,
        vertex_weights=model.vertex_weights,
    )


def first_fault(error: ValidationError) -> str:
    """The first of pydantic's complaints, on one line."""
    fault = error.errors()[0]
    return ": ".join(filter(None, [".".join(map(str, fault["loc"])), " ".join(fault["msg"].split())]))


def _by_edge(rows: list[tuple[str, str, float]] | None, name: str) -> dict[tuple[str, str], float] | None:
    if rows is None:
        return None
    values: dict[tuple[str, str], float] = {}
    for v, u, value in rows:
        if (v, u) in values and values[v, u] != value:
            raise InputError(f"edge {v!r}-{u!r} has more than one {name}")
        values[v, u] = value
    return values


def _blueprint_model(blueprint: Blueprint) -> _Blueprint:
    types = [
        _Type(
            name=t.name,
            count=t.count,
            links=[_Link(**vars(link)) for link in t.links],
            online=t.online,
            weight=t.weight,
        )
        for t in blueprint.types
    ]
    order = None if blueprint.order is None else [_Turn(**vars(turn)) for turn in blueprint.order]
    return _Blueprint(kind="blueprint", types=types, order=order)


def _graph_model(graph: Graph) -> _Graph:
    labels = graph.labels
    arcs = graph.edge_arcs()

    def ends(arc: int) -> tuple[str, str]:
        return labels[graph.owners[arc]], labels[graph.neighbours[arc]]

    def rows(values: np.ndarray | None) -> list[tuple[str, str, float]] | None:
        return None if values is None else [(*ends(arc), float(values[arc])) for arc in arcs]

    scenarios = [
        _Scenario(probability=s.probability, edges=[ends(arc) for arc in arcs[s.present[arcs]]])
        for s in graph.scenarios or ()
    ]
    return _Graph(
        kind="graph",
        preferences=graph.preferences(),
        weights=rows(graph.weights),
        order=None if graph.order is None else [labels[v] for v in graph.order],
        probabilities=rows(graph.probabilities),
        scenarios=scenarios or None,
        online=None if graph.online is None else list(compress(labels, graph.online)),
        vertex_weights=None
        if graph.vertex_weights is None
        else dict(zip(labels, graph.vertex_weights.tolist(), strict=True)),
    )
