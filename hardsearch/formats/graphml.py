"""GraphML. What it has no words for (preferences, decision order, scenarios) is JSON in string attributes."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any
from xml.parsers import expat

from hardsearch.errors import InputError
from hardsearch.formats.assembly import Listed, NoEdgesError, Reading, assemble
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.columns import named_values
from hardsearch.formats.text.decoding import fault, shown
from hardsearch.formats.text.values import parse_numbers
from hardsearch.instances import Graph

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CONTENT = str.maketrans({char: f"&#{ord(char)};" for char in "&<>\t\n\r\x85\u2028"})
_KEYS = {
    "preferences": ("node", "string"),
    "label_json": ("node", "string"),  # for a label with a character that XML cannot hold
    "weight": ("edge", "double"),
    "probability": ("edge", "double"),
    "order": ("graph", "string"),
    "scenarios": ("graph", "string"),
}


def write(graph: Graph) -> str:
    renamed = any(map(_NOT_XML.search, graph.labels))
    ids = [f"n{v}" for v in range(graph.vertices)] if renamed else graph.labels
    names = ['"' + name.translate(_CONTENT).replace('"', "&quot;") + '"' for name in ids]
    used: set[str] = set()

    def data(**values: object) -> str:
        given = {key: value for key, value in values.items() if value is not None}
        used.update(given)
        return "".join(
            f'<data key="{k}">{json.dumps(v).translate(_CONTENT)}</data>' for k, v in given.items()
        )

    arcs = graph.edge_arcs()
    ends = {arc: (graph.owners[arc], graph.neighbours[arc]) for arc in arcs.tolist()}
    scenarios = [
        (s.probability, [(ids[v], ids[u]) for arc, (v, u) in ends.items() if s.present[arc]])
        for s in graph.scenarios or ()
    ]
    body = [
        data(
            order=None if graph.order is None else [ids[v] for v in graph.order], scenarios=scenarios or None
        )
    ]
    for v, row in enumerate(graph.lists()):
        inner = data(preferences=[ids[u] for u in row], label_json=graph.labels[v] if renamed else None)
        body.append(f"<node id={names[v]}>{inner}</node>")
    columns = {"weight": graph.weights, "probability": graph.probabilities}
    for arc, (tail, head) in ends.items():
        inner = data(**{name: float(values[arc]) for name, values in columns.items() if values is not None})
        body.append(
            f"<edge source={names[tail]} target={names[head]}" + (f">{inner}</edge>" if inner else "/>")
        )
    keys = [
        f'  <key id="{key}" for="{owner}" attr.name="{key}" attr.type="{kind}"/>'
        for key, (owner, kind) in _KEYS.items()
        if key in used
    ]
    head_lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<graphml xmlns="http://graphml.graphdrawing.org/xmlns">',
    ]
    inside = ["    " + line for line in body if line]
    return "\n".join(
        [*head_lines, *keys, '  <graph edgedefault="undirected">', *inside, "  </graph>", "</graphml>", ""]
    )


@dataclass(slots=True)
class _Element:
    tag: str
    line: int
    attributes: dict[str, str]
    children: list["_Element"] = field(default_factory=list)
    text: str = ""

    def each(self, tag: str) -> list["_Element"]:
        return [child for child in self.children if child.tag == tag]

    def get(self, name: str) -> str:
        if name not in self.attributes:
            raise fault(self.line, f"the <{self.tag}> has no {name}")
        return self.attributes[name]


def read(text: str, options: ReadOptions) -> Iterator[Reading | str]:
    """Each graph, or the name of one that has no edges."""
    root = _parse(text)
    if root.tag != "graphml":
        raise fault(root.line, f"this XML is {shown(root.tag)}, not GraphML")
    graphs = root.each("graph")
    for number, element in enumerate(graphs, 1):
        name = f"#{number}" if len(graphs) > 1 else ""
        try:
            yield _graph(element, root.each("key"), name, options)
        except NoEdgesError:
            yield name


def _parse(text: str) -> _Element:
    """The tree, with each element's line. Entities are refused: they can expand without bound."""
    parser = expat.ParserCreate()
    parser.buffer_text = True
    start = len(text) - len(text.lstrip())
    skipped = text.count("\n", 0, start)
    path = [_Element("", 0, {})]

    def enter(tag: str, attributes: dict[str, str]) -> None:
        if len(path) > 100:
            raise fault(parser.CurrentLineNumber + skipped, "the XML is nested too deeply")
        path.append(_Element(tag.rpartition(":")[2], parser.CurrentLineNumber + skipped, attributes))
        path[-2].children.append(path[-1])

    def characters(data: str) -> None:
        if path[-1].tag in ("data", "default"):
            path[-1].text += data

    def refuse(*_: object) -> None:
        raise fault(parser.CurrentLineNumber + skipped, "XML entities are not read")

    parser.StartElementHandler = enter
    parser.EndElementHandler = lambda _: path.pop()
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        parser.Parse(text[start:], True)
    except expat.ExpatError as error:
        raise fault(error.lineno + skipped, f"not valid XML: {expat.ErrorString(error.code)}") from error
    return path[0].children[0]


def _attributes(elements: list[_Element], keys: list[_Element]) -> list[dict[str, str]]:
    """Each element's data by name, with the keys' defaults. The elements are of one kind."""
    keys = [key for key in keys if elements and key.attributes.get("for", "all") in ("all", elements[0].tag)]
    names = {key.get("id"): key.attributes.get("attr.name", key.get("id")) for key in keys}
    defaults = {names[key.get("id")]: d.text.strip() for key in keys for d in key.each("default")}
    return [
        defaults | {names.get(d.get("key"), d.get("key")): d.text.strip() for d in element.each("data")}
        for element in elements
    ]


def _graph(element: _Element, keys: list[_Element], name: str, options: ReadOptions) -> Reading:
    nodes, edges = element.each("node"), element.each("edge")
    for other in element.each("hyperedge") + [inner for node in nodes for inner in node.each("graph")]:
        raise fault(other.line, "hyperedges and nested graphs are not read: flatten the graph")
    index: dict[str, int] = {}
    for node in nodes:
        if node.get("id") in index:
            raise fault(node.line, f"two nodes are called {shown(node.get('id'))}")
        index[node.get("id")] = len(index)
    listed = Listed()
    for edge in edges:
        if strangers := [end for end in (edge.get("source"), edge.get("target")) if end not in index]:
            raise fault(edge.line, f"the edge ends at {shown(strangers[0])}, which is not a node")
        listed.add(index[edge.get("source")], index[edge.get("target")], edge.line)
    notes = (
        ["the edges' directions were ignored"] if element.attributes.get("edgedefault") == "directed" else []
    )
    _add_values(listed, _attributes(edges, keys), options, notes)
    graph = assemble(list(index), listed, options, notes)
    own, of_nodes = _attributes([element], keys)[0], _attributes(nodes, keys)
    ranked = any(data.get("preferences", "").startswith("[") for data in of_nodes)
    if ranked or any(own.get(key, "").startswith("[") for key in ("order", "scenarios")):
        graph = _with_our_data(graph, element, own, of_nodes)
    return Reading(graph, name, tuple(notes), has_preferences=ranked)


def _add_values(listed: Listed, data: list[dict[str, str]], options: ReadOptions, notes: list[str]) -> None:
    names = list(dict.fromkeys(name for values in data for name in values))
    for what, name in named_values(names, options).items():
        listed.values[what] = parse_numbers([values.get(name, "1") for values in data], listed.lines, options)
        if missing := sum(name not in values for values in data):
            notes.append(f"{what} 1 was taken where an edge has none ({missing:,} of {len(data):,})")
        names.remove(name)
    if names:
        notes.append(f"ignored the edges' {shown(', '.join(names))} (see --values)")


def _with_our_data(
    graph: Graph, element: _Element, own: dict[str, str], of_nodes: list[dict[str, str]]
) -> Graph:
    from hardsearch.instances.serial import from_data, to_data

    def loaded(owner: _Element, values: dict[str, str], key: str, kind: type, default: Any) -> Any:
        try:
            value = json.loads(values[key]) if key in values else default
        except (ValueError, RecursionError):
            value = ...
        if value is not default and not isinstance(value, kind):
            raise fault(owner.line, f"the attribute {key!r} is not a JSON {kind.__name__}")
        return value

    data, labels = to_data(graph), []
    for node, values in zip(element.each("node"), of_nodes, strict=True):
        neighbours = data["preferences"][node.get("id")]
        row = [str(u) for u in loaded(node, values, "preferences", list, neighbours)]
        if sorted(row) != sorted(neighbours):
            raise fault(node.line, f"the preferences of {shown(node.get('id'))} are not its neighbours")
        data["preferences"][node.get("id")] = row
        labels.append(loaded(node, values, "label_json", str, node.get("id")))
    data["order"] = loaded(element, own, "order", list, None)
    if scenarios := loaded(element, own, "scenarios", list, None):
        if not all(isinstance(s, list) and len(s) == 2 for s in scenarios):
            raise InputError("each scenario must be a probability and a list of edges")
        data["scenarios"] = [{"probability": p, "edges": edges} for p, edges in scenarios]
    return replace(from_data(data).expand(), labels=tuple(labels))
