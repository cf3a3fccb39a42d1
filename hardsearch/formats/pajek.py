"""Pajek's networks and projects. networkx parses the lines of vertices and of edges.

It is given them a section at a time, and in the plain form that it reads rightly. Given the whole file, it
would merge vertices of one label, take `*Edgeslist` for weighted edges, and drop a weight that is no number.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from operator import itemgetter

from hardsearch.errors import InputError
from hardsearch.formats.assembly import Found, Reading, count_in, each_graph, numbered_labels
from hardsearch.formats.attributed import Attributes, Edge, from_attributes, vertex_names, vertex_weights_note
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.decoding import content_lines, fault, shown
from hardsearch.formats.text.values import ZERO
from hardsearch.instances import Graph
from hardsearch.instances.caps import check_size

_OF_EDGES = ("edges", "arcs", "edgeslist", "arcslist", "matrix")
_OF_VERTICES = ("partition", "vector", "permutation", "cluster", "hierarchy")
_VALUE = re.compile(r"(?i)[-+.\d]|\w+$|nan?\b|inf\b")
_SHELL_SIGNS = re.compile(r"""("[^"]*")|(['\\"])""")


@dataclass
class _Section:
    line: int
    keyword: str
    words: list[str]
    rows: list[tuple[int, str]] = field(default_factory=list)


def read(text: str, options: ReadOptions) -> Found:
    return each_graph(_networks(text), lambda sections: _graph(sections, options))


def _networks(text: str) -> list[list[_Section]]:
    """The sections of each network. The `*Vertices` under a partition or a vector start no network."""
    networks: list[list[_Section]] = []
    last = None
    for line, content in content_lines(text):
        if content[0] != "*":
            if last is None or last.keyword == "network":
                raise fault(line, f"expected Pajek's `*Vertices N`, not {shown(content)}")
            last.rows.append((line, content))
            continue
        keyword, *words = content[1:].lower().split() or [""]
        if keyword == "vertices" and last and last.keyword in _OF_VERTICES and not last.rows:
            continue
        if keyword not in ("network", "vertices", *_OF_EDGES, *_OF_VERTICES):
            raise fault(line, f"Pajek's section {shown(content)} is not read")
        last = _Section(line, keyword, words)
        if keyword == "vertices":
            networks.append([last])
        elif networks and keyword != "network":
            networks[-1].append(last)
        elif keyword in _OF_EDGES:
            raise fault(line, f"expected Pajek's `*Vertices N` before {shown(content)}")
    return networks


def _graph(sections: list[_Section], options: ReadOptions) -> Reading:
    top, *others = sections
    n = count_in("".join(top.words[:1]), top.line)
    left = (
        count_in(top.words[1], top.line, n) if top.words[1:] else 0
    )  # in a two-mode network, the first side
    check_size(n)
    notes: list[str] = []
    described = _vertices(top, n)
    given = [described[v][0] if v in described else None for v in range(n)]
    names = vertex_names(numbered_labels(n, 1), given, notes)
    edges = [edge for section in others if section.keyword in _OF_EDGES for edge in _edges(section, n, left)]
    for line, v, u, _ in edges if 0 < left < n else ():
        if (v < left) == (u < left):
            raise fault(
                line, f"the network has two modes, parted after vertex {left}, but this edge lies in one"
            )
    keywords = [section.keyword for section in others if section.rows]
    if len({section.words[0] for section in others if section.keyword in _OF_EDGES and section.words}) > 1:
        notes.append("the edges of all relations were read as one graph")
    if "vector" in keywords:
        notes.append(vertex_weights_note("*Vector"))
    nodes = [(name, described[v][1] if v in described else {}) for v, name in enumerate(names)]
    named = ((line, names[v], names[u], data) for line, v, u, data in edges)
    directed = any(keyword.startswith("arcs") for keyword in keywords)
    reading = from_attributes(nodes, named, {}, options, directed, notes=notes)
    if (
        isinstance(graph := reading.instance, Graph)
        and graph.weights is not None
        and (graph.weights == 1).all()
    ):
        return replace(
            reading, instance=replace(graph, weights=None)
        )  # writers put 1 where there is no weight
    return reading


def _escaped(text: str) -> str:
    """networkx splits a line as a shell does, where an apostrophe or a backslash is more than a sign."""
    return _SHELL_SIGNS.sub(
        lambda found: found[0].replace("\\", "\\\\") if found[1] else "\\" + found[0], text
    )


def _vertices(section: _Section, n: int) -> dict[int, tuple[str | None, Attributes]]:
    """The label and the attributes of each vertex that has a line."""
    import networkx as nx  # it is slow to import

    lines: dict[int, str] = {}
    for line, content in section.rows:
        word, *rest = content.split(None, 1)
        if (v := _vertex(word, line, n)) in lines:
            raise fault(line, f"vertex {word} already has a line: is `*Edges` missing?")
        lines[v] = f"{v} {v}:{_escaped(''.join(rest))}"  # with its number, each label is different
    parsed = nx.parse_pajek([f"*vertices {len(lines)}", *lines.values()])
    return {
        int(name.split(":")[0]): (name.partition(":")[2] or None, data)
        for name, data in parsed.nodes(data=True)
    }


def _vertex(word: str, line: int, n: int) -> int:
    if (number := count_in(word, line, n)) == 0:
        raise fault(line, "Pajek's vertices count from 1, and this is 0")
    return number - 1


def _edges(section: _Section, n: int, left: int) -> list[Edge]:
    import networkx as nx

    lines = ["*vertices 0", "*arcs"]
    for line, v, u, rest in _entries(section, n, left):
        rest = f"weight {rest}" if _VALUE.match(rest) else f"weight 1 {rest}"
        lines.append(f"{v} {u} 1 line {line} place {len(lines)} {_escaped(rest)}")
    edges = []
    for v, u, data in nx.parse_pajek(lines).edges(data=True):
        # Pajek's own short names say how to draw an edge: `w` is its width, and `p` its pattern.
        kept = {key: value for key, value in data.items() if len(key) > 2 and key not in ("line", "place")}
        edges.append((int(data["place"]), (int(data["line"]), int(v), int(u), kept)))
    return [edge for _, edge in sorted(edges, key=itemgetter(0))]


def _entries(section: _Section, n: int, left: int) -> Iterator[tuple[int, int, int, str]]:
    """Each edge's line and ends, and the text that follows them."""
    if section.keyword == "matrix":
        width = n - left
        cells = [(line, word) for line, content in section.rows for word in content.split()]
        if len(cells) != (left or n) * width:
            raise InputError(
                f"the *Matrix on line {section.line} needs {left or n:,} rows of {width:,} numbers"
            )
        for k, (line, word) in enumerate(cells):
            if not ZERO.fullmatch(word):
                yield line, k // width, left + k % width, word
        return
    for line, content in section.rows:
        words = content.split(None, -1 if section.keyword.endswith("list") else 2)
        v = _vertex(words[0], line, n)
        if section.keyword.endswith("list"):
            yield from ((line, v, _vertex(word, line, n), "") for word in words[1:])
        elif len(words) < 2:
            raise fault(line, f"expected two vertices, not {shown(content)}")
        else:
            yield line, v, _vertex(words[1], line, n), "".join(words[2:])
