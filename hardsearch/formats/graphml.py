"""GraphML. What it has no words for (preferences, decision order, scenarios) is JSON in string attributes."""

import json
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element, TreeBuilder
from xml.parsers import expat

from hardsearch.formats.assembly import Found, Reading, each_graph
from hardsearch.formats.attributed import from_attributes
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import fault, shown
from hardsearch.instances import Graph

_NOT_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_CONTENT = str.maketrans({char: f"&#{ord(char)};" for char in "&<>\t\n\r\x85\u2028"})
_START = '<?xml version="1.0" encoding="UTF-8"?>\n<graphml xmlns="http://graphml.graphdrawing.org/xmlns">\n'
_KEYS = {
    "preferences": ("node", "string"),
    "label_json": ("node", "string"),  # for a label with a character that XML cannot hold
    "online": ("node", "boolean"),
    "vertex_weight": ("node", "double"),  # whose attribute is called `weight`, as an edge's is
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
        texts = {key: json.dumps(value).translate(_CONTENT) for key, value in given.items()}
        return "".join(f'<data key="{key}">{text}</data>' for key, text in texts.items())

    arcs = graph.edge_arcs()
    ends = {arc: (graph.owners[arc], graph.neighbours[arc]) for arc in arcs.tolist()}
    scenarios = [
        (s.probability, [(ids[v], ids[u]) for arc, (v, u) in ends.items() if s.present[arc]])
        for s in graph.scenarios or ()
    ]
    order = None if graph.order is None else [ids[v] for v in graph.order]
    body = [data(order=order, scenarios=scenarios or None)]
    of_vertices = {"online": graph.online, "vertex_weight": graph.vertex_weights}
    for v, row in enumerate(graph.lists()):
        inner = data(preferences=[ids[u] for u in row], label_json=graph.labels[v] if renamed else None)
        inner += data(
            **{name: values[v].item() for name, values in of_vertices.items() if values is not None}
        )
        body.append(f"<node id={names[v]}>{inner}</node>")
    columns = {"weight": graph.weights, "probability": graph.probabilities}
    for arc, (tail, head) in ends.items():
        inner = data(**{name: float(values[arc]) for name, values in columns.items() if values is not None})
        ending = f">{inner}</edge>" if inner else "/>"
        body.append(f"<edge source={names[tail]} target={names[head]}{ending}")
    key = '  <key id="{0}" for="{2}" attr.name="{1}" attr.type="{3}"/>\n'
    keys = "".join(
        key.format(name, name.removeprefix("vertex_"), *about)
        for name, about in _KEYS.items()
        if name in used
    )
    inside = "".join(f"    {line}\n" for line in body if line)
    return f'{_START}{keys}  <graph edgedefault="undirected">\n{inside}  </graph>\n</graphml>\n'


def read(text: str, options: ReadOptions) -> Found:
    root = _parse(text)
    if root.tag != "graphml":
        raise fault(_line(root), f"this XML is {shown(root.tag)}, not GraphML")
    keys = root.findall("key")
    return each_graph(root.findall("graph"), lambda element: _graph(element, keys, options))


def _parse(text: str) -> Element:
    """The tree, with each element's line. Entities are refused: they can expand without bound."""
    parser = expat.ParserCreate()
    tree = TreeBuilder()
    skipped = text.count("\n", 0, len(text) - len(text.lstrip()))

    def enter(tag: str, attributes: dict[str, str]) -> None:
        tree.start(tag.rpartition(":")[2], attributes | {"line": str(parser.CurrentLineNumber + skipped)})

    def refuse(*_: object) -> None:
        raise fault(parser.CurrentLineNumber + skipped, "XML entities are not read")

    parser.StartElementHandler = enter
    parser.EndElementHandler = lambda tag: tree.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = tree.data
    parser.EntityDeclHandler = parser.SkippedEntityHandler = refuse
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise fault(error.lineno + skipped, f"not valid XML: {expat.ErrorString(error.code)}") from error
    return tree.close()


def _line(element: Element) -> int:
    return int(element.attrib["line"])


def _get(element: Element, name: str) -> str:
    if name not in element.attrib:
        raise fault(_line(element), f"the <{element.tag}> has no {name}")
    return element.attrib[name]


def _with_data(elements: list[Element], keys: list[Element]) -> Iterator[tuple[Element, dict[str, str]]]:
    """Each element with its data by name, and the keys' defaults. The elements are of one kind."""
    keys = [key for key in keys if elements and key.get("for", "all") in ("all", elements[0].tag)]
    names = {_get(key, "id"): key.get("attr.name", _get(key, "id")) for key in keys}
    defaults = [(_get(key, "id"), default) for key in keys for default in key.findall("default")]
    for element in elements:
        given = defaults + [(_get(data, "key"), data) for data in element.findall("data")]
        yield element, {names.get(key, key): "".join(data.itertext()).strip() for key, data in given}


def _graph(graph: Element, keys: list[Element], options: ReadOptions) -> Reading:
    for other in graph.findall("hyperedge") + graph.findall("node/graph"):
        raise fault(_line(other), "hyperedges and nested graphs are not read: flatten the graph")
    nodes, edges, own = (_with_data(graph.findall(path), keys) for path in ("node", "edge", "."))
    return from_attributes(
        [(_get(node, "id"), data) for node, data in nodes],
        ((_line(edge), _get(edge, "source"), _get(edge, "target"), data) for edge, data in edges),
        next(own)[1],
        options,
        directed=graph.get("edgedefault") == "directed",
    )
