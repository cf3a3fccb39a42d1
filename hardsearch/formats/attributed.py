"""Graphs whose vertices and edges carry named attributes, or whose vertices list their neighbours.

GraphML, node-link JSON, networkx and rustworkx give the first; dictionaries and the prefs format the second.
"""

import json
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from numbers import Number
from typing import Any

import numpy as np

from hardsearch.errors import InputError
from hardsearch.formats.advice import Remedy
from hardsearch.formats.arrivals import with_arrivals
from hardsearch.formats.assembly import Listed, Reading, assemble
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.cells import NO_ATTRIBUTES
from hardsearch.formats.text.columns import attribute_values
from hardsearch.formats.text.decoding import fault, shown
from hardsearch.formats.text.values import NUMBER
from hardsearch.instances import Graph

Attributes = Mapping[Any, Any]
Node = tuple[object, Attributes]
Edge = tuple[int, Any, Any, Attributes]  # with its line or place, and its ends
DIRECTIONS = "the edges' directions were ignored"
_OF_VERTICES = re.compile(r"(?i)(vertex|vertices|node|offline|online)")
_VERTEX_VALUE = re.compile(r"(?i).*weight.*|w|wt|value|cost|price|profit|reward|capacity|prob|probability")
_ONE_SIDED = Remedy("--input-format adjlist", "if lists may omit an end")


class _Numbers(dict[object, int]):
    """Each vertex's number, by itself or by its text, since JSON turns keys to text and tuples to lists."""

    def __init__(self, vertices: Iterable[object]) -> None:
        self.labels: list[str] = []
        for vertex in vertices:
            self.add(vertex)

    def add(self, vertex: object) -> int:
        if (label := str(vertex := _hashable(vertex))) in self:
            raise InputError(f"two vertices are called {shown(label)}")
        self[vertex] = self[label] = len(self.labels)
        self.labels.append(label)
        return self[label]

    def of(self, vertex: object) -> int:
        """-1 for what is no vertex."""
        try:
            return self[vertex]
        except (KeyError, TypeError):
            return self.get(str(_hashable(vertex)), -1)


def from_attributes(
    nodes: Sequence[Node],
    edges: Iterable[Edge],
    own: Attributes,
    options: ReadOptions,
    directed: bool,
    adjacency: Iterable[Iterable[object]] = (),
    notes: Sequence[str] = (),
) -> Reading:
    """`own` are the graph's attributes. A vertex without `preferences` takes its row of `adjacency`."""
    numbers = _Numbers(vertex for vertex, _ in nodes)
    notes = [*notes, *([DIRECTIONS] if directed else [])]
    listed = Listed()
    data = []
    for line, tail, head, attributes in edges:
        v, u = numbers.of(tail), numbers.of(head)
        if v < 0 or u < 0:
            raise fault(line, f"the edge ends at {shown(str(tail if v < 0 else head))}, not a node")
        listed.add(v, u, line)
        data.append(attributes)
    rows: dict[int, Iterable[int]] = {v: map(numbers.of, row) for v, row in enumerate(adjacency)}
    rows.update(_preferences(nodes, numbers, listed, notes))
    listed.values = attribute_values(data, listed.lines, options, notes)
    graph = _with_own(ranked(assemble(numbers.labels, listed, options, notes), rows), own, numbers, notes)
    defaults = own["node_default"] if isinstance(own.get("node_default"), Mapping) else {}
    of_vertices = [{**defaults, **attributes} for _, attributes in nodes]
    graph = with_arrivals(graph, of_vertices, notes)
    read = {"online", "weight"} if graph.has_arrivals else set()
    notes += vertex_value_notes(({k: v for k, v in one.items() if k not in read} for one in of_vertices), own)
    if any("label_json" in attributes for _, attributes in nodes):
        labels = (_json(a["label_json"], "label_json") if "label_json" in a else v for v, a in nodes)
        graph = replace(graph, labels=tuple(map(str, labels)))
    extras = any(attributes.keys() - {"id", "preferences", "label_json", *read} for _, attributes in nodes)
    return Reading(graph, notes=tuple(notes), has_preferences=bool(rows), has_extras=extras)


def vertex_weights_note(name: str = "weight") -> str:
    called = "" if name == "weight" else f" ({shown(name)})"
    return f"ignored the vertices' weights{called}, as only an online instance's attribute `weight` is read"


def vertex_value_notes(data: Iterable[object], own: Attributes) -> list[str]:
    """Notes on the weights and like values among the vertices' attributes, or listed in the graph's `own`."""
    keys = dict.fromkeys(key for attributes in data if isinstance(attributes, Mapping) for key in attributes)
    names = [name for name in map(str, keys) if _VERTEX_VALUE.fullmatch(name)]
    weights = [name for name in names if "weight" in name.lower()]
    for name, value in own.items():
        listing = isinstance(value, Collection) and not isinstance(value, str) and len(value) > 0
        if "weight" in str(name).lower() and (listing or _OF_VERTICES.search(str(name))):
            weights.append(str(name))
    others = [name for name in names if name not in weights]
    notes = [vertex_weights_note(", ".join(weights))] if weights else []
    return notes + ([f"ignored the vertices' {shown(', '.join(others))}"] if others else [])


def vertex_names(numbers: list[str], labels: Sequence[object], notes: list[str]) -> list[str]:
    """The vertices' labels, or their numbers where they have none. Labels that come again are not used."""
    names = [number if label is None else str(label) for number, label in zip(numbers, labels, strict=True)]
    if len(set(names)) == len(names):
        return names
    notes.append("some vertices share a label, so all are called by their numbers")
    return numbers


def as_preferences(lists: Mapping[Any, Any], options: ReadOptions) -> Reading | None:
    """The graph of lists that are sound as they stand. Most are, and `from_lists` is many times slower."""
    if options.input_format != "adjlist" and all(isinstance(row, Sequence) for row in lists.values()):
        with suppress(InputError, TypeError):
            return Reading(Graph.from_preferences(lists), has_preferences=True)
    return None


def from_lists(lists: Mapping[Any, Any], options: ReadOptions, lines: Sequence[int] = ()) -> Reading:
    """From each vertex's neighbours, favourite first, as a list or as the keys to their edges' data."""
    numbers = _Numbers(lists)
    mutual = options.input_format != "adjlist"
    names = numbers.labels
    lines = lines or range(1, len(lists) + 1)
    rows: list[dict[int, Any]] = [{} for _ in lists]
    for v, pairs in enumerate(_with_data(lists)):
        for other, payload in pairs:
            if (u := numbers.of(other)) < 0 and mutual:
                cause = f"{shown(str(other))} is listed, but has no list"
                raise fault(lines[v], f"one-sided preference: {cause}", _ONE_SIDED, mend="mend it")
            if mutual and u in rows[v]:
                raise fault(lines[v], f"repeated preference: {shown(names[v])} lists {shown(names[u])} twice")
            rows[v][numbers.add(other) if u < 0 else u] = payload
    listed = Listed()
    data = []
    for v, row in enumerate(rows):
        for u, payload in row.items():
            returned = u < len(rows) and v in rows[u]
            if mutual and not returned:
                this, that = shown(names[v]), shown(names[u])
                cause = f"{this} lists {that}, but {that} (line {lines[u]}) does not list {this}"
                raise fault(lines[v], f"one-sided preference: {cause}", _ONE_SIDED, mend="mend it")
            if not (returned and u < v and (rows[u][v] is payload or rows[u][v] == payload)):
                for attributes in attributes_in(payload):
                    listed.add(v, u, lines[v])
                    data.append(attributes)
    notes: list[str] = []
    listed.values = attribute_values(data, listed.lines, options, notes)
    graph = ranked(assemble(names, listed, options, notes), dict(enumerate(rows)) if mutual else {})
    if graph.weights is not None and not graph.weighted:  # as in {0: {1: True}}
        graph = replace(graph, weights=None)
    return Reading(graph, notes=tuple(notes), has_preferences=mutual)


def _with_data(lists: Mapping[Any, Any]) -> Iterator[Iterable[Any]]:
    """Each row as pairs of a neighbour and its edge's data."""
    # A matrix as a dictionary has the same keys in every row, and zeros where there is no edge.
    top: Any = next(iter(lists.values()), None)
    full = all(isinstance(row, Mapping) and row.keys() == top.keys() for row in lists.values())
    paired = any(isinstance(v, tuple) or str(v).startswith("(") for v in lists)  # then a pair is a vertex
    for row in lists.values():
        if isinstance(row, Mapping):
            yield [(u, data) for u, data in row.items() if not (full and data == 0)]
        else:
            yield [
                u if isinstance(u, tuple | list) and len(u) == 2 and not paired else (u, None) for u in row
            ]


def ranked(graph: Graph, rows: Mapping[int, Iterable[int]]) -> Graph:
    """The graph with these vertices' neighbours in the order of their rows, which may name others too."""
    if not rows:
        return graph
    starts = graph.starts.tolist()
    ranks = [0] * len(graph.neighbours)
    for v, row in rows.items():
        rank = {u: k for k, u in enumerate(row)}
        arcs = slice(starts[v], starts[v + 1])
        ranks[arcs] = map(rank.__getitem__, graph.neighbours[arcs].tolist())
    return graph.with_arcs(np.argsort(ranks, kind="stable"))


def _hashable(vertex: object) -> object:
    return tuple(map(_hashable, vertex)) if isinstance(vertex, list) else vertex


def attributes_in(payload: object) -> list[Attributes]:
    """The attributes of each edge between two vertices, from a dictionary, a bare weight, None, or
    several."""
    if payload is None:
        return [NO_ATTRIBUTES]
    if isinstance(payload, Mapping):
        parallel = payload and all(isinstance(value, Mapping) for value in payload.values())
        return list(payload.values()) if parallel else [payload]
    if isinstance(payload, list) and payload:
        return [one if isinstance(one, Mapping) else attributes_in(one)[0] for one in payload]
    return [{"weight" if isinstance(payload, Number) or NUMBER.fullmatch(str(payload)) else "label": payload}]


def _json(text: str, key: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise InputError(f"the attribute {key!r} is not valid JSON: {shown(text)}") from None


def _listing(attributes: Attributes, key: str, letters: Iterable[str], notes: list[str]) -> list[Any] | None:
    """An attribute that is a list, JSON of one, or a string of just these letters. Others are not ours."""
    value = attributes.get(key)
    if isinstance(value, str) and value.startswith("["):
        return list(_json(value, key))
    if sorted(value) == sorted(letters) if isinstance(value, str) else isinstance(value, Iterable):
        return list(attributes[key])
    if value is not None and (note := f"ignored the attribute {key!r}, which is not a list") not in notes:
        notes.append(note)
    return None


def _preferences(
    nodes: Sequence[Node], numbers: _Numbers, listed: Listed, notes: list[str]
) -> dict[int, list[int]]:
    around: dict[int, set[int]] = {v: set() for v, node in enumerate(nodes) if "preferences" in node[1]}
    for v, u in zip(listed.tails + listed.heads, listed.heads + listed.tails, strict=True) if around else ():
        around.get(v, set()).add(u)
    rows = {}
    for v, neighbours in around.items():
        row = _listing(nodes[v][1], "preferences", (numbers.labels[u] for u in neighbours), notes)
        if row is not None:
            rows[v] = [u for u in map(numbers.of, row) if u != v]
            if sorted(rows[v]) != sorted(neighbours - {v}):
                raise InputError(f"the preferences of {shown(numbers.labels[v])} are not its neighbours")
    return rows


def _with_own(graph: Graph, own: Attributes, numbers: _Numbers, notes: list[str]) -> Graph:
    """The graph with its decision order and its scenarios."""
    if (order := _listing(own, "order", numbers.labels, notes)) is not None:
        graph = replace(graph, order=np.array(list(map(numbers.of, order))))
    if not (scenarios := _listing(own, "scenarios", (), notes)):
        return graph
    names = dict(enumerate(numbers.labels))
    of = numbers.of
    try:
        given = [(float(p), [(names[of(v)], names[of(u)]) for v, u in edges]) for p, edges in scenarios]
    except (TypeError, ValueError, KeyError):
        raise InputError("each scenario must be a probability and a list of the graph's edges") from None
    return replace(graph, scenarios=Graph.from_preferences(graph.preferences(), scenarios=given).scenarios)
