"""The prefs format: a line `vertex: neighbour neighbour ...` for each vertex, favourite first."""

import re
from collections.abc import Iterator

from hardsearch.formats.assembly import Reading
from hardsearch.formats.options import ReadOptions
from hardsearch.formats.text.cells import SPACE, QuoteError, quoted, split
from hardsearch.formats.text.decoding import content_lines, fault, shown
from hardsearch.instances import Graph

# A label may hold a colon itself, so one that a space follows is tried first.
LINE = re.compile(r"""(?:("(?:[^"\\]|\\.)*+"|'[^']*')\s*:|(?!")(.+?):(?:\s|$)|([^":]+):)(.*)""")


def write(graph: Graph) -> str:
    labels = [quoted(label) for label in graph.labels]
    rows = ([labels[v] + ":", *(labels[u] for u in row)] for v, row in enumerate(graph.lists()))
    return "".join(" ".join(row) + "\n" for row in rows)


def read(text: str, options: ReadOptions) -> Iterator[Reading]:
    rows: dict[str, tuple[int, str]] = {}
    notes: list[str] = []
    for line, content in content_lines(text):
        if (found := LINE.match(content)) is None:
            if rows or notes:
                raise fault(line, f"expected `vertex: neighbour neighbour ...`, not {shown(content)}")
            notes.append(f"line {line} is a title: {shown(content)}")
            continue
        vertex = split(found[1], SPACE)[0] if found[1] else (found[2] or found[3]).strip()
        if vertex in rows:
            raise fault(line, f"{shown(vertex)} already has a list on line {rows[vertex][0]}")
        rows[vertex] = line, found[4]
    lists = {vertex: _neighbours(line, rest, rows) for vertex, (line, rest) in rows.items()}
    _check(lists, rows)
    yield Reading(Graph.from_preferences(lists), notes=tuple(notes), has_preferences=True)


def _neighbours(line: int, rest: str, rows: dict[str, tuple[int, str]]) -> list[str]:
    """The list, split by the first delimiter that leaves only known vertices."""
    strangers = []
    for delimiter in SPACE, ",", ";", "\t":
        try:
            text = rest if delimiter == SPACE or '"' in rest else re.sub(r"\s[#%].*", "", rest)
            cells = split(text, delimiter, "#%")
        except QuoteError:
            continue
        if not (unknown := [cell for cell in cells if cell not in rows]):
            return cells
        if delimiter == SPACE or delimiter in rest:
            strangers.append(unknown[0])
    if not strangers:
        raise fault(line, f"a quote does not close at the end of its label in {shown(rest.strip())}")
    raise fault(line, f"one-sided preference: {shown(min(strangers, key=len))} is listed, but has no list")


def _check(lists: dict[str, list[str]], rows: dict[str, tuple[int, str]]) -> None:
    """The checks that a Graph makes too, here with the line at fault."""
    sets = {vertex: set(row) for vertex, row in lists.items()}
    for v, row in lists.items():
        line, seen = rows[v][0], set()
        for u in row:
            if u == v:
                raise fault(line, f"{shown(v)} lists itself")
            if u in seen:
                raise fault(line, f"repeated preference: {shown(v)} lists {shown(u)} twice")
            if v not in sets[u]:
                back = f"{shown(u)} (line {rows[u][0]}) does not list {shown(v)}"
                raise fault(line, f"one-sided preference: {shown(v)} lists {shown(u)}, but {back}")
            seen.add(u)
