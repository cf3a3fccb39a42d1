"""The prefs format: a line `vertex: neighbour neighbour ...` for each vertex, favourite first.

If all the lists end in 0, and 0 has no list, the 0 is dropped with a note. House of Graphs puts a graph's
invariants under its lists, as `Girth: 4`; they are passed over, but for the counts, which are compared.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import dropwhile, islice

from hardsearch.formats.assembly import Found, Reading, each_graph
from hardsearch.formats.attributed import as_preferences, from_lists
from hardsearch.formats.escaping import counted
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.cells import JSON_STRING, SPACE, QuoteError, masked, quoted, split
from hardsearch.formats.text.decoding import content_lines, fault, shown
from hardsearch.formats.text.heading import form
from hardsearch.formats.text.lookalikes import are_mutual
from hardsearch.formats.text.titles import Line, Size, title_notes
from hardsearch.instances import Graph

# A label may hold a colon itself, so one that a space follows is tried first.
LINE = re.compile(rf"""(?:({JSON_STRING}|'[^']*')\s*:|(?!")(.+?):(?:\s|$)|([^":]+):)(.*)""")

_INVARIANT = re.compile(
    r"(?i)acyclic|bipartite|connected|density|diameter|eulerian|genus|girth|hamiltonian|planar|radius|regular"
    r"|treewidth|circumference|claw-free|number of .*|.* (number|degree|connectivity|index|eigenvalue)"
)

_Rows = dict[str, tuple[int, str]]  # each vertex's line, and the text of its list


def write(graph: Graph) -> str:
    labels = [quoted(label) for label in graph.labels]
    rows = ([labels[v] + ":", *(labels[u] for u in row)] for v, row in enumerate(graph.lists()))
    return "".join(" ".join(row) + "\n" for row in rows)


def read(text: str, options: ReadOptions) -> Found:
    """The next graph starts where the first vertex comes again after a gap, as in House of Graphs' files."""
    graphs: list[tuple[_Rows, list[Line]]] = []
    rows: _Rows = {}
    title, last = None, 0
    for line, content in content_lines(text):
        if (found := LINE.match(content)) is None:
            if title:
                break
            title = line, content
            continue
        vertex = split(found[1], SPACE)[0] if found[1] else (found[2] or found[3]).strip()
        if not rows or (line > last + 1 and (options.many_graphs or vertex == next(iter(rows)))):
            graphs.append((rows := {}, [title] if title else []))
            title = None
        if title:
            break
        if vertex in rows:
            raise fault(line, f"{shown(vertex)} already has a list on line {rows[vertex][0]}")
        rows[vertex], last = (line, found[4]), line
    if title:
        raise fault(title[0], f"expected `vertex: neighbour neighbour ...`, not {shown(title[1])}")
    return each_graph(graphs, lambda graph: _graph(graph[0], graph[1], options))


def _invariants(rows: _Rows) -> _Rows:
    """The named lines that follow numbered lists, if no list names them and one is a known invariant."""
    names = list(dropwhile(str.isdecimal, rows))
    if len(names) == len(rows) or any(map(str.isdecimal, names)) or not any(map(_INVARIANT.fullmatch, names)):
        return {}
    listed = (rest for vertex, (_, rest) in rows.items() if vertex.isdecimal())
    return {} if any(re.search(r"[^\W\d]", rest) for rest in listed) else {name: rows[name] for name in names}


def _invariant_notes(invariants: _Rows, size: Size) -> Iterator[str]:
    if invariants:
        yield f"ignored {counted(len(invariants), 'invariant')} under the lists"
    for name, count in ("Number of Vertices", size.vertices), ("Number of Edges", size.edges):
        line, value = invariants.get(name, (0, ""))
        if value.strip().isdecimal() and value.strip() != str(count):
            raise fault(
                line, f"the {name.lower()} is given as {shown(value.strip())}, but the lists have {count:,}"
            )


def _graph(rows: _Rows, titles: list[Line], options: ReadOptions) -> Reading:
    notes: list[str] = []
    invariants = _invariants(rows)
    rows = {vertex: row for vertex, row in rows.items() if vertex not in invariants}
    lists = {v: _neighbours(line, rest, rows) for v, (line, rest) in rows.items()}
    lines = [line for line, _ in rows.values()]
    (first, neighbours), *others = lists.items()
    if not neighbours and form(first) not in {form(v) for v, _ in others}:
        kept = f"{shown(first)} was kept as a vertex (# drops it)"
        notes.append(f"line {lines[0]} is likely a title, but {kept}")
    if "0" not in rows and all(row[-1:] == ["0"] for row in lists.values()):
        if are_mutual(ended := {v: row[:-1] for v, row in lists.items()}):
            lists = ended
            notes = [*notes, "the 0 that ends each list is no vertex"]
        elif options.input_format != "adjlist":
            raise fault(lines[0], "each list ends in 0: remove it, or if it is a vertex, give it a list")
    if lines[-1] - lines[0] >= len(lines) and not options.one_graph:
        notes.append("lists with gaps between were read as one graph (see --many-graphs)")
    reading = as_preferences(lists, options) or from_lists(lists, options, lines)
    size = Size(reading.instance.vertices, reading.instance.edges, reading.instance.edges)
    above = title_notes(titles, size)
    below = _invariant_notes(invariants, size)
    return replace(reading, notes=(*above, *notes, *reading.notes, *below))


def _neighbours(line: int, rest: str, rows: _Rows) -> list[str]:
    """The list, split by the first delimiter that leaves only known vertices, or else by the one it has."""
    if listing := re.fullmatch(r"\s*[\[{](.*)[\]}],?\s*", rest):
        rest = rest if any(vertex[:1] in "[{" for vertex in islice(rows, 500)) else listing[1]
    splits = {}
    for delimiter in SPACE, ",", ";", "\t":
        with suppress(QuoteError):
            text = rest if delimiter == SPACE or '"' in rest else re.sub(r"\s[#%].*", "", rest)
            splits[delimiter] = split(text, delimiter, "#%")
            if all(cell in rows for cell in splits[delimiter]):
                return splits[delimiter]
    bare = masked(rest).strip(",; \t")
    if (delimiter := next((d for d in ",;\t" if d in bare), SPACE)) not in splits:
        raise fault(line, f"a quote does not close at the end of its label in {shown(rest.strip())}")
    if delimiter == SPACE and any(SPACE in vertex for vertex in islice(rows, 500)) and bare == rest.strip():
        raise fault(line, f"a neighbour in {shown(bare)} has no list, or has spaces and needs quotes")
    return split(rest.rstrip(",; \t"), delimiter, "#%")
