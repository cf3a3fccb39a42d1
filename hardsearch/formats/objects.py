"""Python objects that hold a graph. Each is taken apart as the file of the same content would be.

networkx, rustworkx, SciPy and pandas are known by their methods, so none of them is imported.

Rows such as `((0, 1), 2.5)` are edges between tuples and plain values. If no first cell comes again they may
be a dictionary's items, and are refused unless the format is given as `edgelist`. In a file they are read,
with a warning.
"""

import re
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from functools import partial
from itertools import chain, zip_longest
from numbers import Number
from typing import Any

import numpy as np

from hardsearch.errors import InputError
from hardsearch.formats import frames, tabular
from hardsearch.formats.advice import WARNING, RefusalError, reworded
from hardsearch.formats.assembly import Found, Reading
from hardsearch.formats.attributed import (
    Attributes,
    Edge,
    as_preferences,
    attributes_in,
    from_attributes,
    from_lists,
    vertex_value_notes,
    vertex_weights_note,
)
from hardsearch.formats.graph6 import is_graph6_string
from hardsearch.formats.graph6_tables import is_name
from hardsearch.formats.options import VALUES, ReadOptions
from hardsearch.formats.tabular import VERTEX, Read, from_edges, from_graph6_column, from_grid
from hardsearch.formats.text.decoding import fault, shown
from hardsearch.formats.text.heading import named_ends
from hardsearch.formats.text.lookalikes import are_mutual
from hardsearch.instances import Blueprint, Graph

_INSTANCE, _GRAPH = ("an instance", ()), ("a graph object", VALUES)


def members(value: object) -> tuple[Any, bool]:
    """The value, whole although an iterator was looked into, and whether it is an iterable of graphs."""
    if isinstance(value, np.ndarray):
        return value, value.ndim == 3 or (value.ndim == 1 and not value.dtype.names and members([*value])[1])
    whole = any(hasattr(value, name) for name in ("is_multigraph", "tocsr", "columns", "node_indices"))
    whole = whole or frames.is_indexed_series(value)
    if whole or isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        return value, False
    rest = iter(_in_order(value))
    seen = []
    for first in rest:
        seen.append(first)
        if not isinstance(first, list | tuple | Set) or first:  # an empty one may be a graph or a row
            return chain(seen, rest), not _is_row(first)
    return seen, True


def read(value: object, options: ReadOptions) -> Found:
    """The graphs of an object. Where a file's notes count lines, these count items."""
    placed = partial(re.sub, r"\bline(?= \d)", "item")
    try:
        found, kind = _read(value, options)
        idle = options.idle(*kind)
        for one in [found] if isinstance(found, Reading) else found:
            yield one if isinstance(one, str) else replace(one, notes=(*map(placed, one.notes), *idle))
    except InputError as error:
        raise reworded(error, placed) from error
    except (TypeError, ValueError, OverflowError, RecursionError) as error:
        raise InputError(f"it does not describe a graph: {' '.join(str(error).split())}") from error


def _read(value: Any, options: ReadOptions) -> Read:
    if isinstance(value, Graph | Blueprint):
        return Reading(value, has_preferences=True), _INSTANCE
    if hasattr(value, "is_multigraph"):
        defaults = value.graph.get("edge_default") or {}  # as read_graphml leaves them
        nodes = list(value.nodes(data=True))
        numbered = enumerate(value.edges(data=True), 1)
        edges: Iterable[Edge] = ((k, v, u, defaults | data) for k, (v, u, data) in numbered)
        adjacency = () if value.is_directed() else (row for _, row in value.adjacency())
        return from_attributes(nodes, edges, value.graph, options, value.is_directed(), adjacency), _GRAPH
    if hasattr(value, "node_indices"):
        nodes = [(v, _vertex_payload(value[v])) for v in value.node_indices()]
        given = enumerate(value.weighted_edge_list(), 1)
        edges = ((k, v, u, data) for k, (v, u, payload) in given for data in attributes_in(payload))
        own = value.attrs if isinstance(value.attrs, Mapping) else {}
        return from_attributes(nodes, edges, own, options, hasattr(value, "in_degree")), _GRAPH
    if hasattr(value, "tocsr") and value.ndim == 2:
        (entries := value.tocoo(copy=True)).sum_duplicates()
        return tabular.from_entries((entries.row, entries.col), entries.data, value.shape, options)
    if hasattr(value, "columns") and hasattr(value, "itertuples"):
        return frames.from_frame(value, options)
    if frames.is_indexed_series(value):
        return frames.from_series(value, options)
    if isinstance(value, np.ndarray) and value.dtype.names and value.ndim == 1:
        return from_edges(value.tolist(), list(value.dtype.names), options)
    if isinstance(value, np.ndarray) and value.ndim == 2 and value.dtype.kind in "biufc":
        if options.input_format == "adjlist":
            return _rows(value.tolist(), options)
        return from_grid(np.asarray(np.ma.filled(value, 0)), options, typed=False)
    if isinstance(value, Mapping):
        return _mapping(value, options)
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return _rows(list(value), options)
    kinds = "a graph, a dictionary of neighbours, a matrix, a frame or a list of edges"
    raise InputError(f"expected {kinds}, not {type(value).__name__}")


def _vertex_payload(payload: object) -> Attributes:
    """What rustworkx holds for a vertex, as attributes. A whole number is likelier a name than a weight."""
    if isinstance(payload, Mapping):
        return payload
    return {"weight": payload} if isinstance(payload, float) else {}


def _in_order(items: Iterable[object]) -> Iterable[Any]:
    """A set that holds text has another order in every run, and so is sorted."""
    return sorted(items, key=repr) if isinstance(items, set | frozenset) and "'" in repr(items) else items


def _is_row(item: object) -> bool:
    """Whether an item of an iterable is an edge or a row of numbers, and not a graph."""
    if isinstance(item, Mapping):
        plain = sum(isinstance(value, VERTEX) for value in item.values())
        coded = plain == len(item) and any(
            is_name(key) and is_graph6_string(str(item[key]).strip()) for key in item
        )
        return coded or (plain > 1 and named_ends(list(map(str, item))) is not None)
    if isinstance(item, np.ndarray):
        return item.ndim == 1
    if not isinstance(item, list | tuple | Set):
        return isinstance(item, Number)
    first, *rest = item
    if isinstance(item, tuple | frozenset) and not any(isinstance(one, tuple | list) for one in rest[1:]):
        return True  # its ends may be tuples themselves
    return not isinstance(first, list | tuple | Set | Mapping | np.ndarray)


def _mapping(value: Mapping[Any, Any], options: ReadOptions) -> Read:
    if isinstance(value, Set) and callable(value):  # networkx's view of the edges
        return _rows(list(value(data=True)), options)
    if reading := as_preferences(value, options):
        return reading, _GRAPH
    if isinstance(value.get("instance"), dict) and "kind" in value["instance"]:
        value = value["instance"]
    if isinstance(value.get("kind"), str) and not set(value["kind"]) <= set(value):
        from hardsearch.instances.serial import from_data  # pydantic is slow to import

        return Reading(from_data(value), has_preferences=True), _INSTANCE
    links = value.get("links", value.get("edges"))
    if isinstance(links, list) and (not isinstance(links[0], str | Number) if links else "nodes" in value):
        return _node_link(value, links, options)
    if set(value) == {"preferences"}:
        return _read(value["preferences"], options)
    if {"columns", "data"} <= set(value) <= {"columns", "index", "data"}:  # a frame, as pandas splits it
        return from_edges(value["data"], list(map(str, value["columns"])), options)
    if value and all(isinstance(e, tuple) and len(e) == 2 and isinstance(value[e], Number) for e in value):
        return from_edges([(*edge, weight) for edge, weight in value.items()], None, options)
    if all(isinstance(row, VERTEX) for row in value.values()):
        if table := from_graph6_column(value.items(), None, options):
            return table
    rows = {}
    for vertex, row in value.items():
        if not isinstance(row, Iterable | None) or hasattr(row, "is_multigraph"):
            advice = "; for several graphs, give the dictionary's values" if isinstance(row, Iterable) else ""
            raise InputError(f"the key {shown(str(vertex))} should be a vertex, with its neighbours{advice}")
        rows[vertex] = row if isinstance(row, Mapping) else list(_in_order(() if row is None else row))
    names = list(map(str, rows))
    if set(names).isdisjoint(str(u) for row in rows.values() for u in row):  # so the keys are no vertices
        if rows and all(isinstance(row, Mapping) and _is_row(row) for row in rows.values()):
            return _rows(list(rows.values()), options)
        columns = [row.values() if isinstance(row, Mapping) else row for row in rows.values()]
        if any(map(is_name, names)) and (table := from_graph6_column(zip_longest(*columns), names, options)):
            return table
        if named_ends(names):
            return from_edges(list(zip_longest(*columns)), names, options)
    doubts = _texts_as_rows(value, set(names), options)
    reading = from_lists(rows, options)
    return replace(reading, notes=(*reading.notes, *doubts)), _GRAPH


def _texts_as_rows(lists: Mapping[Any, Any], names: set[str], options: ReadOptions) -> list[str]:
    """`"bc"` stands for the neighbours b and c. If those are no keys, it may be a name or a remark."""
    doubts = []
    for vertex, row in lists.items():
        if isinstance(row, str) and row[1:] and not set(row) <= names:
            cause = f"the key {shown(str(vertex))} has the text {shown(row)}"
            if options.input_format != "adjlist" or re.search(r"[\s,;]", row):
                raise InputError(f"{cause}: give a list of neighbours, or remove the key if it is no vertex")
            doubts.append(f"{WARNING}{cause}, and each of its characters was read as a neighbour")
    return doubts[:1]


def _node_link(value: Mapping[Any, Any], links: list[Any], options: ReadOptions) -> Read:
    for key in value.keys() - {"nodes", "vertices", "links", "edges", "graph"}:
        if value[key] and isinstance(value[key], list):
            raise InputError(f"the list {shown(str(key))} is not read: put each value in its edge")
    if not isinstance(given := value.get("nodes", value.get("vertices")), list):
        found, kind = _rows(links, options)
        notes = vertex_value_notes(given.values() if isinstance(given, Mapping) else (), value)
        if isinstance(given, Mapping) and any(isinstance(one, Number) for one in given.values()):
            notes.append(vertex_weights_note())
        return replace(found, notes=(*found.notes, *notes)) if isinstance(found, Reading) else found, kind
    nodes = [node if isinstance(node, Mapping) else {"id": node} for node in given]
    named = [(node.get("id", k), node) for k, node in enumerate(nodes)]  # D3 numbers those without an id
    edges: list[Edge] = []
    for k, link in enumerate(links, 1):
        if isinstance(link, Mapping) and (ends := named_ends(keys := list(map(str, link)))):
            data = {key: link[key] for j, key in enumerate(keys) if j not in ends and key != "key"}
            edges.append((k, link[keys[ends[0]]], link[keys[ends[1]]], data))
        elif isinstance(link, list | tuple) and len(link) in (2, 3):
            edges += [(k, link[0], link[1], data) for data in attributes_in(link[2] if link[2:] else None)]
        else:
            raise fault(k, f"expected an edge with a source and a target, not {shown(str(link))}")
    own = value["graph"] if isinstance(value.get("graph"), Mapping) else {}
    notes = vertex_value_notes((), value)
    return from_attributes(named, edges, own, options, bool(value.get("directed")), notes=notes), _GRAPH


def _rows(items: list[Any], options: ReadOptions) -> Read:
    if items and all(isinstance(item, Mapping) for item in items):
        keys = list(dict.fromkeys(key for item in items for key in item))
        return from_edges([[item.get(key) for key in keys] for item in items], list(map(str, keys)), options)
    for number, item in enumerate(items, 1):
        if not isinstance(item, Sequence | Set | np.ndarray) or isinstance(item, str | bytes):
            raise fault(number, f"expected an edge such as (0, 1), not {shown(repr(item))}")
    if items and hasattr(items[0], "_fields"):
        return from_edges(items, list(items[0]._fields), options)
    rows = [list(_in_order(item)) for item in items]
    even = len(set(map(len, rows))) == 1
    if options.input_format == "adjlist" or (
        not (options.input_format or isinstance(next(iter(items), ()), tuple))
        and are_mutual({str(v): list(map(str, row)) for v, row in enumerate(rows)})
    ):
        if even and options.input_format is None and len(rows[0]) > 1:
            raise RefusalError("row k may be an edge or neighbours of k", "--input-format edgelist|adjlist")
        return from_lists(dict(enumerate(rows)), options), _GRAPH
    if even and all(isinstance(cell, Number | np.bool_) for row in rows for cell in row):
        arrays = isinstance(items[0], np.ndarray)  # such as those of `np.nonzero`
        return from_grid(np.array(rows, dtype=None if arrays else object), options, typed=not arrays)
    return from_edges(rows, None, options)
