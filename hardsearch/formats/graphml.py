"""GraphML. What it has no words for (preferences, decision order, scenarios) is JSON in string attributes."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from xml.parsers import expat

from hardsearch.formats.assembly import Reading, each_graph
from hardsearch.formats.attributed import from_attributes
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import fault, shown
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
    root = _parse(text)
    if root.tag != "graphml":
        raise fault(root.line, f"this XML is {shown(root.tag)}, not GraphML")
    return each_graph(root.each("graph"), lambda element: _graph(element, root.each("key"), options))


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


def _graph(element: _Element, keys: list[_Element], options: ReadOptions) -> Reading:
    nodes, edges = element.each("node"), element.each("edge")
    for other in element.each("hyperedge") + [inner for node in nodes for inner in node.each("graph")]:
        raise fault(other.line, "hyperedges and nested graphs are not read: flatten the graph")
    of_nodes, of_edges = (zip(some, _attributes(some, keys), strict=True) for some in (nodes, edges))
    return from_attributes(
        [(node.get("id"), data) for node, data in of_nodes],
        [(edge.line, edge.get("source"), edge.get("target"), data) for edge, data in of_edges],
        _attributes([element], keys)[0],
        options,
        directed=element.attributes.get("edgedefault") == "directed",
    )
